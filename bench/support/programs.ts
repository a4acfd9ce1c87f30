// Running and timing programs.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { scratch } from "../../tests/support/common.ts";
import { ROOT } from "../../worker/local/config.ts";

const RELEASE_BUILD = path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "release");

export const DIVEGRID = path.join(RELEASE_BUILD, "divegrid");
export const example = (name: string) => path.join(RELEASE_BUILD, "examples", name);
export const pythonTool = (name: string) => path.join(ROOT, ".tools/bench/bin", name);

export type Command = [program: string, ...args: (string | number)[]];

export async function run([program, ...args]: Command, env: Record<string, string> = {}): Promise<string> {
  const options = { cwd: os.tmpdir(), env: { ...process.env, ...env }, maxBuffer: 1 << 28 };
  return (await promisify(execFile)(program, args.map(String), options)).stdout;
}

export interface Timing {
  seconds: number;
  peakMiB: number;
}

export async function timed(command: Command): Promise<Timing> {
  const [report, start] = [path.join(scratch(), "time"), performance.now()];
  await run(["/usr/bin/time", "--format=%M", `--output=${report}`, ...command]);
  return { seconds: (performance.now() - start) / 1000, peakMiB: Number(readFileSync(report, "utf8")) / 1024 };
}

/** Measures each side in turn, `repeats` times over. */
export async function alternate<Side extends string, T>(
  repeats: number,
  sides: Record<Side, () => Promise<T>>,
): Promise<Record<Side, T[]>> {
  const entries = Object.entries<() => Promise<T>>(sides).map(([name, measure]) => ({
    name,
    measure,
    runs: [] as T[],
  }));
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const { measure, runs } of entries) runs.push(await measure());
  }
  return Object.fromEntries(entries.map(({ name, runs }) => [name, runs])) as Record<Side, T[]>;
}

/** Starts a server, and returns it once `url` answers. */
export async function daemon([program, ...args]: Command, url: string, env = {}): Promise<ChildProcess> {
  const child = spawn(program, args.map(String), { env: { ...process.env, ...env }, stdio: "ignore" });
  process.on("exit", () => child.kill());
  for (let attempt = 0; attempt < 300 && child.exitCode === null; attempt++) {
    if (
      await fetch(url).then(
        ({ ok }) => ok,
        () => false,
      )
    )
      return child;
    await sleep(200);
  }
  throw new Error(`${program} ${args.join(" ")} did not start`);
}
