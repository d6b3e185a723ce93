import { LibraryError } from "../lfb/errors.js";
import type { Library } from "../lfb/schema/library.js";
import { createModel, type Model } from "../lfb/schema/model.js";
import { libraryName, parseLibrary } from "../lfb/schema/parse-library.js";
import { findStandard } from "../lfb/schema/standard/standard-library.js";

/** An LFB library as a user handed it over. */
export interface LibraryFile {
  name: string;
  bytes: Uint8Array;
}

function inFile<T>(file: LibraryFile, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (!(cause instanceof LibraryError)) throw cause;
    throw new RangeError(`${file.name}: ${cause.message}`, { cause });
  }
}

/**
 * The built-in classes and those of these files and libraries, in any order. A <load> is looked for among them, and
 * then among the standard libraries. It never opens a file.
 */
export function loadLibraries(sources: readonly (LibraryFile | Library)[]): { model: Model; libraries: Library[] } {
  const provided = new Map<string, Uint8Array | Library>(
    sources.map((each) =>
      "bytes" in each ? [inFile(each, () => libraryName(each.bytes)), each.bytes] : [each.name, each],
    ),
  );
  const resolve = (name: string) => provided.get(name) ?? findStandard(name);
  const libraries = sources.map((each) =>
    "bytes" in each ? inFile(each, () => parseLibrary(each.bytes, { resolve })) : each,
  );
  return { model: createModel(libraries), libraries };
}
