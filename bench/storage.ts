// What queries ask of storage, and of the isolate's CPU and memory.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { ROOT } from "../worker/local/config.ts";
import { release, type Scale } from "./support/data.ts";
import { checkPath, type Site, sampleShores, sampleSites, sitePaths, tilePath } from "./support/queries.ts";
import { figure, mean, median, most, percentile, type Row, spread } from "./support/results.ts";
import { type Answer, startWorkers, type Workers } from "./support/workers.ts";

const STORAGE_DELAY_MS = 50;
const FREE_STORAGE_CALLS = 1000;

type Paths = Record<string, string[]>;
type Answers = Record<string, Answer[]>;

const of = (answers: Answer[], count: "reads" | "rounds" | "bytes" | "ms") => answers.map((answer) => answer[count]);
const each = (answers: Answers, say: (own: Answer[]) => string) =>
  Object.entries(answers)
    .map(([kind, own]) => `${kind} ${say(own)}`)
    .join("; ");
const every = (answers: Answers, holds: (own: Answer[], kind: string) => boolean) =>
  Object.entries(answers).every(([kind, own]) => holds(own, kind));

/** The budget allows a point on land one more round trip, to search for the nearest water. */
const extraRound = (kind: string) => Number(kind === "land");

async function askAll(paths: Paths, ask: (route: string) => Promise<Answer>): Promise<Answers> {
  const answers: Answers = {};
  for (const [kind, routes] of Object.entries(paths)) {
    const own = [];
    for (const route of routes) own.push(await ask(route));
    answers[kind] = own;
  }
  return answers;
}

const slices = (paths: Paths, from: number, to: number): Paths =>
  Object.fromEntries(Object.entries(paths).map(([kind, all]) => [kind, all.slice(from * all.length, to * all.length)]));

/** The answers of an isolate that as many other queries have warmed, and those that read data alone. */
async function steady(workers: Workers, paths: Paths): Promise<{ all: Answers; cold: Answers }> {
  await askAll(slices(paths, 0, 0.5), workers.ask);
  const all = await askAll(slices(paths, 0.5, 1), workers.ask);
  const cold = Object.entries(all).map(([kind, own]) => {
    const readData = own.filter(({ reads, hadDirectories }) => reads > 0 && hadDirectories);
    assert.ok(readData.length > 0, `no ${kind} query read data alone`);
    return [kind, readData] as const;
  });
  return { all, cold: Object.fromEntries(cold) };
}

function scatteredPaths(sites: Site[], total: number): Paths {
  const some = sites.slice(0, 100);
  const [environments, topologies] = [
    ["quarry", "lake", "spring", "river"],
    ["cave", "wreck", "wall", "cavern", "muck"],
  ];
  return {
    filter: some.map(
      (_, i) =>
        `/v1/sites?environment=${environments[i % 4]}&topology=${topologies[i % 5]}&min_depth=${Math.floor(i / 2)}`,
    ),
    sort: some.map((_, i) => `/v1/sites?sortby=name&offset=${(i * 7919 * 31) % total}`),
    search: some.map(({ name }) => `/v1/sites?q=${encodeURIComponent(name.split(" ")[0] ?? "")}`),
  };
}

