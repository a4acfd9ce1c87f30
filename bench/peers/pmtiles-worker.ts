// A tile server on npm's `pmtiles`, set up as Protomaps advises for Workers: R2 as the source, and
// directories in a `ResolvedValueCache`. Its source also keeps what it has read, so that when warm
// it touches storage no more than we do.

import { PMTiles, ResolvedValueCache, type Source } from "pmtiles";

interface Env {
  ARCHIVE: string;
  /** Replace its own two, to show what headers cost. */
  HEADERS?: Record<string, string>;
  RELEASES: { get(key: string, options: { range: { offset: number; length: number } }): Promise<Response> };
}

const directories = new ResolvedValueCache(1000);
const ranges = new Map<number, ArrayBuffer>();

function source({ ARCHIVE, RELEASES }: Env): Source {
  return {
    getKey: () => ARCHIVE,
    async getBytes(offset, length) {
      const data =
        ranges.get(offset) ?? (await (await RELEASES.get(ARCHIVE, { range: { offset, length } })).arrayBuffer());
      ranges.set(offset, data);
      return { data };
    },
  };
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const [z = 0, x = 0, y = 0] = /(\d+)\/(\d+)\/(\d+)\.mvt$/.exec(request.url)?.slice(1).map(Number) ?? [];
    // Tiles go out gzipped as they are stored, which spares this peer the package's decompression.
    const tile = await new PMTiles(source(env), directories, async (bytes) => bytes).getZxy(z, x, y);
    if (!tile) return new Response(null, { status: 204 });
    const headers = env.HEADERS ?? { "content-type": "application/vnd.mapbox-vector-tile", "content-encoding": "gzip" };
    return new Response(tile.data, { headers, encodeBody: "manual" } as ResponseInit);
  },
};
