// Walks the chunks of an SCTP packet. A DATA chunk is ForCES if a port or its payload protocol identifier says so:
// real traffic leaves the identifier 0, and other traffic may use other ports.

import { align, readUint16, readUint32 } from "../../common/octets.js";
import { type Ledger, Outcome } from "../ledger.js";
import { Sctp } from "../numbers.js";
import { SctpFlows } from "./sctp-flows.js";
import { SctpFragments } from "./sctp-fragments.js";

const enum Chunk {
  Data = 0,
  Init = 1,
  InitAck = 2,
  /** RFC 8260. */
  InterleavedData = 64,
}

function hasForcesPpid(bytes: Uint8Array, at: number): boolean {
  const ppid = readUint32(bytes, at);
  return ppid >= Sctp.ForcesPpid && ppid <= Sctp.ForcesPpid + 2;
}

export class SctpLayer {
  private readonly flows = new SctpFlows();
  private readonly fragments: SctpFragments;

  constructor(
    private readonly ledger: Ledger,
    private readonly ports: ReadonlySet<number>,
  ) {
    this.fragments = new SctpFragments(ledger);
  }

  /** The packet ends at `end`, and its captured part at `have`. */
  read(bytes: Uint8Array, packet: number, end: number, have: number): void {
    const { ledger, ports } = this;
    ledger.other("SCTP on other ports");
    if (packet + 4 > have) {
      this.ledger.packetEndsEarly("SCTP header", have < end);
      return;
    }
    const sourcePort = readUint16(bytes, packet);
    const destinationPort = readUint16(bytes, packet + 2);
    const onPort = ports.has(destinationPort) || ports.has(sourcePort);
    let ours = onPort;
    let at = packet + Sctp.HeaderLength;
    if (at > have && ours) {
      this.ledger.packetEndsEarly("SCTP header", have < end);
      return;
    }
    while (at < end) {
      const type = bytes[at];
      const hasDataHeader = type === Chunk.Data && at + Sctp.DataHeaderLength <= have;
      const isMessage = hasDataHeader && (onPort || hasForcesPpid(bytes, at + 12));
      ours ||= isMessage;
      const length = readUint16(bytes, at + 2);
      if (at + 4 > have || at + length > have) {
        if (ours) this.ledger.packetEndsEarly(isMessage ? "ForCES message" : "SCTP chunks", have < end);
        return;
      }
      if (length < (type === Chunk.Data ? Sctp.DataHeaderLength : 4)) {
        if (ours) ledger.damaged(`an SCTP chunk of type ${type} has the impossible length ${length}`);
        return;
      }
      if (isMessage) {
        this.readData(bytes, packet, at, at + length);
      } else if ((type === Chunk.Init || type === Chunk.InitAck) && length >= 8) {
        // The Initiate Tag is what packets in the other direction will carry.
        this.flows.restart(destinationPort, sourcePort, readUint32(bytes, at + 4) | 0);
      } else if (type === Chunk.InterleavedData && onPort) {
        ledger.unread("SCTP I-DATA", "the frame holds an SCTP I-DATA chunk (RFC 8260), and those are not read");
      }
      at += align(length);
    }
    if (ours) ledger.note(Outcome.Control);
  }

  end(): void {
    this.fragments.end();
  }

  private readData(bytes: Uint8Array, packet: number, chunk: number, end: number): void {
    const sourcePort = readUint16(bytes, packet);
    const destinationPort = readUint16(bytes, packet + 2);
    const flow = this.flows.find(sourcePort, destinationPort, readUint32(bytes, packet + 4) | 0);
    const tsn = readUint32(bytes, chunk + 4) | 0;
    const start = chunk + Sctp.DataHeaderLength;
    const repeated = this.flows.isRepeat(flow, tsn, bytes, start, end);
    const begins = (bytes[chunk + 1] & Sctp.BeginFlag) !== 0;
    const ends = (bytes[chunk + 1] & Sctp.EndFlag) !== 0;
    let message: Uint8Array | undefined = bytes.subarray(start, end);
    if (!(begins && ends)) {
      this.ledger.note(Outcome.Fragment);
      const stream = readUint16(bytes, chunk + 8);
      message = this.fragments.add({ flow: flow.id, stream, tsn, begins, ends, repeated, bytes: message });
    }
    if (message !== undefined) this.ledger.deliver("sctp", sourcePort, destinationPort, message, repeated);
  }
}
