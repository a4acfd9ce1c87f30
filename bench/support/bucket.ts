// A release folder as an HTTP server in this process, so that workerd's CPU time holds none of it.

import { once } from "node:events";
import { type FileHandle, open } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** What says where data lies. Features, leaves, tiles, table pages, postings and ranks are data. */
const DIRECTORY_KEY = /\.(json|dir)$|(-directory|\/root|\/locators|\/points)\.\w+\.bin$/;
const PMTILES_DATA_OFFSET_AT = 56;

async function isDirectory(key: string, file: FileHandle, offset: number): Promise<boolean> {
  if (!key.endsWith(".pmtiles")) return DIRECTORY_KEY.test(key);
  const { buffer } = await file.read({ buffer: Buffer.alloc(16), position: PMTILES_DATA_OFFSET_AT });
  const [start, length] = [buffer.readBigUInt64LE(0), buffer.readBigUInt64LE(8)];
  return offset < start || offset >= start + length;
}

export async function serveFolder(folder: string) {
  const bucket = { url: "", delayMs: 0, directoryReads: 0, close: () => server.close().closeAllConnections() };
  const server = createServer(async ({ url: key = "", headers }, response) => {
    if (bucket.delayMs) await sleep(bucket.delayMs);
    const file = await open(path.join(folder, key)).catch(() => undefined);
    if (!file) return void response.writeHead(404).end();
    const [first = 0, last = (await file.stat()).size - 1] = headers.range?.match(/\d+/g)?.map(Number) ?? [];
    if (await isDirectory(key, file, first)) bucket.directoryReads++;
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(last - first + 1), position: first });
    response.end(buffer.subarray(0, bytesRead));
    await file.close();
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  bucket.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return bucket;
}
