// GET at one place: one answer, or the parts of a value that outgrows its TLV.

import { ResultCode, type TableRange } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { type Instances, readThrough, withTargets } from "./aliases.js";
import type { Dumper, Part } from "./dump.js";
import { doesNotExist, isReadable, type Place, tableAt } from "./locate.js";
import { emptyRange } from "./operations.js";
import { type Answer, chainOf, type Level, pathLevel } from "./respond.js";

/** `level` and `ids` are the path as it was asked for, which an alias may have led elsewhere. @throws Misfit */
export function answerGet(
  state: Instances,
  dumper: Dumper,
  place: Place,
  range: TableRange | undefined,
  level: Level,
  ids: readonly number[],
): Answer[] {
  if (!isReadable(place.permission)) throw new Misfit(ResultCode.E_PERM, `the access is ${place.permission}`);
  if (place.stored === undefined) throw doesNotExist();
  const [, operation] = chainOf(level);
  const pathSize = level.size - operation.size;
  const code = ResultCode.E_SUCCESS;
  // RFC 7391 §3.1: the rows of a range are always SPARSEDATA.
  const isRange = range !== undefined;
  const plain = isRange ? undefined : dumper.plainTable(state.store, place, pathSize, ids.length);
  if (plain?.length === 1) return [{ level, code, data: plain[0] }];
  const parts: Part[] = plain?.map((data) => ({ ids, data })) ?? [];
  if (!plain) {
    const value = range ? readRange(state, place, range) : readThrough(state, place, true);
    const data = dumper.whole(place.type, value, isRange, pathSize);
    if (data) return [{ level, code, data, isRange }];
    dumper.split(place.type, value, isRange, ids, parts);
  }
  const partOf = pathLevel(operation, ids);
  return parts.map((part) => ({ level: pathLevel(operation, part.ids), code, data: part.data, isRange, partOf }));
}

function readRange(state: Instances, place: Place, { start, end }: TableRange) {
  const { type, table } = tableAt(place);
  const rows = state.store.readRows(type, table, start, end, place.permission);
  if (rows.size === 0) throw emptyRange();
  return withTargets(state, place, rows, true);
}
