// The ForCES half of a survey: keeps a record for each pair of a CE and an FE, and pairs requests with responses.

import { ForcesHeader, ForcesSize } from "../../assembly/shared/wire.js";
import type { CapturedDatagram } from "../capture/types.js";
import type { Walk } from "../codec/walk.js";
import { readUint32 } from "../common/octets.js";
import { type Contents, contentsOf, failuresOf } from "../describe/forces-rows.js";
import { endpointText } from "../describe/forces-values.js";
import { Ack, MessageType, OperationType } from "../forces/constants.js";
import { isCeId, isFeId } from "../forces/endpoints.js";
import { teardownReasonName } from "../forces/names.js";
import { FlagShift } from "../forces/wire.js";
import type { Context } from "./context.js";
import { drawSeed, hashOf, viewOf } from "./hash.js";
import type { Association, Place, RequestFinding } from "./types.js";

/** A response may still be on its way for this many seconds, or twice as long as the slowest that the pair has shown. */
const PATIENCE = 3;
/** Seconds since 1970 are only this exact as a double. */
const CLOCK_NOISE = 2e-6;
/** The type of a response is that of its request plus this (RFC 5810 appendix A.1). */
const RESPONSE = 0x10;
/** Requests that are answered only if they fail are remembered this far back, to name them if they do. */
const MOST_OPTIONAL = 4096;
/** In a key, stands for a party that the request cannot name: a group, or an FE that has no ID yet. */
const ANYONE = -1;

interface Header {
  type: number;
  sourceId: number;
  destinationId: number;
  correlator: string;
  ack: number;
}

class Pair {
  era = -1;
  readonly record: Association;
  /** The latest frames of a teardown, of a Heartbeat that was answered, and of another request that was. */
  tornDown = 0;
  answeredBeat = 0;
  answeredOther = 0;

  constructor(ce: number, fe: number, first: Place) {
    const traffic = { messages: 0, octets: 0, retransmissions: 0 };
    const outcomes = { requests: 0, answered: 0, failed: 0, unanswered: 0, unconfirmed: 0, open: 0 };
    this.record = {
      ce,
      fe,
      state: "under way",
      reason: undefined,
      ...traffic,
      ...outcomes,
      slowest: undefined,
      ...first,
    };
  }

  /** The next file counts its frames from 1 again. */
  close(): void {
    this.tornDown = 0;
    this.answeredBeat = 0;
    this.answeredOther = 0;
  }
}

interface Request extends Header {
  pair: Pair;
  frame: number;
  time: number;
  /** Of its octets, to know it if it is sent again. */
  hash: number;
}

/** Read from the octets, because a response with a malformed body is a response all the same. */
function headerOf(bytes: Uint8Array): Header {
  const high = readUint32(bytes, ForcesHeader.Correlator);
  const low = readUint32(bytes, ForcesHeader.Correlator + 4);
  return {
    type: bytes[1],
    sourceId: readUint32(bytes, ForcesHeader.SourceId),
    destinationId: readUint32(bytes, ForcesHeader.DestinationId),
    correlator: `${high === 0 ? low : (BigInt(high) << 32n) | BigInt(low)}`,
    ack: readUint32(bytes, ForcesHeader.Flags) >>> FlagShift.Ack,
  };
}

const keyOf = (type: number, correlator: string, asker: number, asked: number): string =>
  [type, correlator, asker, asked].join();

/** The ACK flag that a message in effect has (RFC 5810 §6.1, §7.10). Nothing answers a TRCOMP (§4.3.1.2.2). */
function ackOf({ type, ack, sourceId }: Header, contents: () => Contents): number {
  if (type === MessageType.AssociationSetup || type === MessageType.Query) return Ack.AlwaysACK;
  if (type === MessageType.Heartbeat) return ack === Ack.AlwaysACK && isCeId(sourceId) ? ack : Ack.NoACK;
  if (type !== MessageType.Config || ack === Ack.NoACK) return Ack.NoACK;
  const { operations } = contents();
  return operations.length > 0 && operations.every((each) => each === OperationType.TRCOMP) ? Ack.NoACK : ack;
}

