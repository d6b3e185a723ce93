// Builds PATH-DATA trees from whole paths. Order matters to an FE, so only neighbours share a prefix.
// A path is cut into steps, each an ID with the selectors that follow it, and only whole steps are shared, never a
// path's last. So a selector stays beside its table's ID, no PATH-DATA mixes data with paths, and sharing adds no
// PATH-DATA without IDs: the trees have the shapes of RFC 5810 appendix D, which any peer should read.

import { Limit } from "../../assembly/shared/layout.js";
import { ForcesOperation, ForcesSize } from "../../assembly/shared/wire.js";
import { checkArray, checkBytes, checkInteger, checkObject, show } from "../common/arguments.js";
import { operationName } from "./names.js";
import { sizeOfAll } from "./sizes.js";
import type { DataTlv, LfbSelect, Operation, Path, PathData, PathEntry, Selector } from "./types.js";
import { isPropertyOperation } from "./usage.js";
import { MAX_TLV_LENGTH, MAX_UINT32 } from "./wire.js";
import { ItemError, within } from "./writer.js";

interface Step {
  /** Absent where a selector follows no ID of its own. */
  id: number | undefined;
  selectors: Selector[] | undefined;
}

interface Route {
  steps: Step[];
  /** How many levels the path needs by itself: a PATH-DATA must end at each step that has selectors. */
  levels: number;
  data: DataTlv | undefined;
}

/**
 * Builds the nested PATH-DATA of one operation. Neighbours share their common prefix, selectors included, and the
 * order is kept. The trees hold the `data` objects that were given, not copies.
 */
export function nestPaths(paths: readonly Path[]): PathData[] {
  return nest(mapPaths(paths, toRoute), 0, 0);
}

/**
 * Builds a message's `tlvs` from entries such as `listPaths` gives, in their order. Neighbours share an LFBselect, an
 * operation and a prefix where they can, and what outgrows one LFBselect goes on in another. COMMIT, TRCOMP and
 * COMMIT-RESPONSE have no path, so their entries have no IDs.
 */
export function groupPaths(paths: readonly PathEntry[]): LfbSelect[] {
  return group(paths, () => true);
}

/**
 * `groupPaths` for a controller. In an operation on properties no prefix is shared, because there an ID that is alone in
 * a nested PATH-DATA names a property (RFC 5812 §8.4).
 */
export function groupRequests(paths: readonly PathEntry[]): LfbSelect[] {
  return group(paths, (operation) => !isPropertyOperation(operation));
}

function group(paths: readonly PathEntry[], sharesPrefixes: (operation: number) => boolean): LfbSelect[] {
  const routes = mapPaths(paths, toEntryRoute);
  const selects: LfbSelect[] = [];
  let room = 0;
  for (let first = 0, end = 1; first < paths.length; first = end++) {
    const { classId, instanceId, operation: type } = paths[first];
    while (type <= ForcesOperation.LastWithPaths && end < paths.length && sameTarget(paths[first], paths[end])) end++;
    for (const [operation, size] of toOperations(type, routes.slice(first, end), sharesPrefixes(type))) {
      let select = selects.at(-1);
      if (select?.classId !== classId || select.instanceId !== instanceId || size > room) {
        select = { kind: "lfbSelect", classId, instanceId, operations: [] };
        selects.push(select);
        room = MAX_TLV_LENGTH - ForcesSize.LfbSelectHeader;
      }
      select.operations.push(operation);
      room -= size;
    }
  }
  return selects;
}

function sameTarget(a: PathEntry, b: PathEntry): boolean {
  return a.classId === b.classId && a.instanceId === b.instanceId && a.operation === b.operation;
}

/**
 * One operation with its size, or several if it must be halved to fit an LFBselect.
 * A lone path that is too long is left for the encoder to refuse.
 */
function toOperations(type: number, routes: Route[], isShared: boolean): [Operation, number][] {
  const { data } = routes[0];
  const bare = data?.kind === "result" || data?.kind === "extendedResult" ? [data] : [];
  const trees = () => (isShared ? nest(routes, 0, 0) : routes.map((route) => unshared(route, 0)));
  const tlvs = type <= ForcesOperation.LastWithPaths ? trees() : bare;
  const size = ForcesSize.TlvHeader + sizeOfAll(tlvs);
  if (size <= MAX_TLV_LENGTH - ForcesSize.LfbSelectHeader || routes.length === 1) {
    return [[{ kind: "operation", type, tlvs }, size]];
  }
  const half = routes.length >>> 1;
  return toOperations(type, routes.slice(0, half), isShared).concat(toOperations(type, routes.slice(half), isShared));
}

function mapPaths<T extends Path>(paths: readonly T[], convert: (path: T) => Route): Route[] {
  return Array.from(checkArray(paths, "paths"), (path, index) => {
    checkObject(path, `paths[${index}]`);
    try {
      return convert(path);
    } catch (error) {
      throw within(`paths[${index}]`, error);
    }
  });
}

function toEntryRoute(entry: PathEntry): Route {
  checkInteger(entry.classId, "classId", 0, MAX_UINT32);
  checkInteger(entry.instanceId, "instanceId", 0, MAX_UINT32);
  const type = checkInteger(entry.operation, "operation", 1, ForcesOperation.TransactionComplete);
  const route = toRoute(entry);
  if (type <= ForcesOperation.LastWithPaths) return route;
  const kind = route.data?.kind;
  const answers = type === ForcesOperation.CommitResponse;
  if (route.steps.length > 0 || (answers ? kind !== "result" && kind !== "extendedResult" : kind !== undefined)) {
    throw new ItemError(`is a ${operationName(type)}, which has no path and ${answers ? "one result" : "no data"}`);
  }
  return route;
}

