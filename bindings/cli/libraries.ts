// The LFB libraries that a call names: files, or standard libraries.

import { statSync } from "node:fs";
import { type LibraryFile, loadLibraries } from "../describe/libraries.js";
import { LfbLimit } from "../lfb/limits.js";
import type { Library } from "../lfb/schema/library.js";
import { findStandard, standardNames } from "../lfb/schema/standard/standard-library.js";
import { readWhole } from "./input.js";
import type { Io } from "./io.js";
import type { Notes } from "./output.js";

/** For the help of an argument that names libraries. */
export function libraryChoices(): string {
  return `an XML file, or one of ${standardNames().join(", ")}`;
}

async function readSource(name: string, io: Io): Promise<LibraryFile | Library> {
  // Only a bare word may be meant for a standard library, and a file of that name comes first.
  if (/^\w[\w-]*(\.\d+)?$/.test(name) && statSync(name, { throwIfNoEntry: false })?.isDirectory() !== false) {
    const standard = findStandard(name);
    if (standard) return standard;
    throw new RangeError(`${name}: no such file; a library is ${libraryChoices()}`);
  }
  return { name, bytes: await readWhole(name, LfbLimit.Document, io) };
}

/** Loads the libraries, and adds their warnings to `notes`. */
export async function readLibraries(
  names: readonly string[],
  io: Io,
  notes: Notes,
): Promise<ReturnType<typeof loadLibraries>> {
  const sources: (LibraryFile | Library)[] = [];
  for (const name of names) sources.push(await readSource(name, io));
  const loaded = loadLibraries(sources);
  for (const [index, { warnings = [] }] of loaded.libraries.entries()) {
    for (const warning of warnings) notes.add(`${names[index]}: warning: ${warning}`);
  }
  return loaded;
}
