// Warm requests a second, beside the floor and the peers.

import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import type { WorkerOptions } from "miniflare";
import { freePort, scratch } from "../tests/support/common.ts";
import { API_CONFIG, modules, ROOT, readConfig } from "../worker/local/config.ts";
import { type Postgis, postgisWater, startPostgis, startPygeoapi } from "./peers/postgis.ts";
import { archive, QUICK, release, type Scale, siteLines, waterLines } from "./support/data.ts";
import { alternate, daemon, run } from "./support/programs.ts";
import { box, checkPath, sampleShores, sampleSites, tilePath } from "./support/queries.ts";
import { mean, median, type Row, ratios, spread } from "./support/results.ts";
import { SOCKET, startWorkers } from "./support/workers.ts";

const CONNECTIONS = 16;
const TURN_SECONDS = 1;
const DISTINCT_QUERIES = 200;
const MARTIN = path.join(ROOT, ".tools/cargo/bin/martin");

/** Requests a second, with wrk going round `routes`. */
async function rate(url: string, routes: string[], seconds: number): Promise<number> {
  const script = path.join(scratch(), "routes.lua");
  writeFileSync(
    script,
    `local routes, requests, n = {${routes.map((route) => JSON.stringify(route))}}, {}, 0
    init = function() for i, route in ipairs(routes) do requests[i] = wrk.format(nil, route) end end
    request = function() n = n % #requests + 1; return requests[n] end`,
  );
  const said = await run([
    "wrk",
    "-t1",
    `-c${CONNECTIONS}`,
    `-d${seconds}s`,
    "--timeout=30s",
    "-H",
    "Accept-Encoding: gzip",
    "-s",
    script,
    url,
  ]);
  assert.doesNotMatch(said, /Non-2xx|Socket errors/);
  // A slow server works off its queue after wrk has gone, which would cost the next side its turn.
  await (await fetch(url + routes[0])).arrayBuffer();
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(said)?.[1]);
}

const peer = (name: string, options: object) =>
  ({
    name,
    compatibilityDate: readConfig(API_CONFIG).compatibility_date,
    unsafeDirectSockets: [SOCKET],
    ...options,
  }) as WorkerOptions;

function floor(name: string, sizes: number[]): WorkerOptions {
  return peer(`floor-${name}`, {
    ...modules(path.join(ROOT, "bench/floor/build/index.js")),
    bindings: { BYTES: String(Math.round(mean(sizes))) },
  });
}

function pmtilesWorker(name: string, bindings: { ARCHIVE: string; HEADERS?: Record<string, string> }): WorkerOptions {
  const entryPoints = [path.join(ROOT, "bench/peers/pmtiles-worker.ts")];
  const script = buildSync({ entryPoints, bundle: true, format: "esm", write: false }).outputFiles[0]?.text;
  return peer(name, { modules: true, script, bindings, r2Buckets: { RELEASES: "releases" } });
}

async function headersOf(url: string): Promise<Record<string, string>> {
  const response = await fetch(url);
  await response.arrayBuffer();
  return Object.fromEntries([...response.headers].filter(([name]) => name !== "content-length"));
}

function row(work: string, ours: number[], theirs: number[], least?: number): Row {
  const measured = `${spread(ratios(ours, theirs), "×")}: ${spread(ours)} against ${spread(theirs)} a second`;
  if (least === undefined) return { work, target: "", measured };
  return { work, target: `${least}× or more`, measured, met: median(ratios(ours, theirs)) >= least };
}

