// What the runner and the targets share. Paths are from the project's root.

import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { seededRandom } from "../support/bytes.js";
import { dice } from "../support/packets.js";

export const FOLDER = "build/fuzz";
export const CORPUS = `${FOLDER}/corpus`;
export const FINDINGS = `${FOLDER}/findings`;

export interface Target {
  /** The next input. */
  make(): Uint8Array;
  /**
   * Throws on a finding. It depends on nothing but the input, so a saved input replays. Returns how many packets,
   * messages or files the input held, and how many of them were taken as well-formed.
   */
  check(input: Uint8Array): Tally | Promise<Tally>;
}

export type Tally = [inputs: number, accepted: number];
export const [ACCEPTED, REFUSED]: Tally[] = [
  [1, 1],
  [1, 0],
];

export interface Job {
  target: string;
  seed: number;
  seconds: number;
  runs: number;
  /** Seconds after which one input counts as a hang. */
  patience: number;
  /** A saved input to check, in place of new ones. */
  replay?: string;
}

export interface Outcome {
  inputs: number;
  accepted?: number;
  findings: { file: string; reason: string }[];
  skipped?: string;
}

/** The words at the start of the memory that a worker shares with the watchdog. The input in hand follows them. */
export const enum Shared {
  Beats = 0,
  Inputs = 1,
  Accepted = 2,
  Length = 3,
  Input = 32,
}

export function saveFinding(target: string, input: Uint8Array): string {
  const file = `${FINDINGS}/${target}-${createHash("sha256").update(input).digest("hex").slice(0, 12)}`;
  writeFileSync(file, input);
  return file;
}

/** Dice that a check may use, as for cutting its input into chunks: the same input gives the same throws. */
export function diceOf(input: Uint8Array) {
  let seed = input.length;
  for (let at = 0; at < input.length; at += 1 + (at >> 6)) seed = Math.imul(seed, 31) + input[at];
  return dice(seededRandom(seed));
}

/** The result of `work`, or the error that it threw, if that is of a documented kind. */
export function attempt(work, ...kinds) {
  try {
    return { value: work() };
  } catch (error) {
    if (!kinds.some((kind) => error instanceof kind) || isAccident(error)) throw error;
    return { error };
  }
}

/** The engine raises TypeError and RangeError too, but in its own words. */
function isAccident({ message }): boolean {
  return /^(Cannot |Invalid (typed )?array|Invalid string|Maximum call|offset is out)|is not (a function|iterable)/.test(
    message,
  );
}

/** Several byte strings as one input, each after its length. */
export function joinParts(parts: Uint8Array[]): Uint8Array {
  const input = Buffer.allocUnsafe(parts.reduce((sum, part) => sum + 4 + part.length, 0));
  let at = 0;
  for (const part of parts) {
    at = input.writeUInt32BE(part.length, at);
    input.set(part, at);
    at += part.length;
  }
  return input;
}

export function splitParts(input: Uint8Array): Uint8Array[] {
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  const parts = [];
  for (let at = 0; at < input.length; at += 4 + view.getUint32(at)) {
    parts.push(input.subarray(at + 4, at + 4 + view.getUint32(at)));
  }
  return parts;
}

/** The input in pieces of sizes that the dice choose, empty ones among them. */
export function cutUp(input: Uint8Array, roll): Uint8Array[] {
  const most = roll.pick([1, 3, 17, 200, 5000]) + (input.length >> 9);
  const pieces = [];
  for (let at = 0; at < input.length; at += pieces.at(-1).length) {
    pieces.push(input.subarray(at, at + roll.int(0, most)));
  }
  return pieces;
}

/** What a terminal would obey, or would not show. */
export const CONTROL_CODE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;
