// Elements and controllers joined by wires with no delay, on a virtual clock.
import { decodeMessage, MessageType } from "../../bindings/forces/index.js";
import { VirtualClock } from "../../bindings/jitter/simulation/virtual.js";
import { ControlElement, ForwardingElement } from "../../bindings/lfb/index.js";
import { gauges, useCases } from "./support.js";

export const [A, B, C] = [0x40000001, 0x40000002, 0x40000003];
export const GAUGE = 70001;
const NAMES = Object.fromEntries(
  Object.entries(MessageType).map(([name, type]) => [type, name.replace("Association", "")]),
);
const nameOf = (id) => ({ [A]: "A", [B]: "B", [C]: "C" })[id] ?? id;

/** Lets the promises that are settled run. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

export class Network {
  readonly clock = new VirtualClock();
  readonly nodes = new Map();
  /** Every message that was sent, with its bytes and time. */
  readonly sent = [];
  readonly notices = [];
  /** Whether a message is lost on its way. */
  drops = (_message) => false;

  /** Nothing reaches these IDs or leaves them. */
  cut(...ids) {
    this.drops = ({ sourceId, destinationId }) => ids.includes(sourceId) || ids.includes(destinationId);
  }

  readonly send = (bytes, to) => {
    const message = decodeMessage(bytes);
    this.sent.push({ ...message, bytes, time: this.clock.now() });
    const node = [...this.nodes.values()].find(({ id }) => id === to) ?? this.nodes.get(0);
    if (node && !this.drops(message)) for (const reply of node.handle(bytes)) this.send(reply, message.sourceId);
  };

  #shared(libraries = []) {
    const onNotice = (notice) => this.notices.push(notice);
    return { clock: this.clock, send: this.send, onNotice, libraries: [useCases, gauges, ...libraries] };
  }

  element(id, { libraries, ...options } = {}) {
    const fe = new ForwardingElement({ id, controllers: [A, B], ...this.#shared(libraries), ...options });
    for (const lfbClass of [1000, GAUGE]) fe.addInstance(lfbClass, 1);
    this.nodes.set(id, fe);
    return fe;
  }

  controller(id, { libraries, ...options } = {}) {
    const ce = new ControlElement({ id, elements: [1, 2, 3], ...this.#shared(libraries), ...options });
    this.nodes.set(id, ce);
    return ce;
  }

  /** What has been sent since the last call, as "time from>to Type", without the types that match `skip`. */
  take(skip = /Query|Config/) {
    const lines = this.sent.splice(0).map(({ time, sourceId, destinationId, type, flags, tlvs }) => {
      const more =
        type === MessageType.Heartbeat && flags.ack ? "?" : tlvs[0]?.code === undefined ? "" : ` ${tlvs[0].code}`;
      return `${Math.round(time * 1000) / 1000} ${nameOf(sourceId)}>${nameOf(destinationId)} ${NAMES[type]}${more}`;
    });
    return lines.filter((line) => !skip.test(line));
  }
}
