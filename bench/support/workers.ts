// The API Worker on workerd, over storage that can be slowed, with probes for its CPU and memory.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import type { WorkerOptions } from "miniflare";
import { scratch } from "../../tests/support/common.ts";
import { readingFrom } from "../../worker/local/http-bucket.ts";
import { startServer } from "../../worker/local/server.ts";
import { serveFolder } from "./bucket.ts";

export const SOCKET = { host: "127.0.0.1" };

export interface Answer {
  body: Buffer;
  reads: number;
  rounds: number;
  bytes: number;
  ms: number;
  /** Whether every directory that it needed was cached. */
  hadDirectories: boolean;
}

/** Puts a module before the Worker's own, which catches its Wasm instance and reports its memory. */
function withMemoryProbe(api: WorkerOptions): WorkerOptions {
  const { modules, modulesRoot } = api as { modules: object[]; modulesRoot: string };
  const module = (name: string, contents: string) => ({
    type: "ESModule",
    path: path.join(modulesRoot, name),
    contents,
  });
  const spy = `WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct: (Instance, args) => (globalThis.wasm = new Instance(...args)),
  });`;
  const entry = `import "./spy.js"; export { default } from "./index.js";
    export const memory = { fetch: () => Response.json(wasm.exports.memory.buffer.byteLength) };`;
  const unsafeDirectSockets = [SOCKET, { ...SOCKET, entrypoint: "memory" }];
  return {
    ...api,
    unsafeDirectSockets,
    modules: [module("entry.js", entry), module("spy.js", spy), ...modules],
  } as WorkerOptions;
}

export async function startWorkers(release: string, peers: WorkerOptions[] = []) {
  const storage = await serveFolder(release);
  const server = await startServer({
    releaseDir: scratch(),
    assets: false,
    convert: false,
    vars: { RELEASE_TTL_SECONDS: "86400" },
    adjust: (workers) => readingFrom(storage.url)([...workers.map((w, i) => (i ? w : withMemoryProbe(w))), ...peers]),
  });
  return {
    server,
    storage,
    urlOf: async (worker: string) => (await server.miniflare.unsafeGetDirectURL(worker)).origin,
    async ask(route: string): Promise<Answer> {
      const [start, directoryReads] = [performance.now(), storage.directoryReads];
      const response = await fetch(server.directUrl + route);
      const body = Buffer.from(await response.arrayBuffer());
      if (!response.ok) throw new Error(`${route}: ${response.status} ${body}`);
      const [reads = 0, rounds = 0, bytes = 0] =
        response.headers.get("server-timing")?.match(/\d+/g)?.map(Number) ?? [];
      const hadDirectories = storage.directoryReads === directoryReads;
      return { body, reads, rounds, bytes, ms: performance.now() - start, hadDirectories };
    },
    /** Wasm memory never shrinks, so this is its peak. */
    async wasmMemoryMB(): Promise<number> {
      return Number(await (await fetch(await server.miniflare.unsafeGetDirectURL("divegrid", "memory"))).text()) / 1e6;
    },
    /** A clock of the CPU time of the thread that runs every Worker, in milliseconds. */
    cpuClock(): () => number {
      const pid = execFileSync("pgrep", ["--newest", "--parent", String(process.pid), "workerd"], { encoding: "utf8" });
      return () => Number.parseInt(readFileSync(`/proc/${pid.trim()}/schedstat`, "utf8"), 10) / 1e6;
    },
    async close() {
      await server.close();
      storage.close();
    },
  };
}

export type Workers = Awaited<ReturnType<typeof startWorkers>>;
