// Flattens the PATH-DATA trees of a message, depth first, so the entries are in wire order.
import { Limit } from "../../assembly/shared/layout.js";
import { checkArray, checkObject } from "../common/arguments.js";
import type { DataTlv, ListedPath, MessageInit, PathDataInit, PathSelector } from "./types.js";

/**
 * Lists what a message says, path by path: one entry for each FULLDATA, SPARSEDATA, RESULT and EXTENDEDRESULT, and one
 * with no `data` for each PATH-DATA that has neither data nor paths inside it. A result that stands directly in its
 * operation has no IDs. Each entry owns its arrays; `data` and key values are those of the message, not copies.
 */
export function listPaths(message: Pick<MessageInit, "tlvs">): ListedPath[] {
  const entries: ListedPath[] = [];
  for (const select of checkArray(checkObject(message, "message").tlvs ?? [], "tlvs")) {
    if (select.kind !== "lfbSelect") continue;
    const { classId, instanceId } = select;
    for (const operation of select.operations ?? []) {
      if (operation.kind !== "operation") continue;
      const root: ListedPath = { classId, instanceId, operation: operation.type, ids: [], selectors: [] };
      listInside(operation.tlvs, root, 0, entries);
    }
  }
  return entries;
}

/** `here` is the path so far. Its arrays are stacks, which this leaves as it found them. */
function listInside(tlvs: PathDataInit["tlvs"] = [], here: ListedPath, depth: number, entries: ListedPath[]): void {
  for (const tlv of tlvs) {
    if (tlv.kind === "pathData") listPath(tlv, here, depth + 1, entries);
    else if (tlv.kind !== "unknown") entries.push(entryAt(here, tlv));
  }
}

function listPath(path: PathDataInit, here: ListedPath, depth: number, entries: ListedPath[]): void {
  const { ids, selectors = [] } = path;
  if (depth > Limit.PathDepth || here.ids.length + ids.length > Limit.PathIds) {
    throw new RangeError(`tlvs hold a path past the limit of ${Limit.PathDepth} levels or ${Limit.PathIds} IDs`);
  }
  for (const id of ids) here.ids.push(id);
  for (const selector of selectors) here.selectors.push({ ...selector, position: here.ids.length });

  const before = entries.length;
  listInside(path.tlvs, here, depth, entries);
  if (entries.length === before) entries.push(entryAt(here, undefined));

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
