// Remembers the latest DATA chunks in each direction of each association, to tell retransmissions.
//
// A direction is named by its ports and its verification tag, not by addresses: a multi-homed peer retransmits to
// another address, and a new association on the same ports has a new tag. Beside each TSN stands a fingerprint of
// the chunk, because tools that make captures often give every association the same tag and the same TSNs.

import { CaptureLimit } from "./numbers.js";

export interface Flow {
  readonly id: number;
  readonly ports: number;
  readonly tag: number;
  /** Pairs of TSN and fingerprint, placed by the TSN's low bits. It doubles as it fills. */
  ring: Int32Array;
}

const FIRST_TSNS = 8;
/** The ForCES header with its IDs and its correlator, and the start of the first TLV. */
const FINGERPRINT_OCTETS = 32;
const SHORTCUT_BITS = 6;

/** Never 0, which marks an empty place in a ring. */
function fingerprint(bytes: Uint8Array, start: number, end: number): number {
  let hash = end - start;
  const stop = Math.min(end, start + FINGERPRINT_OCTETS);
  for (let at = start; at < stop; at++) hash = Math.imul(hash, 0x01000193) ^ bytes[at];
  return hash || 1;
}

const placeOf = (ring: Int32Array, tsn: number): number => (tsn << 1) & (ring.length - 1);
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
    flow = this.flows.get(key);
    if (flow === undefined) {
      flow = { id: this.nextId++, ports, tag, ring: new Int32Array(2 * FIRST_TSNS) };
      this.tsns += FIRST_TSNS;
    }
    this.flows.delete(key);
    this.flows.set(key, flow);
    this.shortcuts[shortcut] = flow;
    this.makeRoom(flow);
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
    let place = placeOf(flow.ring, tsn);
    while (flow.ring[place + 1] !== 0 && flow.ring[place] !== tsn && flow.ring.length < 2 * CaptureLimit.FlowTsns) {
      // A TSN from beyond the window may replace the old one, however large the ring.
      if (Math.abs((tsn - flow.ring[place]) | 0) >= CaptureLimit.FlowTsns) break;
      this.grow(flow);
      place = placeOf(flow.ring, tsn);
    }
    const { ring } = flow;
    if (ring[place] === tsn && ring[place + 1] === print) return true;
    ring[place] = tsn;
    ring[place + 1] = print;
    return false;
  }

  private grow(flow: Flow): void {
    const old = flow.ring;
    const ring = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] === 0) continue;
      const place = placeOf(ring, old[at]);
      ring[place] = old[at];
      ring[place + 1] = old[at + 1];
    }
    flow.ring = ring;
    this.tsns += old.length / 2;
    this.makeRoom(flow);
  }

  private makeRoom(inUse: Flow): void {
    const isFull = (): boolean => this.flows.size > CaptureLimit.Flows || this.tsns > CaptureLimit.Tsns;
    if (!isFull()) return;
    for (const flow of this.flows.values()) {
      if (flow !== inUse) this.forget(flow);
      if (!isFull()) return;
    }
  }

  private forget(flow: Flow): void {
    this.flows.delete(`${flow.ports} ${flow.tag}`);
    this.tsns -= flow.ring.length / 2;
    const shortcut = shortcutOf(flow.ports, flow.tag);
    if (this.shortcuts[shortcut] === flow) this.shortcuts[shortcut] = undefined;
  }
}