export async function throughput(scale: Scale): Promise<Row[]> {
  const folder = await release(scale.sites, scale);
  const shores = await sampleShores(scale, DISTINCT_QUERIES);
  const { key } = archive(folder, "water");

  // A first run finds queries with full answers, and the sizes for the floors.
  const scout = await startWorkers(folder);
  const bodies = async (routes: string[]) => {
    const found = new Map<string, Buffer>();
    for (const route of routes) found.set(route, (await scout.ask(route)).body);
    return [...found].map(([route, body]) => ({ route, body }));
  };
  const checks = await bodies(shores.map(checkPath));
  const boxes = (await sampleSites(scale.sites, DISTINCT_QUERIES * 3)).map(
    (site, i) => `/v1/sites?bbox=${box(site, i)}`,
  );
  const pages = (await bodies(boxes))
    .filter(({ body }) => JSON.parse(String(body)).numberReturned === 100)
    .slice(0, DISTINCT_QUERIES);
  const tiles = (await bodies(shores.map((at, i) => tilePath("water", at, i)))).filter(({ body }) => body.length > 0);
  const ourHeaders = await headersOf(scout.server.directUrl + tiles[0]?.route);
  await scout.close();

  const workers = await startWorkers(folder, [
    floor(
      "water",
      checks.map(({ body }) => body.length),
    ),
    floor(
      "bbox",
      pages.map(({ body }) => body.length),
    ),
    floor(
      "tile",
      tiles.map(({ body }) => gzipSync(body).length),
    ),
    pmtilesWorker("pmtiles", { ARCHIVE: key }),
    pmtilesWorker("pmtiles-headers", { ARCHIVE: key, HEADERS: ourHeaders }),
  ]);
  /** A side of a ratio, warmed, and checked against our answers by `agrees`. */
  const side = async (
    url: string,
    queries: typeof checks,
    translate = (route: string) => route,
    agrees?: (ours: Buffer, theirs: Buffer) => boolean,
  ) => {
    for (const { route, body } of queries) {
      const theirs = Buffer.from(await (await fetch(url + translate(route))).arrayBuffer());
      assert.ok(agrees?.(body, theirs) ?? true, `${url}${translate(route)} disagrees`);
    }
    const routes = queries.map(({ route }) => translate(route));
    await rate(url, routes, 2 * TURN_SECONDS);
    return () => rate(url, routes, TURN_SECONDS);
  };
  const [ours, same] = [workers.server.directUrl, (a: Buffer, b: Buffer) => a.equals(b)];

  const postgis = await startPostgis();
  const againstPostgis = await waterAgainstPostgis(postgis, scale.loadTurns);
  const water = await alternate(scale.loadTurns, {
    ours: await side(ours, checks, undefined, same),
    floor: await side(await workers.urlOf("floor-water"), checks),
  });

  const pygeoapi = await startPygeoapi(postgis, await siteLines(scale.sites));
  const counts = (body: Buffer) =>
    ["numberMatched", "numberReturned"].map((name) => JSON.parse(String(body))[name]).join();
  const sameCounts = (a: Buffer, b: Buffer) => counts(a) === counts(b);
  const bbox = await alternate(scale.loadTurns, {
    ours: await side(ours, pages, undefined, sameCounts),
    floor: await side(await workers.urlOf("floor-bbox"), pages),
    pygeoapi: await side(
      pygeoapi.url,
      pages,
      (route) => route.replace("/v1/sites?", "/collections/sites/items?f=json&"),
      sameCounts,
    ),
  });
  pygeoapi.process.kill();

  const martin = await startMartin(path.join(folder, key));
  const tile = await alternate(scale.loadTurns, {
    ours: await side(ours, tiles, undefined, same),
    floor: await side(await workers.urlOf("floor-tile"), tiles),
    pmtiles: await side(await workers.urlOf("pmtiles"), tiles, undefined, same),
    headers: await side(await workers.urlOf("pmtiles-headers"), tiles, undefined, same),
    martin: martin
      ? await side(martin.url, tiles, (route) => route.slice("/v1/tiles".length, -".mvt".length), same)
      : async () => 0,
  });
  martin?.process.kill();
  await workers.close();

  const againstMartin = "Warm tile against martin, a native server on every core";
  return [
    row("Warm water check against the floor", water.ours, water.floor, 0.6),
    againstPostgis,
    row("Warm bbox of 100 sites against the floor", bbox.ours, bbox.floor, 0.5),
    row("Warm bbox of 100 sites against pygeoapi on PostGIS", bbox.ours, bbox.pygeoapi, 10),
    row("Warm tile against the floor", tile.ours, tile.floor, 0.7),
    row("Warm tile against a JavaScript Worker on `pmtiles`", tile.ours, tile.pmtiles, 1),
    row("Warm tile against that Worker when it sends the headers that we do", tile.ours, tile.headers),
    martin
      ? row(againstMartin, tile.ours, tile.martin)
      : { work: againstMartin, target: "", measured: "not run: only the full benchmark builds martin" },
  ];
}

/** On one region at every scale: PostGIS is slow to repair and subdivide the sea, a polygon of 60,000 holes. */
async function waterAgainstPostgis(postgis: Postgis, turns: number): Promise<Row> {
  const shores = await sampleShores(QUICK, DISTINCT_QUERIES);
  const theirs = await postgisWater(postgis, await waterLines(QUICK), shores);
  const workers = await startWorkers(await release(QUICK.sites, QUICK));
  const routes = shores.map(checkPath);
  const answers = [];
  for (const route of routes)
    answers.push(JSON.parse(String((await workers.ask(`${route}&margin_m=0`)).body)).is_water);
  assert.deepEqual(theirs.answers, answers);
  const ours = (seconds: number) => rate(workers.server.directUrl, routes, seconds);
  await ours(2 * TURN_SECONDS);
  const rates = await alternate(turns, {
    ours: () => ours(TURN_SECONDS),
    postgis: () => theirs.rate(TURN_SECONDS, CONNECTIONS),
  });
  await workers.close();
  return row(
    "Warm water check in one region against PostGIS's bare yes or no, with no HTTP",
    rates.ours,
    rates.postgis,
  );
}

async function startMartin(file: string) {
  if (!existsSync(MARTIN)) return undefined;
  const [config, address] = [path.join(scratch(), "martin.yaml"), `127.0.0.1:${await freePort()}`];
  writeFileSync(config, JSON.stringify({ listen_addresses: address, pmtiles: { sources: { water: file } } }));
  const url = `http://${address}`;
  return { url, process: await daemon([MARTIN, "--config", config], `${url}/health`) };
}
