import { LibraryError } from "../lfb/errors.js";
import type { Library } from "../lfb/schema/library.js";
import { createModel, type Model } from "../lfb/schema/model.js";
import { libraryName, parseLibrary } from "../lfb/schema/parse-library.js";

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

/** The built-in classes and those of these files, in any order. A <load> is looked for among the files alone. */
export function loadLibraries(files: readonly LibraryFile[]): { model: Model; libraries: Library[] } {
  const provided = new Map(files.map((file) => [inFile(file, () => libraryName(file.bytes)), file.bytes]));
  const libraries = files.map((file) =>
    inFile(file, () => parseLibrary(file.bytes, { resolve: (name) => provided.get(name) })),
  );
  return { model: createModel(libraries), libraries };
}
