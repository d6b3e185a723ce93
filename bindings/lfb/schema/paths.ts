// Paths by name and by ID: `table2.5.j1` and `4.5.1`.

import { checkArray } from "../../common/arguments.js";
import { forCaller } from "../errors.js";
import { childType, follow, splitPath } from "./compound.js";
import { findClass, type Model } from "./model.js";
import type { LfbType } from "./types.js";

/** Component names, componentIDs and row indices in any mix, dotted or as a list. An empty one is the whole LFB. */
export type PathInput = string | readonly (string | number)[];

/** A path in both forms, and what it leads to. */
export interface ResolvedPath {
  /** As PATH-DATA carries it. */
  ids: number[];
  /** By names, dotted. */
  path: string;
  /** The type at its end. */
  type: LfbType;
}

/** The names along IDs that are known to be possible. */
export function namePath(root: LfbType, ids: readonly number[]): string {
  let type = root;
  const names = ids.map((id) => {
    const name = "byId" in type ? type.byId.get(id)?.name : id;
    type = childType(type, id) as LfbType;
    return name;
  });
  return names.join(".");
}

/** Follows a caller's path. */
export function followInput(root: LfbType, path: PathInput, field = "path"): { ids: number[]; type: LfbType } {
  const steps = typeof path === "string" ? splitPath(root, path) : checkArray(path, field);
  return forCaller(field, () => follow(root, steps));
}

/**
 * Finds a component or a row of a class, given by its ID or its name.
 * @throws RangeError, naming the step that leads nowhere.
 */
export function resolvePath(model: Model, lfbClass: number | string, path: PathInput): ResolvedPath {
  const root = findClass(model, lfbClass).type;
  const { ids, type } = followInput(root, path);
  return { ids, path: namePath(root, ids), type };
}
