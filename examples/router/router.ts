// One router. A MessageSchedule times its HELLOs and a ForwardingQueue delays what it floods on. Datagrams that arrive
// in one turn of the event loop are scanned as one batch. A radio is imitated by sending each packet to a list of ports.

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createCodec, createWriter } from "routewire";
import { ForwardingQueue, MessageSchedule } from "routewire/jitter";
import { MessageType } from "routewire/manet";
import type { TimeRange } from "routewire/time";
import { HELLO_INTERVAL, NOTICE, type Received, readScan, writeHello, writeNotice } from "./messages.js";

const LOOPBACK = "127.0.0.1";
const MTU = 1452;
const MAX_JITTER = HELLO_INTERVAL / 8;
const EXPIRY_CHECK_MS = 25;

const now = (): number => performance.now() / 1000;

export class Router {
  readonly address: string;
  /** The ports of the routers that can hear this one. */
  readonly inRange: number[] = [];
  readonly neighbours = new Map<string, { symmetric: boolean; expires: number }>();
  /** The notices that are still valid, by originator and sequence number. It is the duplicate set too. */
  readonly notices = new Map<string, { expires: number }>();

  readonly #report: (event: string) => void;
  readonly #socket = createSocket("udp4");
  readonly #codec = createCodec();
  readonly #writer = createWriter({ mtu: MTU });
  #inbox: Uint8Array[] = [];
  #scanner: NodeJS.Immediate | undefined;
  #sweeper: NodeJS.Timeout | undefined;
  #sequence = 0;
  #stopped = false;

  // Whichever of these two falls due first takes what the other has waiting into its packet (RFC 5148 §5.3). The notices
  // themselves wait in the writer, so the queue holds only their sequence numbers.
  readonly #hellos: MessageSchedule = new MessageSchedule({
    interval: HELLO_INTERVAL,
    minInterval: HELLO_INTERVAL / 4,
    maxJitter: MAX_JITTER,
    send: () => {
      this.#queue.take();
      this.#transmit(true);
    },
  });
  readonly #queue: ForwardingQueue<number> = new ForwardingQueue({
    maxJitter: MAX_JITTER,
    combine: true,
    send: () => this.#transmit(this.#hellos.take()),
  });

  constructor(address: string, report: (event: string) => void) {
    this.address = address;
    this.#report = report;
  }

  /** Opens the socket, and returns the port that the system chose. */
  async listen(): Promise<number> {
    this.#socket.on("message", (datagram) => {
      this.#inbox.push(datagram);
      this.#scanner ??= setImmediate(() => this.#scanInbox());
    });
    await once(this.#socket.bind(0, LOOPBACK), "listening");
    return this.#socket.address().port;
  }

  start(): void {
    this.#hellos.start();
    this.#sweeper = setInterval(() => this.#expire(), EXPIRY_CHECK_MS);
  }

  flood(validity: readonly TimeRange[]): void {
    this.#sequence = (this.#sequence + 1) % 65_536;
    writeNotice(this.#writer, this.address, this.#sequence, validity);
    this.#queue.add([this.#sequence]);
    this.#report(`floods notice ${this.#sequence}`);
  }

  /** Falls silent without a word to its neighbours, and leaves no timer or socket behind. */
  stop(): void {
    if (this.#stopped) return;
    this.#stopped = true;
    this.#hellos.stop();
    this.#queue.stop();
    clearInterval(this.#sweeper);
    clearImmediate(this.#scanner);
    this.#socket.close();
  }

  /** Sends all that waits in the writer, with a HELLO behind it if one is due. */
  #transmit(withHello: boolean): void {
    if (withHello) writeHello(this.#writer, this.address, this.neighbours);
    const { bytes, offsets, lengths } = this.#writer.flush();
    for (const [index, offset] of offsets.entries()) {
      // The socket sends later, when the writer may have used its memory again.
      const packet = bytes.slice(offset, offset + lengths[index]);
      for (const port of this.inRange) this.#socket.send(packet, port, LOOPBACK);
    }
  }

  #scanInbox(): void {
    const batch = this.#inbox;
    this.#inbox = [];
    this.#scanner = undefined;
    for (const scan of this.#codec.scanPackets(batch)) {
      const faults = scan.errors.count + scan.timeErrors.count;
      if (faults > 0) this.#report(`ignores ${faults} malformed packets, messages or times`);
      for (const packet of readScan(scan)) this.#receive(packet, scan.bytes);
    }
  }

  #receive(packet: readonly Received[], bytes: Uint8Array): void {
    const onward: number[] = [];
    for (const message of packet) {
      if (message.originator === this.address || Number.isNaN(message.validity)) continue;
      if (message.type === MessageType.HELLO) this.#receiveHello(message);
      if (message.type !== NOTICE || !this.#receiveNotice(message)) continue;
      // A peer may send more than our own packets hold after their one octet of header.
      if (message.length >= MTU) this.#report(`cannot forward a notice of ${message.length} octets`);
      else if (this.#writer.forward(bytes, message.offset, message.length)) onward.push(message.sequence);
    }
    // One call for the whole packet, so that its messages share one delay.
    this.#queue.add(onward);
  }

  #receiveHello({ originator, links, interval, validity }: Received): void {
    const before = this.neighbours.get(originator);
    const symmetric = links.includes(this.address);
    this.neighbours.set(originator, { symmetric, expires: now() + validity });
    if (before?.symmetric === symmetric) return;
    this.#hellos.trigger();
    if (!before) this.#report(`hears ${originator}: a HELLO every ${interval} s, valid for ${validity} s`);
    if (symmetric) this.#report(`has a symmetric link to ${originator}`);
  }

  /** Returns whether the notice is new. */
  #receiveNotice({ originator, sequence, hops, validity }: Received): boolean {
    const id = `${sequence} of ${originator}`;
    if (this.notices.has(id)) return false;
    this.notices.set(id, { expires: now() + validity });
    this.#report(`gets notice ${id} at hop ${hops}: valid for ${validity} s`);
    return true;
  }

  #expire(): void {
    for (const [id, { expires }] of this.notices) if (expires <= now()) this.notices.delete(id);
    for (const [address, { expires }] of this.neighbours) {
      if (expires > now()) continue;
      this.neighbours.delete(address);
      this.#hellos.trigger();
      this.#report(`expires ${address}`);
    }
  }
}
