// Contenders from outside the project: a peer's command, and another build of routewire.

import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Codec, createCodec } from "routewire";
import { type Contender, checkEqual, race, ratioOf } from "./race.js";
import type { Setting } from "./traffic.js";

/**
 * The command is given a file of the packets, each after its length in 4 little-endian octets. It prints its answer,
 * which `check` gets, and then its nanoseconds for each unit of work.
 */
export function peerContender(
  command: string,
  { manet, scratch }: Setting,
  check: (answer: number) => void,
): Contender {
  const path = join(scratch, "packets");
  writeFileSync(
    path,
    Buffer.concat(manet.flatMap(({ bytes }) => [new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes])),
  );
  return {
    measure() {
      const [answer, nanoseconds] = execSync(`${command} "${path}"`, { encoding: "utf8" })
        .trim()
        .split(/\s+/)
        .map(Number);
      check(answer);
      return nanoseconds;
    },
  };
}

/** An entry point of the build in `folder`, such as "index" or "manet". */
export function importBaseline<T>(folder: string, entry: string): Promise<T> {
  return import(pathToFileURL(join(folder, `dist/${entry}.js`)).href);
}

/** Races the fallback against the baseline's, if there is one. `prepare` is given each build's way to make a codec on it. */
export async function raceBaseline(
  { baseline, effort, results }: Setting,
  name: string,
  prepare: (create: () => Codec) => () => unknown,
  target?: number,
): Promise<void> {
  if (baseline === undefined) return;
  const other = await importBaseline<{ createCodec: typeof createCodec }>(baseline, "index");
  const [ours, theirs] = [createCodec, other.createCodec].map((create) => prepare(() => create({ backend: "js" })));
  checkEqual(name, [ours(), theirs()]);
  const laps = race({ ours, theirs }, 1, effort);
  const against = "the baseline's fallback";
  results.ratios.push({ name: `${name} on the fallback`, against, target, ...ratioOf(laps.theirs, laps.ours) });
}