export async function storage(scale: Scale): Promise<Row[]> {
  const [large, small] = [await release(scale.sites, scale), await release(scale.sites / 10)];
  const sites = await sampleSites(scale.sites, scale.queries);
  const shores = await sampleShores(scale, scale.queries * 2);
  const workers = await startWorkers(large);

  const [water, land] = [[], []] as [string[], string[]];
  for (const route of shores.map(checkPath)) {
    (JSON.parse(String((await workers.ask(route)).body)).is_water ? water : land).push(route);
  }
  const waterTile = shores.slice(0, scale.queries).map((at, index) => tilePath("water", at, index));
  const paths: Paths = { water, land, ...sitePaths(sites), "water tile": waterTile };

  const startUps: number[] = [];
  const fresh = (own: Workers, all: Paths) =>
    askAll(
      Object.fromEntries(Object.entries(all).map(([kind, routes]) => [kind, routes.slice(0, scale.freshIsolates)])),
      async (route) => {
        await own.server.restart();
        startUps.push((await own.ask("/v1/conformance")).ms);
        return own.ask(route);
      },
    );
  workers.storage.delayMs = STORAGE_DELAY_MS;
  const first = await fresh(workers, paths);
  workers.storage.delayMs = 0;

  await workers.server.restart();
  const { all, cold } = await steady(workers, paths);
  const repeated = await askAll(
    slices(paths, 0.9, 1),
    async (route) => (await workers.ask(route)) && workers.ask(route),
  );
  const pages = scatteredPaths(sites, scale.sites);
  const scattered = (await steady(workers, pages)).cold;
  const memoryMB = await workers.wasmMemoryMB();
  const [cpu, pageCpu] = [await cpuTimes(workers, paths), await cpuTimes(workers, pages)];
  await workers.close();

  const tenth = await startWorkers(small);
  const tenthPaths = sitePaths(await sampleSites(scale.sites / 10, scale.queries));
  const tenthFirst = await fresh(tenth, tenthPaths);
  await tenth.close();

  const p95 = (own: Answer[], count: "rounds" | "bytes") => percentile(of(own, count), 0.95);
  const growth = Object.entries(tenthFirst).map(([kind, own]) => ({
    kind,
    rounds: most(of(first[kind] ?? [], "rounds")) - most(of(own, "rounds")),
    bytes: mean(of(first[kind] ?? [], "bytes")) / mean(of(own, "bytes")),
  }));
  const mostReads = most([first, all, scattered].flatMap((answers) => of(Object.values(answers).flat(), "reads")));
  return [
    {
      work: "Fresh isolate: round trips, at most",
      target: "5; 6 on land",
      measured: each(first, (own) => `${most(of(own, "rounds"))}`),
      met: every(first, (own, kind) => most(of(own, "rounds")) <= 5 + extraRound(kind)),
    },
    {
      work: "Directories cached, data not: round trips and KiB, p95",
      target: "1, or 2 on land; 128 KiB",
      measured: each(cold, (own) => `${p95(own, "rounds")}, ${figure(p95(own, "bytes") / 1024)}`),
      met: every(cold, (own, kind) => p95(own, "rounds") <= 1 + extraRound(kind) && p95(own, "bytes") <= 128 << 10),
    },
    {
      work: "Repeated query: reads",
      target: "0",
      measured: `${most(of(Object.values(repeated).flat(), "reads"))}`,
      met: every(repeated, (own) => most(of(own, "reads")) === 0),
    },
    scatteredRow(scattered),
    {
      work: `${figure(scale.sites)} sites against a tenth, fresh isolate`,
      target: "1 more round trip; 2× the bytes",
      measured: growth.map(({ kind, rounds, bytes }) => `${kind} ${rounds}, ${figure(bytes)}×`).join("; "),
      met: growth.every(({ rounds, bytes }) => rounds <= 1 && bytes <= 2),
    },
    {
      work: "Most storage calls in a request",
      target: "1,000",
      measured: `${mostReads}`,
      met: mostReads <= FREE_STORAGE_CALLS,
    },
    { work: "Wasm memory, peak", target: "under 96 MB", measured: `${figure(memoryMB)} MB`, met: memoryMB < 96 },
    cpuRow("Worker CPU per request, cold data included, p99", cpu),
    cpuRow("The same, for scattered pages alone", pageCpu),
    {
      work: "Warmed isolate, any query: mean reads, and p95 round trips",
      target: "",
      measured: each(all, (own) => `${figure(mean(of(own, "reads")))}, ${p95(own, "rounds")}`),
    },
    {
      work: `Fresh isolate, ${STORAGE_DELAY_MS} ms added to each read: ms`,
      target: "",
      measured: each(first, (own) => spread(of(own, "ms"))),
    },
    { work: "Start-up: first answer of a fresh isolate, with no read", target: "", measured: spread(startUps, " ms") },
    { work: "Wasm size in kB, and gzipped", target: "", measured: wasmSizes() },
  ];
}

function scatteredRow(answers: Answers): Row {
  const pages = Object.values(answers)
    .flat()
    .map(({ body, reads, rounds }) => {
      const page: { numberReturned: number; numberMatched: number } = JSON.parse(String(body));
      return { reads, rounds, features: page.numberReturned, matched: page.numberMatched };
    });
  const costly = pages.filter(({ reads, features }) => reads > Math.max(1, features));
  const counts = each(answers, (own) => `${most(of(own, "rounds"))}, ${most(of(own, "reads"))}`);
  const excess = () =>
    `. ${costly.length} of ${pages.length} pages took more reads than features, by up to ` +
    `${most(costly.map(({ reads, features }) => reads - features))}`;
  return {
    work: "Scattered page, directories cached: round trips and reads, at most",
    target: "2; no more reads than features; a full page",
    measured: counts + (costly.length > 0 ? excess() : ""),
    met:
      costly.length === 0 && pages.every((page) => page.rounds <= 2 && page.features === Math.min(100, page.matched)),
  };
}

function cpuRow(work: string, times: number[]): Row {
  const p99 = percentile(times, 0.99);
  const measured = `${figure(p99)} ms; median ${figure(median(times))}, mean ${figure(mean(times))}`;
  return { work, target: "under 10 ms", measured, met: p99 < 10 };
}

/** Every kind in turn, from a fresh isolate. */
async function cpuTimes(workers: Workers, paths: Paths): Promise<number[]> {
  await workers.server.restart();
  const [clock, times] = [workers.cpuClock(), [] as number[]];
  for (let index = 0; index < Math.min(...Object.values(paths).map((routes) => routes.length)); index++) {
    for (const routes of Object.values(paths)) {
      const before = clock();
      await workers.ask(routes[index] ?? "");
      // The kernel adds a thread's time up when it goes to sleep.
      await sleep(1);
      times.push(clock() - before);
    }
  }
  return times;
}

function wasmSizes(): string {
  const files = {
    API: "api/build/index_bg",
    convert: "convert/build/index_bg",
    libdivecomputer: "convert/build/libdivecomputer",
  };
  const size = ([name, file]: [string, string]) => {
    const bytes = readFileSync(path.join(ROOT, `worker/${file}.wasm`));
    return `${name} ${figure(bytes.length / 1000)}, ${figure(gzipSync(bytes).length / 1000)}`;
  };
  return Object.entries(files).map(size).join("; ");
}
