// A model is the classes of some libraries and the built-in ones, resolved once and found by ID or name.

import { checkArray, checkObject, show } from "../../common/arguments.js";
import { LibraryError } from "../errors.js";
import { builtInLibraries } from "./built-in.js";
import type { Library } from "./library.js";
import { compareVersions, LibraryResolver } from "./resolve-classes.js";
import type { LfbClass } from "./types.js";

/** Every class that one side of a conversation knows. */
export interface Model {
  /** By LFBClassID. */
  readonly classes: ReadonlyMap<number, LfbClass>;
}

/**
 * Resolves the libraries, all that they load, and the FE Object and FE Protocol Object. A given class replaces a
 * built-in one of the same ID. Of several versions of a class the highest is used, as the wire carries no version.
 * @throws LibraryError
 */
export function createModel(libraries: readonly Library[] = []): Model {
  const resolver = new LibraryResolver();
  const classes = new Map<number, LfbClass>();
  for (const [at, library] of checkArray(libraries, "libraries").entries()) {
    const resolved = resolver.resolve(checkObject(library, `libraries[${at}]`));
    for (const each of [...resolved.loaded.values(), resolved].flatMap((source) => source.classes)) {
      const earlier = classes.get(each.id) ?? each;
      const order = compareVersions(each.version, earlier.version);
      if (earlier.name !== each.name || (order === 0 && earlier.library !== each.library)) {
        const problem = `duplicate LFBClassID ${each.id}, already that of ${show(earlier.name)} in ${earlier.library}`;
        throw new LibraryError(`class ${show(each.name)}: ${problem}`, each.library);
      }
      if (order >= 0) classes.set(each.id, each);
    }
  }
  for (const each of builtInLibraries().flatMap((library) => resolver.resolve(library).classes)) {
    if (!classes.has(each.id)) classes.set(each.id, each);
  }
  return { classes };
}

/** The class with that ID or name. */
export function findClass(model: Model, lfbClass: number | string, field = "lfbClass"): LfbClass {
  const { classes } = checkObject(model, "model");
  checkObject(classes, "model.classes");
  const found =
    typeof lfbClass === "number"
      ? [classes.get(lfbClass)]
      : [...classes.values()].filter(({ name }) => name === lfbClass);
  if (found.length > 1) throw new RangeError(`${field}: several classes are called ${show(lfbClass)}; give the ID`);
  if (!found[0]) throw new RangeError(`${field}: no library defines the class ${show(lfbClass)}`);
  return found[0];
}
