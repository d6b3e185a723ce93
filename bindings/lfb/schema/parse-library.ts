// Reads a library and, through the caller's resolver, all that it loads. Then it resolves them, only to find their
// faults while the lines are still known.

import { checkFunction, checkObject, isTypedArray, show } from "../../common/arguments.js";
import { LibraryError } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { builtInLibraries } from "./built-in.js";
import type { Library } from "./library.js";
import { LibraryReader, providedName } from "./read-library.js";
import { LibraryResolver, tooManyLoads } from "./resolve-classes.js";
import { readXml } from "./xml.js";

/** Options of `parseLibrary`. */
export interface ParseOptions {
  /**
   * Gives the library that a `<load>` names, as XML or already parsed, or undefined if there is none. It is asked
   * once for each name. `location` is the document's own claim: do not open it unless you trust the document.
   */
  resolve?: ((name: string, location: string | undefined) => string | Uint8Array | Library | undefined) | undefined;
}

/**
 * Reads an LFB library (RFC 5812, RFC 7408) from XML, as text or as the bytes of a file. It does no I/O.
 * @throws LibraryError
 */
export function parseLibrary(source: string | Uint8Array, options: ParseOptions = {}): Library {
  const { resolve } = checkObject(options, "options");
  if (resolve !== undefined) checkFunction(resolve, "options.resolve");
  const lines = new WeakMap<object, number>();
  const resolver = new LibraryResolver(lines);
  const loaded = new Map<string, Library>();
  const open: string[] = [];
  let asked = 0;

  function load(name: string, location: string | undefined, line: number, user: string): Library {
    if (open.includes(name)) throw new LibraryError(`a cycle of loads: ${[...open, name].join(" -> ")}`, user, line);
    if (++asked > LfbLimit.Loads) throw tooManyLoads(open[0]);
    const given = resolve?.(name, location) ?? builtInLibraries().find((each) => each.name === name);
    if (given === undefined) {
      throw new LibraryError(`it loads the library ${show(name)}, which was not given`, user, line);
    }
    const isXml = typeof given === "string" || isTypedArray(given, "Uint8Array");
    const library = isXml ? parse(given as string | Uint8Array, name) : (given as Library);
    if (library.name !== name) {
      throw new LibraryError(`it loads ${show(name)}, but was given ${show(library.name)}`, user, line);
    }
    loaded.set(name, library);
    return library;
  }

  function parse(xml: string | Uint8Array, askedFor?: string): Library {
    const root = readXml(xml, askedFor);
    const reader = new LibraryReader(root, providedName(root, askedFor), lines);
    open.push(reader.name);
    const loads = reader
      .loads()
      .map(({ name, location, line }) => loaded.get(name) ?? load(name, location, line, reader.name));
    open.pop();
    const library = reader.library([...new Set(loads)]);
    library.warnings = reader.warnings.listWith(resolver.resolve(library).scope.warnings);
    return library;
  }

  return parse(source);
}

/**
 * The name that a library's XML `provides`, by which others load it. Nothing is loaded or resolved.
 * @throws LibraryError
 */
export function libraryName(source: string | Uint8Array): string {
  return providedName(readXml(source));
}