/** The type of the request that a message would answer. */
function requestTypeOf({ type, sourceId }: Header): number | undefined {
  if (type === MessageType.Heartbeat) return isFeId(sourceId) ? type : undefined;
  const { AssociationSetupResponse, ConfigResponse, QueryResponse } = MessageType;
  return type === AssociationSetupResponse || type === ConfigResponse || type === QueryResponse
    ? type - RESPONSE
    : undefined;
}

export class RequestSurvey {
  era = -1;
  private readonly seed = drawSeed();
  private readonly pairs = new Map<string, Pair>();
  private readonly open = new Map<string, Request>();
  private readonly optional = new Map<string, number>();

  constructor(private readonly context: Context) {}

  /** `run` is the batch that the walk is a chunk of. */
  add(walk: Walk, run: readonly CapturedDatagram[]): void {
    const { context } = this;
    const { messages, errors } = walk;
    for (let item = 0, row = 0, error = 0; item < messages.count + errors.count; item++) {
      const datagram = run[walk.first + item];
      context.moveTo(datagram);
      context.enlist(this);
      if (row < messages.count && messages.packet[row] === item) this.addMessage(walk, row++, datagram);
      else {
        context.findMalformed(datagram, errors.code[error++]);
        if (datagram.bytes.length >= ForcesSize.Header) this.answer(headerOf(datagram.bytes));
      }
    }
  }

  /** What is still open is unanswered if its time is up, if a later request was answered, or if the association ended. */
  close(): void {
    for (const request of this.open.values()) {
      const { pair, frame, time, type } = request;
      // Requests that are in flight together may be answered in any order.
      const isDue = !(this.context.latest - time < 2 * (pair.record.slowest ?? 0) - CLOCK_NOISE);
      const overtaken = isDue && (type === MessageType.Heartbeat ? pair.answeredBeat : pair.answeredOther) > frame;
      if (overtaken || this.isPast(request, this.context.latest)) this.giveUp(request);
      else pair.record.open++;
    }
    this.open.clear();
    this.optional.clear();
  }

  report(): Association[] {
    return [...this.pairs.values()].map(({ record }) => record).sort((a, b) => a.ce - b.ce || a.fe - b.fe);
  }

  private addMessage(walk: Walk, row: number, { bytes, retransmission }: CapturedDatagram): void {
    const header = headerOf(bytes);
    const pair = this.pairOf(header);
    if (pair === undefined) return;
    const { record } = pair;
    if (retransmission) {
      record.retransmissions++;
      return;
    }
    record.messages++;
    record.octets += bytes.length;
    const { type } = header;
    const ack = ackOf(header, () => contentsOf(walk, row));
    if (ack !== Ack.NoACK) this.ask({ ...header, ack }, pair, bytes);
    const requestType = requestTypeOf(header);
    if (requestType !== undefined) {
      const requestFrame = this.answer(header);
      const failures = type === MessageType.Heartbeat ? [] : failuresOf(contentsOf(walk, row));
      if (type === MessageType.AssociationSetupResponse) {
        record.state = failures.length > 0 ? "refused" : "established";
        record.reason = failures[0];
      }
      if (failures.length === 0) return;
      record.failed++;
      const finding = this.finding("failed", { ...header, type: requestType }, this.context);
      this.context.find({ ...finding, requestFrame, result: failures[0], failures: failures.length });
    } else if (type === MessageType.AssociationSetup) {
      record.state = "setting up";
      record.reason = undefined;
    } else if (type === MessageType.AssociationTeardown) {
      const { teardownReason } = contentsOf(walk, row);
      pair.tornDown = this.context.frame;
      record.state = "torn down";
      record.reason =
        teardownReason === undefined ? undefined : (teardownReasonName(teardownReason) ?? `${teardownReason}`);
    }
  }

