// The pipeline's speed and memory, beside tippecanoe and ogr2ogr.

import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { PMTiles } from "pmtiles";
import { type LngLat, random, scratch, tileAt } from "../tests/support/common.ts";
import { ROOT } from "../worker/local/config.ts";
import { archive, type Scale, siteDatabase, waterLines, waterParquet } from "./support/data.ts";
import { alternate, type Command, DIVEGRID, run, timed } from "./support/programs.ts";
import { figure, most, type Row, race } from "./support/results.ts";

const UNPACKED_TIPPECANOE = path.join(ROOT, ".tools/tippecanoe/usr/bin/tippecanoe");
const TIPPECANOE = existsSync(UNPACKED_TIPPECANOE) ? UNPACKED_TIPPECANOE : "tippecanoe";

/** Ours, from docs/tiles.md. Lifting the size limits also spares tippecanoe its second passes. */
const SAME_TOLERANCES = [
  "--buffer=2",
  "--simplification=2",
  "--simplification-at-maximum-zoom=1",
  "--tiny-polygon-size=6",
  "--no-tile-size-limit",
  "--no-feature-limit",
];

/** Whether each point lies in a polygon of the archive's `water` layer. */
async function wetness(file: string, zoom: number, points: LngLat[]): Promise<boolean[]> {
  const bytes = new Uint8Array(readFileSync(file));
  const tiles = new PMTiles({
    getKey: () => file,
    getBytes: async (at, length) => ({ data: bytes.slice(at, at + length).buffer }),
  });
  const isWet = async ([lng, lat]: LngLat) => {
    const [z, x, y] = tileAt(zoom, [lng, lat]);
    const tile = await tiles.getZxy(z, x, y);
    const layer = tile && new VectorTile(new PbfReader(new Uint8Array(tile.data))).layers.water;
    let winding = 0;
    for (let index = 0; layer && index < layer.length; index++) {
      const { geometry } = layer.feature(index).toGeoJSON(x, y, z);
      const polygons =
        geometry.type === "Polygon"
          ? [geometry.coordinates]
          : geometry.type === "MultiPolygon"
            ? geometry.coordinates
            : [];
      for (const ring of polygons.flat() as LngLat[][]) {
        for (const [at, [x1, y1]] of ring.slice(1).entries()) {
          const [x0, y0] = ring[at] as LngLat;
          if (y0 > lat !== y1 > lat && lng < x0 + ((lat - y0) * (x1 - x0)) / (y1 - y0)) winding += Math.sign(y1 - y0);
        }
      }
    }
    return winding !== 0;
  };
  return Promise.all(points.map(isWet));
}

export async function tiles(scale: Scale): Promise<Row[]> {
  const [water, out, pointer, theirs] = [
    await waterLines(scale),
    scratch(),
    path.join(scratch(), "pointer"),
    path.join(scratch(), "water.pmtiles"),
  ];
  // With the water layer in place, a build reads the source again for its tiles alone.
  await run([DIVEGRID, "build", "--water", water, "--no-tiles", "--out", out]);
  cpSync(path.join(out, "current.json"), pointer);
  const timings = await alternate(scale.repeats, {
    ours: () => {
      cpSync(pointer, path.join(out, "current.json"));
      return timed([DIVEGRID, "build", "--water", water, "--max-zoom", scale.tileZoom, "--out", out]);
    },
    theirs: () =>
      timed([
        TIPPECANOE,
        "--force",
        "--quiet",
        "--read-parallel",
        "--layer=water",
        `--maximum-zoom=${scale.tileZoom}`,
        ...SAME_TOLERANCES,
        "-o",
        theirs,
        water,
      ]),
  });

  const [next, [west, south, east, north], ours] = [random(3), scale.waterBox, archive(out, "water")];
  const points = Array.from(
    { length: 1000 },
    (): LngLat => [west + next() * (east - west), Math.max(-84, Math.min(84, south + next() * (north - south)))],
  );
  const [ourWet, theirWet] = [
    await wetness(path.join(out, ours.key), scale.tileZoom, points),
    await wetness(theirs, scale.tileZoom, points),
  ];
  const agreeing = ourWet.filter((wet, index) => wet === theirWet[index]).length;
  assert.ok(agreeing >= 990 && ourWet.includes(true), `the archives agree on only ${agreeing} of 1,000 points`);
  const size = ours.size / statSync(theirs).size;
  return [
    race(`Water tiles to zoom ${scale.tileZoom} against tippecanoe`, 3, timings.ours, timings.theirs),
    {
      work: "Their archive's size against tippecanoe's",
      target: "1.1× or less",
      measured: `${figure(size)}×: ${figure(ours.size / 1e6)} MB`,
      met: size <= 1.1,
    },
  ];
}

