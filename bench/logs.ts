// Log conversion, beside fitdecode and xmllint. Each time is a whole process, start-up included.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { scratch } from "../tests/support/common.ts";
import type { Scale } from "./support/data.ts";
import { fitDive } from "./support/fit.ts";
import { alternate, type Command, DIVEGRID, pythonTool, run, timed } from "./support/programs.ts";
import { type Row, race } from "./support/results.ts";

/** Twelve hours, so that Python's start-up counts for little. */
const SAMPLES = 43_200;

const COUNT_DEPTHS = `import sys, fitdecode
with fitdecode.FitReader(sys.argv[1]) as fit:
    print(sum(f.frame_type == fitdecode.FIT_FRAME_DATA and f.name == "record" and f.get_value("depth") is not None for f in fit))`;

export async function logs({ repeats }: Scale): Promise<Row[]> {
  const folder = scratch();
  const [fit, uddf] = [path.join(folder, "dive.fit"), path.join(folder, "dive.uddf")];
  const [again, formatted] = [path.join(folder, "again.uddf"), path.join(folder, "formatted.uddf")];
  writeFileSync(fit, fitDive(SAMPLES));
  // Through the shell on both sides, as `-o` would add a flush to disk that the peer does not make.
  const into = (file: string, ...command: Command) => timed(["sh", "-c", '"$@" > "$0"', file, ...command]);
  const fitdecode: Command = [pythonTool("python"), "-c", COUNT_DEPTHS, fit];
  const fromFit = await alternate(repeats, {
    ours: () => into(uddf, DIVEGRID, "convert", fit),
    theirs: () => timed(fitdecode),
  });
  const fromUddf = await alternate(repeats * 3, {
    ours: () => into(again, DIVEGRID, "convert", uddf),
    theirs: () => into(formatted, "xmllint", "--format", uddf),
  });
  const depths = (file: string) => readFileSync(file, "utf8").match(/<depth>[^<]*/g);
  assert.equal(Number(await run(fitdecode)), SAMPLES);
  assert.equal(depths(uddf)?.length, SAMPLES);
  assert.deepEqual(depths(again), depths(formatted));
  return [
    race("FIT to UDDF against fitdecode reading the file", 20, fromFit.ours, fromFit.theirs),
    race("UDDF to UDDF against `xmllint --format`", 0.5, fromUddf.ours, fromUddf.theirs),
  ];
}
