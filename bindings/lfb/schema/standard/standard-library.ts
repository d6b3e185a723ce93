// The published libraries that a caller may choose by name. Nothing else in routewire/lfb imports this folder, so
// a program that chooses none bundles none.

import { show } from "../../../common/arguments.js";
import type { Library } from "../library.js";
import { baseLfbLibrary } from "./base-classes.js";
import { baseTypeLibrary } from "./base-types.js";
import { extendedResultFepo, highAvailabilityFepo } from "./fepo.js";

const LIBRARIES = {
  BaseTypeLibrary: baseTypeLibrary,
  BaseLFBLibrary: baseLfbLibrary,
  "FEPO-1.1": highAvailabilityFepo,
  "FEPO-1.2": extendedResultFepo,
};

export function standardNames(): string[] {
  return Object.keys(LIBRARIES);
}

/** The standard library of that name, if there is one. */
export function findStandard(name: string): Library | undefined {
  return Object.hasOwn(LIBRARIES, name) ? LIBRARIES[name as keyof typeof LIBRARIES]() : undefined;
}

/**
 * A new copy of a published library, for `createModel` or a `ForwardingElement`. `"BaseLFBLibrary"` has classes 3 to 17
 * (RFC 6956) and loads their types, `"BaseTypeLibrary"`. `"FEPO-1.1"` (RFC 7121) and `"FEPO-1.2"` (RFC 7391) replace
 * the built-in FE Protocol Object.
 * @throws RangeError for any other name.
 */
export function standardLibrary(name: "BaseTypeLibrary" | "BaseLFBLibrary" | "FEPO-1.1" | "FEPO-1.2"): Library {
  const library = findStandard(name);
  if (library) return library;
  throw new RangeError(`name must be one of ${standardNames().join(", ")}, not ${show(name)}`);
}
