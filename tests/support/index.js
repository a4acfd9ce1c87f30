// What the end-to-end tests share. `cargo xtask test` builds the Workers and `divegrid` first.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { Agent, setGlobalDispatcher } from "undici";
import { ROOT } from "../../worker/local/config.ts";
import { startServer } from "../../worker/local/server.ts";
import { scratch } from "./common.ts";

export { ROOT, scratch };

// workerd closes a connection after five idle seconds. On a busy machine that races with its reuse.
setGlobalDispatcher(new Agent({ pipelining: 0 }));

export const DIVEGRID = process.env.DIVEGRID_BIN ?? path.join(ROOT, "target/debug/divegrid");

/** The release that `cargo xtask dev` serves; `cargo xtask data` builds it. */
export const DEFAULT_RELEASE = path.join(ROOT, ".local/default/release");

/** A program from tests/requirements.txt. */
export const python = (program) => path.join(ROOT, ".tools/python/bin", program);

const SHARED_DATA = path.resolve(ROOT, "../shared/data");

export const sharedData = (...parts) => path.join(SHARED_DATA, ...parts);

/** Options for a test that reads the real data. CI never skips: there the test fails without it. */
export const needsSharedData = {
  skip: !existsSync(SHARED_DATA) && !process.env.CI && "the real test data is not in ../shared/data",
};

/** Runs a program to its end: `{ status, signal, stdout, stderr }`. The promise's `child` is the process. */
export function run(program, args, { env, input, cwd } = {}) {
  const child = spawn(program, args.map(String), { cwd, env: { ...process.env, RUST_BACKTRACE: "0", ...env } });
  const [stdout, stderr] = [[], []];
  child.stdout.on("data", (chunk) => stdout.push(chunk));
  child.stderr.on("data", (chunk) => stderr.push(chunk));
  child.stdin.on("error", () => {}).end(input);
  const text = (chunks) => Buffer.concat(chunks).toString();
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (status, signal) => resolve({ status, signal, stdout: text(stdout), stderr: text(stderr) }));
  });
  return Object.assign(ended, { child });
}

/** Runs a program that must succeed, and returns its standard output. */
export async function output(program, args, options) {
  const { status, stdout, stderr } = await run(program, args, options);
  assert.equal(status, 0, `${path.basename(program)} ${args.join(" ")}\n${stderr}${stdout.slice(-4000)}`);
  return stdout;
}

export const divegrid = (args, options) => output(DIVEGRID, args, options);

/** Imports `sites` and `centers`, builds them with `water`, and returns `{ db, releaseDir }`. */
export async function buildRelease({ sites = [], centers = [], water = [], args = [] }) {
  const folder = scratch();
  const [db, releaseDir] = [path.join(folder, "sites.db"), path.join(folder, "release")];
  if (sites.length) await divegrid(["import", ...sites, "--db", db]);
  if (centers.length) await divegrid(["import", ...centers, "--centers", "--db", db]);
  const inputs = [...(existsSync(db) ? ["--db", db] : []), ...water.flatMap((source) => ["--water", source])];
  await divegrid(["build", ...inputs, ...args, "--out", releaseDir]);
  return { db, releaseDir };
}

/**
 * `startServer` on a free port, with `logs`, and `get(path, init)` for `fetch`. Close it when done.
 * The convert Worker is left out unless `convert` is true.
 */
export async function serve(releaseDir, options = {}) {
  const logs = [];
  const server = await startServer({ releaseDir, convert: false, onLog: (line) => logs.push(line), ...options });
  return Object.assign(server, { logs, get: (route, init) => fetch(server.url + route, init) });
}

/** A response's storage counts: `{ reads, rounds, bytes }`. */
export function cost(response) {
  const timing = response.headers.get("server-timing");
  const [, reads, rounds, bytes] = /storage;desc="reads=(\d+) rounds=(\d+) bytes=(\d+)"/.exec(timing).map(Number);
  return { reads, rounds, bytes };
}

/** Polls until `check` returns something truthy, and returns that. */
export async function eventually(check, what = "the condition", timeoutMs = 60_000) {
  for (const end = Date.now() + timeoutMs; Date.now() < end; ) {
    const value = await check();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  assert.fail(`gave up waiting for ${what}`);
}
