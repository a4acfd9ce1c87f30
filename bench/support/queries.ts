// Seeded queries that follow the data, as users' do: at sites, and in and around water.

import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import type { Feature, Point, Polygon } from "geojson";
import { type LngLat, random, tileAt } from "../../tests/support/common.ts";
import { type Scale, siteLines, waterLines } from "./data.ts";

export interface Site {
  id: string;
  name: string;
  at: LngLat;
}

/** `count` lines of a file, each as likely as any other, in no order. */
async function sample<T>(file: string, count: number): Promise<T[]> {
  const [next, chosen] = [random(1), [] as string[]];
  let seen = 0;
  for await (const line of createInterface({ input: createReadStream(file) })) {
    const place = Math.floor(next() * ++seen);
    if (chosen.length < count) chosen.splice(place, 0, line);
    else if (place < count) chosen[place] = line;
  }
  return chosen.map((line) => JSON.parse(line));
}

export async function sampleSites(total: number, count: number): Promise<Site[]> {
  const features = await sample<Feature<Point, Omit<Site, "at">>>(await siteLines(total), count);
  return features.map(({ properties: { id, name }, geometry }) => ({ id, name, at: geometry.coordinates as LngLat }));
}

/** Points from about 10 m to 20 km off a shore, on both sides of it. */
export async function sampleShores(scale: Scale, count: number): Promise<LngLat[]> {
  const next = random(2);
  return (await sample<Feature<Polygon>>(await waterLines(scale), count)).map(({ geometry }) => {
    const [[lng = 0, lat = 0] = [], reach] = [geometry.coordinates[0]?.[0], 0.2 * 10 ** (-3.3 * next())];
    const near = (degrees: number, limit: number) => clamp(degrees + (next() - 0.5) * 2 * reach, limit);
    return [near(lng, 180), near(lat, 85)];
  });
}

const clamp = (degrees: number, limit: number) => Number(Math.max(-limit, Math.min(limit, degrees)).toFixed(6));

export const checkPath = ([lng, lat]: LngLat) => `/v1/water/check?lat=${lat}&lng=${lng}`;

/** A map's view, from a quarter of a degree to eight across. */
export function box({ at: [lng, lat] }: Site, index: number): string {
  const half = 2 ** ((index % 6) - 3);
  return [clamp(lng - half, 180), clamp(lat - half, 90), clamp(lng + half, 180), clamp(lat + half, 90)].join();
}

export const tilePath = (name: string, at: LngLat, index: number) =>
  `/v1/tiles/${name}/${tileAt(4 + (index % 7), at).join("/")}.mvt`;

/** The paths of each kind of query that needs sites alone. */
export function sitePaths(sites: Site[]) {
  return {
    id: sites.map(({ id }) => `/v1/sites/${id}`),
    bbox: sites.map((site, index) => `/v1/sites?bbox=${box(site, index)}`),
    tile: sites.map(({ at }, index) => tilePath("sites", at, index)),
  };
}