  private pairOf({ sourceId, destinationId }: Header): Pair | undefined {
    const { context, pairs } = this;
    const isFromCe = isCeId(sourceId) || (!isFeId(sourceId) && isFeId(destinationId));
    const [ce, fe] = isFromCe ? [sourceId, destinationId] : [destinationId, sourceId];
    const key = `${ce} ${fe}`;
    let pair = pairs.get(key);
    if (pair === undefined) {
      if (!context.hasRoom("associations", pairs.size)) return undefined;
      pair = new Pair(ce, fe, context.place());
      pairs.set(key, pair);
    }
    context.enlist(pair);
    return pair;
  }

  private ask(header: Header, pair: Pair, bytes: Uint8Array): void {
    const { context, open, optional } = this;
    const { type, correlator, sourceId, destinationId, ack } = header;
    // RFC 5810 §7.5.1: an FE with the ID 0 asks for one, and the response goes to that.
    const asker = type === MessageType.AssociationSetup && sourceId === 0 ? ANYONE : sourceId;
    const key = keyOf(type, correlator, asker, isFeId(destinationId) || isCeId(destinationId) ? destinationId : ANYONE);
    if (ack === Ack.FailureACK) {
      if (optional.size === MOST_OPTIONAL) optional.clear();
      optional.set(key, context.frame);
      return;
    }
    const earlier = open.get(key);
    const hash = hashOf(viewOf(bytes), 0, bytes.length, this.seed);
    if (earlier !== undefined) {
      if (earlier.hash === hash && pair.tornDown < earlier.frame) {
        pair.record.retransmissions++;
        return;
      }
      // Two requests in flight with one correlator cannot be told apart, so the earlier is not judged.
      if (this.isPast(earlier, context.time)) this.giveUp(earlier);
      else pair.record.open++;
      open.delete(key);
    }
    pair.record.requests++;
    if (context.hasRoom("open requests", open.size))
      open.set(key, {
        type,
        correlator,
        sourceId,
        destinationId,
        ack,
        pair,
        frame: context.frame,
        time: context.time,
        hash,
      });
  }

  /** Closes the request that a message answers, and returns its frame. */
  private answer(header: Header): number | undefined {
    const { context, open } = this;
    const { correlator, sourceId, destinationId } = header;
    const type = requestTypeOf(header);
    if (type === undefined) return undefined;
    for (const asker of type === MessageType.AssociationSetup ? [destinationId, ANYONE] : [destinationId]) {
      for (const asked of [sourceId, ANYONE]) {
        const key = keyOf(type, correlator, asker, asked);
        const request = open.get(key);
        if (request === undefined) {
          if (this.optional.has(key)) return this.optional.get(key);
          continue;
        }
        const { pair, frame, time } = request;
        open.delete(key);
        pair.record.answered++;
        const wait = Math.round(1e6 * (context.time - time)) / 1e6;
        if (wait >= (pair.record.slowest ?? 0)) pair.record.slowest = wait;
        if (type === MessageType.Heartbeat) pair.answeredBeat = Math.max(pair.answeredBeat, frame);
        else pair.answeredOther = Math.max(pair.answeredOther, frame);
        return frame;
      }
    }
    return undefined;
  }

  private isPast({ pair, frame, time }: Request, now: number): boolean {
    return pair.tornDown > frame || now - time > Math.max(PATIENCE, 2 * (pair.record.slowest ?? 0));
  }

  private giveUp(request: Request): void {
    const kind = request.ack === Ack.SuccessACK ? "unconfirmed" : "unanswered";
    request.pair.record[kind]++;
    this.context.find(this.finding(kind, request, request));
  }

  private finding(kind: RequestFinding["kind"], header: Header, at: { frame: number; time: number }): RequestFinding {
    const { type, sourceId, destinationId, correlator } = header;
    const { file, frame, time } = this.context.place(at.frame, at.time);
    return { kind, frame, originator: endpointText(sourceId), file, time, type, sourceId, destinationId, correlator };
  }
}
