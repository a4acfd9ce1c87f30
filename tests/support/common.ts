// What the tests and the benchmark both need.

import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import os from "node:os";
import path from "node:path";

export type LngLat = [lng: number, lat: number];

const scratchFolders: string[] = [];
process.on("exit", () => {
  for (const folder of scratchFolders) rmSync(folder, { recursive: true, force: true });
});

/** A new folder that is removed when the process ends. */
export function scratch(): string {
  const folder = mkdtempSync(path.join(os.tmpdir(), "divegrid-test-"));
  scratchFolders.push(folder);
  return folder;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** A seeded source of numbers in [0, 1). */
export function random(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** The tile at a position. */
export function tileAt(zoom: number, [lng, lat]: LngLat): [z: number, x: number, y: number] {
  const index = (share: number) => Math.max(0, Math.min(Math.floor(share * 2 ** zoom), 2 ** zoom - 1));
  return [zoom, index(lng / 360 + 0.5), index(0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI))];
}
