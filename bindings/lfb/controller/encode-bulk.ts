// Requests of any size and number, in as many messages as it takes.

import { ForcesSize } from "../../../assembly/shared/wire.js";
import { checkFlag, checkOptions } from "../../common/arguments.js";
import type { OwnedBytes } from "../../common/octets.js";
import { TransactionPhase } from "../../forces/index.js";
import { roomBelow, sizeOf } from "../../forces/sizes.js";
import { forCaller } from "../errors.js";
import type { Model } from "../schema/model.js";
import type { Value } from "../schema/types.js";
import { checkValue, findMissing } from "../values/check-value.js";
import { isComplete } from "../values/value-writer.js";
import { chooseSparse } from "../values/values.js";
import { type LfbRequest, type RequestOptions, type ResolvedRequest, resolveRequests } from "./encode-request.js";
import { MessageFiller } from "./message-filler.js";
import { unpacked } from "./packed-rows.js";
import { WriteSplitter } from "./split-write.js";

/** The octets that an LFBselect has left for the value of a data TLV at this path, or below it. */
function roomAt({ ids, selectors }: ResolvedRequest["entry"]): number {
  let pathSize = ForcesSize.PathHeader + 4 * ids.length;
  // A key ends its PATH-DATA, and the path goes on in another.
  for (const key of selectors) if (key.kind === "keyInfo") pathSize += sizeOf(key) + ForcesSize.PathHeader;
  return roomBelow(pathSize);
}

function addRequest(filler: MessageFiller, { entry, write }: ResolvedRequest, packed: boolean): void {
  if (!write) {
    filler.add(entry);
    return;
  }
  const { type, field } = write;
  const { classId, instanceId, operation, ids, selectors } = entry;
  const splitter = (sparse: boolean) =>
    new WriteSplitter(roomAt(entry), sparse, packed, (below, data) => {
      filler.add({ classId, instanceId, operation, ids: [...ids, ...below], selectors, data });
    });
  if (!write.sparse && splitter(false).splitPacked(type, write.value)) return;
  const value = checkValue(type, unpacked(type, write.value, field), field);
  const split = (part: Value, sparse: boolean) =>
    forCaller(field, () => splitter(sparse).split({ below: [], type, value: part }));
  // FULLDATA cannot carry a union or an absent optional component. But to update an emptied table is to replace it.
  const isReplacement = !write.sparse && type.kind === "array" && !type.fixed;
  if (isReplacement && !isComplete(type, value) && findMissing(type, value) === undefined) {
    split(new Map(), false);
    split(value, true);
  } else split(value, chooseSparse(type, value, field, write.sparse));
}

/**
 * `encodeRequest` for values and lists of any size. Send the messages in order. Their correlators count up from
 * `options.correlator`, which is 1 by default. All-or-none holds within each message, and not across them, unless
 * `flags.atomicTransaction` makes them the steps of one transaction.
 * @throws RangeError or TypeError, naming the field. Every request is checked before any message is returned.
 */
export function encodeBulk(
  model: Model,
  requests: readonly LfbRequest[],
  options: Omit<RequestOptions, "into">,
): OwnedBytes[] {
  checkOptions(options, ["sourceId", "destinationId", "correlator", "flags", "keyFlag", "packed"]);
  const { sourceId, destinationId, correlator = 1, flags, keyFlag } = options;
  checkOptions(flags ?? {}, ["ack", "priority", "executionMode", "atomicTransaction", "transactionPhase"], "flags");
  const packed = checkFlag(options.packed, "packed");
  const { type, resolved } = resolveRequests(model, requests, packed);
  const filler = new MessageFiller({ type, sourceId, destinationId, correlator, flags }, keyFlag);
  for (const request of resolved) addRequest(filler, request, packed);
  return filler.finish((at, count) => {
    // RFC 5810 §4.3.1.2.2: only the first message may start a transaction, and only the last may end one.
    const keepsPhase = !flags?.atomicTransaction || at === (flags.transactionPhase ? count - 1 : 0);
    return {
      correlator: BigInt.asUintN(64, BigInt(correlator) + BigInt(at)),
      flags: keepsPhase ? flags : { ...flags, transactionPhase: TransactionPhase.MOT },
    };
  });
}
