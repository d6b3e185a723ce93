// Flattens the PATH-DATA trees of a message, depth first, so the entries are in wire order.
import { Limit } from "../../assembly/shared/layout.js";
import { checkArray, checkObject } from "../common/arguments.js";
import type { DataTlv, LfbSelectInit, ListedPath, MessageInit, PathDataInit, PathSelector } from "./types.js";

/**
 * Lists what a message says, path by path: one entry for each FULLDATA, SPARSEDATA, RESULT and EXTENDEDRESULT, and one
 * with no `data` for each PATH-DATA that has neither data nor paths inside it. A result that stands directly in its
 * operation has no IDs. Each entry owns its arrays; `data` and key values are those of the message, not copies.
 */
export function listPaths(message: Pick<MessageInit, "tlvs">): ListedPath[] {
  const entries: ListedPath[] = [];
  visitPaths(message, (entry) => entries.push(entry));
  return entries;
}

/** Gets an entry, the PATH-DATA that it lies in, outermost first, and its LFBselect. `trail` holds only for the call. */
type Visit = (entry: ListedPath, trail: readonly PathDataInit[], select: LfbSelectInit) => void;

/** `listPaths`, for a caller that also needs to know how the paths were nested. */
export function visitPaths(message: Pick<MessageInit, "tlvs">, visit: Visit): void {
  for (const select of checkArray(checkObject(message, "message").tlvs ?? [], "tlvs")) {
    if (select.kind !== "lfbSelect") continue;
    const { classId, instanceId } = select;
    for (const operation of select.operations ?? []) {
      if (operation.kind !== "operation") continue;
      const here: ListedPath = { classId, instanceId, operation: operation.type, ids: [], selectors: [] };
      listInside(operation.tlvs, { here, trail: [], select, visit });
    }
  }
}

/** `here` is the path so far. Its arrays and `trail` are stacks, which each level leaves as it found them. */
interface Walk {
  readonly here: ListedPath;
  readonly trail: PathDataInit[];
  readonly select: LfbSelectInit;
  readonly visit: Visit;
}

/** Returns whether it found anything. */
function listInside(tlvs: PathDataInit["tlvs"] = [], walk: Walk): boolean {
  let found = false;
  for (const tlv of tlvs) {
    if (tlv.kind === "unknown") continue;
    found = true;
    if (tlv.kind === "pathData") listPath(tlv, walk);
    else walk.visit(entryAt(walk.here, tlv), walk.trail, walk.select);
  }
  return found;
}

function listPath(path: PathDataInit, walk: Walk): void {
  const { here, trail } = walk;
  const { ids, selectors = [] } = path;
  if (trail.push(path) > Limit.PathDepth || here.ids.length + ids.length > Limit.PathIds) {
    throw new RangeError(`tlvs hold a path past the limit of ${Limit.PathDepth} levels or ${Limit.PathIds} IDs`);
  }
  for (const id of ids) here.ids.push(id);
  for (const selector of selectors) here.selectors.push({ ...selector, position: here.ids.length });

  if (!listInside(path.tlvs, walk)) walk.visit(entryAt(here, undefined), trail, walk.select);

  trail.pop();
  for (let left = ids.length; left > 0; left--) here.ids.pop();
  for (let left = selectors.length; left > 0; left--) here.selectors.pop();
}

function entryAt(here: ListedPath, data: DataTlv | undefined): ListedPath {
  const { classId, instanceId, operation } = here;
  const ids = here.ids.slice();
  const selectors: PathSelector[] = here.selectors.slice();
  if (data === undefined) return { classId, instanceId, operation, ids, selectors };
  return { classId, instanceId, operation, ids, selectors, data };
}