function toRoute({ ids, selectors = [], data }: Path): Route {
  if (checkArray(ids, "ids").length > Limit.PathIds) {
    throw new RangeError(`ids make a path of ${ids.length} IDs, past the limit of ${Limit.PathIds}`);
  }
  const steps: Step[] = [];
  let taken = 0;
  const takeIds = (count: number): void => {
    for (; taken < count; taken++) {
      steps.push({ id: checkInteger(ids[taken], `ids[${taken}]`, 0, MAX_UINT32), selectors: undefined });
    }
  };

  let levels = 0;
  for (const [index, given] of checkArray(selectors, "selectors").entries()) {
    const { position, ...selector } = checkObject(given, `selectors[${index}]`);
    takeIds(checkInteger(position, `selectors[${index}].position`, taken, ids.length));
    if (selector.kind === "keyInfo") checkBytes(selector.value, `selectors[${index}].value`);
    else if (selector.kind !== "tableRange") {
      throw new TypeError(`selectors[${index}].kind must be "keyInfo" or "tableRange", not ${show(given.kind)}`);
    }
    let step = steps.at(-1);
    if (step === undefined || step.selectors?.some(({ kind }) => kind === selector.kind)) {
      step = { id: undefined, selectors: undefined };
      steps.push(step);
    }
    step.selectors ??= [];
    if (step.selectors.push(selector) === 1) levels++;
  }
  takeIds(ids.length);
  if (steps.at(-1)?.selectors === undefined) levels++;
  if (levels > Limit.PathDepth) {
    throw new RangeError(`selectors need ${levels} levels of PATH-DATA, past the limit of ${Limit.PathDepth}`);
  }
  if (data !== undefined) checkData(data);
  return { steps, levels, data };
}

/** Only what is needed to measure it. The encoder checks the rest. */
function checkData(data: DataTlv): void {
  const { kind } = checkObject(data, "data");
  if (data.kind === "fullData") checkBytes(data.value, "data.value");
  else if (data.kind === "sparseData") {
    for (const [index, ilv] of checkArray(data.ilvs, "data.ilvs").entries()) {
      checkBytes(ilv?.value, `data.ilvs[${index}].value`);
    }
  } else if (kind !== "result" && kind !== "extendedResult") {
    throw new TypeError(`data.kind must be "fullData", "sparseData", "result" or "extendedResult", not ${show(kind)}`);
  }
}

/** The trees for routes that agree before step `from`. Sharing has so far added `added` levels to each. */
function nest(routes: readonly Route[], from: number, added: number): PathData[] {
  const trees: PathData[] = [];
  for (let first = 0, end = 1; first < routes.length; first = end++) {
    const route = routes[first];
    const joins = (other: Route): boolean => shares(route, other, from) && hasRoom(other, from, added);
    if (hasRoom(route, from, added)) while (end < routes.length && joins(routes[end])) end++;
    if (end - first === 1) {
      trees.push(unshared(route, from));
      continue;
    }
    const run = routes.slice(first, end);
    let to = from + 1;
    while (!route.steps[to - 1].selectors && run.every((other) => shares(route, other, to))) to++;
    const tree = toPathData(route.steps, from, to);
    tree.tlvs = nest(run, to, tree.selectors.length > 0 ? added : added + 1);
    trees.push(tree);
  }
  return trees;
}

/** Whether sharing this step keeps the route within the depth limit. A step with selectors ends a level anyway. */
function hasRoom(route: Route, step: number, added: number): boolean {
  return route.levels + added < Limit.PathDepth || route.steps[step]?.selectors !== undefined;
}

function shares(a: Route, b: Route, step: number): boolean {
  if (step + 1 >= a.steps.length || step + 1 >= b.steps.length || a.steps[step].id !== b.steps[step].id) return false;
  const { selectors: left = [] } = a.steps[step];
  const { selectors: right = [] } = b.steps[step];
  return left.length === right.length && left.every((selector, index) => sameSelector(selector, right[index]));
}

function sameSelector(a: Selector, b: Selector): boolean {
  if (a.kind === "tableRange") return b.kind === a.kind && a.start === b.start && a.end === b.end;
  if (b.kind !== a.kind || a.keyId !== b.keyId || a.value.length !== b.value.length) return false;
  return a.value === b.value || a.value.every((octet, index) => octet === b.value[index]);
}

/** The rest of one route, in as few levels as its selectors allow. */
function unshared(route: Route, from: number): PathData {
  const { steps, data } = route;
  let to = Math.min(from + 1, steps.length);
  while (to < steps.length && !steps[to - 1].selectors) to++;
  const tree = toPathData(steps, from, to);
  if (to < steps.length) tree.tlvs.push(unshared(route, to));
  else if (data !== undefined) tree.tlvs.push(data);
  return tree;
}

function toPathData(steps: readonly Step[], from: number, to: number): PathData {
  const ids: number[] = [];
  for (let index = from; index < to; index++) {
    const { id } = steps[index];
    if (id !== undefined) ids.push(id);
  }
  return { kind: "pathData", ids, selectors: steps[to - 1]?.selectors ?? [], tlvs: [] };
}
