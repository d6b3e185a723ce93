// What people type: a file with no subcommand, hex in place of a file, and the values of flags.

import { existsSync } from "node:fs";

/** Fewer digits than this are likelier a file's name than a packet. */
const FEWEST_DIGITS = 6;
/** A first word with no more digits than this holds no message, so the words are pieces of one packet. */
const LONGEST_PIECE = 8;

const digitsOf = (text: string): string => text.replace(/0x|\\x|[\s,:]/gi, "");
const isHex = (word: string): boolean => /^[0-9a-f]+$/i.test(digitsOf(word)) && !existsSync(word);

/** The words as hex text, if all are hex and none is a file. */
export function hexText(words: readonly string[]): string | undefined {
  if (!words.every(isHex) || digitsOf(words.join("")).length < FEWEST_DIGITS) return undefined;
  return words.join(digitsOf(words[0]).length > LONGEST_PIECE ? "\n" : " ");
}

/** Makes a call that names input but no subcommand a call of `decode`. A mistyped subcommand stays one. */
export function withSubcommand(args: string[], subcommands: readonly string[]): string[] {
  const words = args.filter((word) => !/^-./.test(word));
  if (words.length === 0 || words[0] === "help" || subcommands.includes(words[0])) return args;
  const isInput = (word: string): boolean =>
    /^-$|[./\\]/.test(word) || existsSync(word) || (isHex(word) && /\d/.test(word));
  // After an option, the first word may be its value.
  return (args[0] === words[0] ? isInput(words[0]) : words.some(isInput)) ? ["decode", ...args] : args;
}

/** Returns what `read` makes of a flag's value. If it throws, the error names the flag. */
export function inFlag<T>(flag: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw new RangeError(`${flag}: ${(cause as Error).message}`, { cause });
  }
}
