// Just enough of an OLSRv2 router to stand between daemons: it greets and advertises them, and forwards their TCs.

import { decodePacket, encodeMessage } from "routewire/manet";
import { readHello, readTc } from "routewire/olsr";
import { FAMILIES } from "./network.js";

const METRICS = { linkIn: 1000, linkOut: 1000, neighborIn: 1000, neighborOut: 1000 };

/** `extras` are the `neighbors` to claim in its HELLOs and the `networks` to announce, with the `validity` of both. */
export function startRouter(line, node, family, makeSender, extras) {
  const { address, source, length } = FAMILIES[family];
  const originator = address(node, node);
  const state = {
    sendsHellos: true,
    sendsTcs: true,
    /** When the latest were sent, and the fewest packets that one took. */
    hello: { at: 0, packets: Infinity },
    tc: { at: 0, packets: Infinity },
    /** The latest TC of each daemon, and the bytes of our own TCs as daemons forwarded them. */
    tcs: new Map(),
    echoes: [],
  };
  const seen = new Set();

  const links = line.linksOf(node).map((link) => {
    const command = [process.execPath, "test/interop/olsrd2/relay.mjs", `link${link}`, `${family}`, source(link, node)];
    const relay = line.start(node, command, ["ignore", "ignore", "inherit", "ipc"]);
    const own = [...new Set([address(link, node), source(link, node)])];
    return { relay, own, sender: makeSender(), peer: undefined, symmetric: false };
  });

  function send({ relay, sender }, kind, data) {
    const packets = sender[kind](data);
    if (kind !== "forward")
      state[kind] = { at: performance.now(), packets: Math.min(state[kind].packets, packets.length) };
    // A relay that has been stopped takes nothing more.
    for (const packet of packets) relay.send(packet, () => {});
  }

  function receive(link, message) {
    if (message.type === 0) {
      link.peer = readHello(message);
      link.symmetric = link.peer.neighbors.some((each) => link.own.includes(each.address) && each.metrics.linkIn);
      return;
    }
    const tc = readTc(message);
    if (tc.originator === originator) state.echoes.push(encodeMessage(message));
    else if (!seen.has(`${tc.originator} ${tc.sequence}`)) {
      seen.add(`${tc.originator} ${tc.sequence}`);
      state.tcs.set(tc.originator, tc);
      if (links.every(({ symmetric }) => symmetric))
        for (const each of links) send(each, "forward", encodeMessage(message));
    }
  }

  for (const link of links) {
    link.relay.on("message", (bytes) => {
      for (const message of decodePacket(bytes).messages) if (message.addressLength === length) receive(link, message);
    });
  }

  function sendHello(link) {
    const interfaces = links.flatMap((each) => each.own.map((address) => ({ address, sending: each === link })));
    const { symmetric } = link;
    const neighbors = (link.peer?.interfaces ?? [])
      .filter(({ sending }) => sending)
      .map(({ address }) => ({
        address,
        link: symmetric ? "symmetric" : "heard",
        floodingMpr: symmetric,
        routingMpr: symmetric,
        metrics: METRICS,
      }));
    for (const address of extras.neighbors)
      neighbors.push({ address, neighbor: "symmetric", metrics: { neighborIn: 9, neighborOut: 9 } });
    // The router behind each other interface, so that this one needs us as its MPR.
    for (const other of links.filter((each) => each !== link && each.symmetric)) {
      neighbors.push({
        address: other.peer.originator,
        neighbor: "symmetric",
        metrics: { neighborIn: 9, neighborOut: 9 },
      });
    }
    send(link, "hello", { originator, interval: 1, validity: extras.validity, interfaces, neighbors });
  }

  let ansn = 0;
  function sendTcs() {
    const neighbors = links.map(({ peer }) => ({
      address: peer.originator,
      originator: true,
      routable: true,
      metric: 1000,
    }));
    const { validity, networks } = extras;
    // The gap leaves a sequence number for each part.
    const tc = { originator, sequence: 100 * ++ansn, ansn, interval: 1, validity, neighbors, networks };
    for (const link of links) send(link, "tc", tc);
  }

  const timer = setInterval(() => {
    if (state.sendsHellos) links.forEach(sendHello);
    if (state.sendsTcs && links.every(({ symmetric }) => symmetric)) sendTcs();
  }, 1000);
  return { state, stop: () => clearInterval(timer) };
}
