// Remembers the latest DATA chunks in each direction of each association, to tell retransmissions.
//
// A direction is named by its ports and its verification tag, not by addresses: a multi-homed peer retransmits to
// another address, and a new association on the same ports has a new tag. Beside each TSN stands a fingerprint of
// the chunk, because tools that make captures often give every association the same tag and the same TSNs.

import { CaptureLimit } from "../numbers.js";

export interface Flow {
  readonly id: number;
  readonly ports: number;
  readonly tag: number;
  /** In rising order, as serial numbers compare, so that the usual chunk is only appended. */
  readonly tsns: number[];
  readonly fingerprints: number[];
}

/** The ForCES header with its IDs and its correlator, and the start of the first TLV. */
const FINGERPRINT_OCTETS = 32;
const SHORTCUT_BITS = 6;

function fingerprint(bytes: Uint8Array, start: number, end: number): number {
  let hash = end - start;
  const stop = Math.min(end, start + FINGERPRINT_OCTETS);
  for (let at = start; at < stop; at++) hash = Math.imul(hash, 0x01000193) ^ bytes[at];
  // Engines keep 31 bits without boxing them.
  return hash >> 1;
}

const isBefore = (one: number, other: number): boolean => ((one - other) | 0) < 0;

/** The first place whose TSN is not before this one. */
function placeOf(tsns: readonly number[], tsn: number): number {
  let low = 0;
  for (let high = tsns.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isBefore(tsns[middle], tsn)) low = middle + 1;
    else high = middle;
  }
  return low;
}

const shortcutOf = (ports: number, tag: number): number => Math.imul(ports ^ tag, 0x9e3779b1) >>> (32 - SHORTCUT_BITS);

export class SctpFlows {
  /** The least recently looked up comes first. */
  private readonly flows = new Map<string, Flow>();
  /** Spares most packets the making of a key. */
  private readonly shortcuts = new Array<Flow | undefined>(1 << SHORTCUT_BITS).fill(undefined);
  private tsns = 0;
  private nextId = 0;

  find(sourcePort: number, destinationPort: number, tag: number): Flow {
    const ports = (sourcePort << 16) | destinationPort;
    const shortcut = shortcutOf(ports, tag);
    let flow = this.shortcuts[shortcut];
    if (flow !== undefined && flow.ports === ports && flow.tag === tag) return flow;

    const key = `${ports} ${tag}`;
    flow = this.flows.get(key) ?? { id: this.nextId++, ports, tag, tsns: [], fingerprints: [] };
    this.flows.delete(key);
    this.flows.set(key, flow);
    this.shortcuts[shortcut] = flow;
    return flow;
  }

  /** A handshake announces this direction, so whatever had its name before is over. */
  restart(sourcePort: number, destinationPort: number, tag: number): void {
    const flow = this.flows.get(`${(sourcePort << 16) | destinationPort} ${tag}`);
    if (flow !== undefined) this.forget(flow);
  }

  /** Notes a chunk's user data, and returns whether it was seen before. */
  isRepeat(flow: Flow, tsn: number, bytes: Uint8Array, start: number, end: number): boolean {
    const print = fingerprint(bytes, start, end);
    const { tsns, fingerprints } = flow;
    if (tsns.length === 0 || isBefore(tsns[tsns.length - 1], tsn)) {
      tsns.push(tsn);
      fingerprints.push(print);
    } else {
      const place = placeOf(tsns, tsn);
      if (tsns[place] === tsn) {
        const same = fingerprints[place] === print;
        fingerprints[place] = print;
        return same;
      }
      tsns.splice(place, 0, tsn);
      fingerprints.splice(place, 0, print);
    }
    this.tsns++;
    if (tsns.length === 2 * CaptureLimit.FlowTsns) {
      tsns.splice(0, CaptureLimit.FlowTsns);
      fingerprints.splice(0, CaptureLimit.FlowTsns);
      this.tsns -= CaptureLimit.FlowTsns;
    }
    if (this.isFull()) this.makeRoom(flow);
    return false;
  }

  private isFull(): boolean {
    return this.flows.size > CaptureLimit.Flows || this.tsns > CaptureLimit.Tsns;
  }

  private makeRoom(inUse: Flow): void {
    for (const flow of this.flows.values()) {
      if (flow !== inUse) this.forget(flow);
      if (!this.isFull()) return;
    }
  }

  private forget(flow: Flow): void {
    this.flows.delete(`${flow.ports} ${flow.tag}`);
    this.tsns -= flow.tsns.length;
    const shortcut = shortcutOf(flow.ports, flow.tag);
    if (this.shortcuts[shortcut] === flow) this.shortcuts[shortcut] = undefined;
  }
}