export async function sites(scale: Scale): Promise<Row[]> {
  const [db, folder] = [await siteDatabase(scale.sites), scratch()];
  const [out, view, theirs] = ["release", "sites.vrt", "sites.fgb"].map((name) => path.join(folder, name)) as [
    string,
    string,
    string,
  ];
  writeFileSync(
    view,
    `<OGRVRTDataSource><OGRVRTLayer name="sites"><SrcDataSource>${db}</SrcDataSource>
    <GeometryType>wkbPoint</GeometryType><LayerSRS>WGS84</LayerSRS>
    <GeometryField encoding="PointFromColumns" x="longitude" y="latitude" reportSrcColumn="false"/>
    </OGRVRTLayer></OGRVRTDataSource>`,
  );
  const anew = (output: string, command: Command) => () => {
    rmSync(output, { recursive: true, force: true });
    return timed(command);
  };
  const build: Command = [DIVEGRID, "build", "--db", db, "--no-tiles", "--json", "--out", out];
  const timings = await alternate(scale.repeats, {
    ours: anew(out, build),
    theirs: anew(theirs, ["ogr2ogr", "-f", "FlatGeobuf", theirs, view]),
  });
  const { count } = JSON.parse(await run(build)).layers.sites;
  assert.match(await run(["ogrinfo", "-so", "-al", theirs]), new RegExp(`Feature Count: ${count}\n`));
  const peak = most(timings.ours.map(({ peakMiB }) => peakMiB));
  return [
    race(
      `${figure(count)} sites, database to FlatGeobuf and indexes, against ogr2ogr`,
      1,
      timings.ours,
      timings.theirs,
    ),
    { work: "Its peak memory", target: "under 2,048 MiB", measured: `${figure(peak)} MiB`, met: peak < 2048 },
  ];
}

export async function growth(scale: Scale): Promise<Row[]> {
  return [...(await tenfold(scale, "Water", "--no-tiles")), ...(await tenfold(scale, "Water and its tiles"))];
}

/** Once each: the larger build takes minutes. */
async function tenfold(scale: Scale, work: string, ...options: string[]): Promise<Row[]> {
  const build = async (copies: number) => {
    const [water, out] = [await waterParquet(scale, copies), scratch()];
    const timing = await timed([DIVEGRID, "build", "--water", water, ...options, "--out", out]);
    const megabytes = Number.parseInt(await run(["du", "-sb", out]), 10) / 1e6;
    rmSync(out, { recursive: true });
    return { ...timing, megabytes };
  };
  const [one, ten] = [await build(1), await build(10)];
  const both = (value: keyof typeof one, unit: string) => `${figure(ten[value])} against ${figure(one[value])} ${unit}`;
  const time = ten.seconds / one.seconds;
  return [
    {
      work: `${work} from ten times the GeoParquet: time`,
      target: "12× or less",
      measured: `${figure(time)}×: ${both("seconds", "s")}`,
      met: time <= 12,
    },
    {
      work: "Its peak memory, and its output",
      target: "under 2,048 MiB",
      measured: `${both("peakMiB", "MiB")}; ${both("megabytes", "MB")}`,
      met: Math.max(one.peakMiB, ten.peakMiB) < 2048,
    },
  ];
}
