// The traffic counters of an instance (RFC 7408 §2.5). A message counts once, and whole, for each instance that it names.

import { ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import { readUint16, readUint32 } from "../../common/octets.js";
import { nextTlv } from "../../forces/decode.js";
import { Misfit } from "../errors.js";
import type { Instances } from "./aliases.js";
import type { Instance } from "./locate.js";
import { type Answer, chainOf } from "./respond.js";

/** Each direction has its messages, those of them with an error, and the octets of both, in this order. */
const enum Counters {
  Sent = 0,
  Received = 4,
  All = 8,
}

/** They wrap at 32 bits, as their type does. */
export function createCounters(): Uint32Array {
  return new Uint32Array(Counters.All);
}

function count({ traffic }: Instance, first: Counters, messages: number, octets: number, isError: boolean): void {
  traffic[first] += messages;
  traffic[first + 2] += octets;
  if (!isError) return;
  traffic[first + 1] += messages;
  traffic[first + 3] += octets;
}

export function countSent(instance: Instance, messages: number, octets: number, isError: boolean): void {
  count(instance, Counters.Sent, messages, octets, isError);
}

/** Counts a request and its response. They are errors for an instance if an operation on it failed. */
export function countExchange(
  state: Instances,
  request: Uint8Array,
  responses: readonly Uint8Array[],
  failures: readonly Answer[],
): void {
  let octets = 0;
  for (const { length } of responses) octets += length;
  const failed = failures.length > 0 ? new Set(failures.map(({ level }) => chainOf(level)[0].ids.join())) : undefined;
  // Most messages have one LFBselect, and need no set.
  const seen = nextTlv(request, ForcesSize.Header) < request.length ? new Set<Instance>() : undefined;
  for (let at: number = ForcesSize.Header; at < request.length; at = nextTlv(request, at)) {
    if (readUint16(request, at) !== ForcesTlv.LfbSelect) continue;
    const instance = state.instance(readUint32(request, at + 4), readUint32(request, at + 8));
    if (instance instanceof Misfit || seen?.has(instance)) continue;
    seen?.add(instance);
    const isError = failed?.has(`${instance.lfbClass.id},${instance.id}`) === true;
    count(instance, Counters.Received, 1, request.length, isError);
    count(instance, Counters.Sent, responses.length, octets, isError);
  }
}
