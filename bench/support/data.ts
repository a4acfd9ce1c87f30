// The benchmark's inputs: the default planet and generated sites, made once and kept.

import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import type { GeometryCollection, MultiPolygon } from "geojson";
import { ROOT } from "../../worker/local/config.ts";
import { DIVEGRID, example, run } from "./programs.ts";

export interface Scale {
  name: string;
  sites: number;
  /** Only water whose first vertex lies in this box. */
  waterBox: [number, number, number, number];
  /** The highest zoom in the race with tippecanoe. */
  tileZoom: number;
  repeats: number;
  /** Turns of a second that each server takes. Many short ones cancel a drifting machine best. */
  loadTurns: number;
  queries: number;
  freshIsolates: number;
}

export const FULL: Scale = {
  name: "full",
  sites: 1_000_000,
  waterBox: [-180, -90, 180, 90],
  tileZoom: 8,
  repeats: 3,
  loadTurns: 15,
  queries: 1000,
  freshIsolates: 5,
};
export const QUICK: Scale = {
  name: "quick",
  sites: 100_000,
  waterBox: [5, 55, 30, 65],
  tileZoom: 8,
  repeats: 3,
  loadTurns: 5,
  queries: 300,
  freshIsolates: 2,
};

export const WORK = path.join(ROOT, ".local/bench");

/** The path of `name`, made by `make` unless an earlier run has finished it. */
async function kept(name: string, make: (partial: string) => Promise<unknown>): Promise<string> {
  const [file, partial] = [path.join(WORK, name), path.join(WORK, `partial-${name}`)];
  if (!existsSync(file)) {
    console.error(`making ${name}`);
    mkdirSync(WORK, { recursive: true });
    rmSync(partial, { recursive: true, force: true });
    await make(partial);
    renameSync(partial, file);
  }
  return file;
}

export const siteLines = (count: number) =>
  kept(`sites-${count}.geojsonl`, (file) =>
    run(["sh", "-c", '"$0" "$1" --lines > "$2"', example("synthetic"), count, file]),
  );

export const siteDatabase = (count: number) =>
  kept(`sites-${count}.db`, async (db) => run([DIVEGRID, "import", await siteLines(count), "--db", db]));

/** The default water as one polygon a line, which every tool here can read. */
export const waterLines = ({ name, waterBox: [west, south, east, north] }: Scale) =>
  kept(`water-${name}.geojsonl`, (file) => {
    function* lines() {
      for (const [kind, name] of Object.entries({ seas: "ocean", lakes: "lake", rivers: "river" })) {
        const source = path.join(ROOT, `node_modules/@geo-maps/earth-${kind}-10m/map.geo.json`);
        const { geometries }: GeometryCollection<MultiPolygon> = JSON.parse(readFileSync(source, "utf8"));
        for (const coordinates of geometries.flatMap((geometry) => geometry.coordinates)) {
          const [lng = 0, lat = 0] = coordinates[0]?.[0] ?? [];
          if (lng < west || lng > east || lat < south || lat > north) continue;
          const feature = { type: "Feature", properties: { class: name }, geometry: { type: "Polygon", coordinates } };
          yield `${JSON.stringify(feature)}\n`;
        }
      }
    }
    return writeFile(file, [...lines()].join(""));
  });

/** `copies` times the water, as GeoParquet in Overture's layout. */
export const waterParquet = (scale: Scale, copies: number) =>
  kept(`parquet-${scale.name}-${copies}`, async (out) =>
    run([example("generate_overture"), copies, out, await waterLines(scale)]),
  );

/** A release of `sites` sites, with the scale's water if `scale` is given. Made anew for a new `divegrid`. */
export async function release(sites: number, scale?: Scale): Promise<string> {
  const out = path.join(WORK, `release-${sites}-${scale?.name ?? "dry"}`);
  const pointer = statSync(path.join(out, "current.json"), { throwIfNoEntry: false });
  if (!pointer || pointer.mtimeMs < statSync(DIVEGRID).mtimeMs) {
    const water = scale ? ["--water", await waterLines(scale)] : [];
    const db = await siteDatabase(sites);
    console.error(`making ${path.basename(out)}`);
    rmSync(out, { recursive: true, force: true });
    await run([DIVEGRID, "build", "--db", db, ...water, "--out", out]);
  }
  return out;
}

/** The key and size of a release's tile archive. */
export function archive(folder: string, name: string): { key: string; size: number } {
  const json = (key: string) => JSON.parse(readFileSync(path.join(folder, key), "utf8"));
  const layer = json(json("current.json").manifest.key).layers[`tiles/${name}`];
  return json(layer.inventory.key).objects[0];
}
