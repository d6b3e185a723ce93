// `routewire time`: durations to time-codes and back, with what the rounding costs.

import type { Command } from "commander";
import { formatSeconds, isSameTime, parseDuration } from "../describe/duration.js";
import { hexNumber } from "../describe/words.js";
import { encodeTimeField } from "../time/code.js";
import { decodeTime, type TimeScale } from "../time/index.js";
import type { Io } from "./io.js";
import { Notes, write } from "./output.js";
import { addScaleFlags, readScale, type ScaleFlags } from "./scale-flags.js";
import { type SetStatus, Status } from "./status.js";

function rounding(asked: number, got: number): string {
  if (isSameTime(asked, got)) return "exact";
  if (got === Infinity || asked === Infinity || asked === 0) return got > asked ? "rounded up" : "clamped";
  const change = Math.abs(got - asked);
  const share = Number(((100 * change) / asked).toPrecision(3));
  return `${got > asked ? "rounded up" : "clamped"} by ${formatSeconds(Number(change.toPrecision(6)))} (${share}%)`;
}

function convert(value: string, scale: TimeScale): string[] {
  const isCode = /^0x[0-9a-f]+$/i.test(value);
  if (isCode && Number(value) > 0xff) throw new RangeError(`${value} is no time-code: they run from 0x00 to 0xff`);
  const asked = isCode ? undefined : parseDuration(value);
  const code = asked === undefined ? Number(value) : encodeTimeField(asked, value, scale);
  const seconds = decodeTime(code, scale);
  return [
    value.trim(),
    hexNumber(code, 2),
    formatSeconds(seconds),
    asked === undefined ? "" : rounding(asked, seconds),
  ];
}

async function run(values: string[], flags: ScaleFlags, io: Io, setStatus: SetStatus): Promise<void> {
  const scale = readScale(flags);
  const notes = new Notes(io);
  const rows: string[][] = [];
  for (const value of values) {
    try {
      rows.push(convert(value, scale));
    } catch (error) {
      notes.add(`routewire: ${(error as Error).message}`);
      setStatus(Status.Unusable);
    }
  }
  const width = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column].length), 0);
  const [first, third] = [width(0), width(2)];
  const lines = rows.map(
    ([value, code, seconds, note]) => `${value.padEnd(first)}  ${code} = ${seconds.padEnd(third)}  ${note}`,
  );
  await write(io.stdout, lines.map((line) => `${line.trimEnd()}\n`).join(""));
  await notes.flush();
}

export function addTimeCommand(program: Command, io: Io, setStatus: SetStatus): void {
  const command = program
    .command("time")
    .description("convert durations to time-codes (RFC 5497) and back")
    .argument("<value...>", "a duration such as 6s, 250ms or 5min, or a code such as 0x72");
  addScaleFlags(command)
    .option("--clamp", "give a time off the scale the nearest code")
    .action((values: string[], flags: ScaleFlags) => run(values, flags, io, setStatus));
}
