// Small generated inputs, and ways to look into the releases made of them.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { random, scratch } from "./common.ts";

export { random };

function featureFile(name, features) {
  const file = path.join(scratch(), name);
  writeFileSync(file, JSON.stringify({ type: "FeatureCollection", features }));
  return file;
}

/** `count` sites around the Caribbean and the Red Sea. Site `i` is always at the same place. */
export function sitesFile(count, name = (i) => `Reef ${i}`) {
  const next = random(7);
  const time = "2026-01-01T00:00:00Z";
  const site = (_, i) => ({
    type: "Feature",
    geometry: { type: "Point", coordinates: [(i % 4 ? -85 : 30) + next() * 20, 10 + next() * 15] },
    properties: {
      id: (36 ** 5 + i * 7919).toString(36),
      name: name(i),
      country_code: i % 4 ? "MX" : "EG",
      max_depth: 5 + (i % 40),
      created_at: time,
      updated_at: time,
    },
  });
  return featureFile("sites.geojson", Array.from({ length: count }, site));
}

/** Lakes of one degree across, with wavy shores, centred on `lakeCentre(0)` onwards. */
export function waterFile(count) {
  const lake = (_, i) => {
    const [lng, lat] = lakeCentre(i);
    const ring = Array.from({ length: 200 }, (_, step) => {
      const [angle, radius] = [(step / 100) * Math.PI, 0.5 + 0.02 * Math.sin(step)];
      return [lng + radius * Math.cos(angle), lat + radius * Math.sin(angle)];
    });
    const geometry = { type: "Polygon", coordinates: [[...ring, ring[0]]] };
    return { type: "Feature", geometry, properties: { name: `Lake ${i}`, subtype: "lake", class: "lake" } };
  };
  return featureFile("water.geojson", Array.from({ length: count }, lake));
}

export const lakeCentre = (i) => [-170 + ((i * 37) % 340), -50 + ((i * 23) % 100)];

export const livePointer = (folder) => JSON.parse(readFileSync(path.join(folder, "current.json")));

/** The keys of the objects in a release directory, in order. */
export function objectKeys(folder) {
  const names = readdirSync(path.join(folder, "objects"), { recursive: true });
  return names
    .filter((name) => /\.[0-9a-f]{32}\./.test(name))
    .map((name) => `objects/${name}`)
    .sort();
}
