// Joins the OLSRv2 network on one interface, becomes a neighbour of its routers, and announces a network to them all.
// It is a leaf: it forwards nothing and installs no routes. UDP port 269 needs root.
//
//   npm run neighbor -- wlan0 203.0.113.0/24

import { createSocket } from "node:dgram";
import { BlockList } from "node:net";
import { networkInterfaces } from "node:os";
import { MessageSchedule } from "routewire/jitter";
import { DecodeError, decodePacket, fillPackets, type Message, MessageType } from "routewire/manet";
import { type HelloNeighborInit, makeHello, makeTc, readHello } from "routewire/olsr";

const [PORT, MTU, METRIC] = [269, 1232, 1000];
const [name, network = ""] = process.argv.slice(2);
const family = network.includes(":") ? "IPv6" : "IPv4";
const own = networkInterfaces()[name]?.filter((each) => each.family === family) ?? [];
const originator = own.find(({ scopeid }) => !scopeid)?.address ?? "";
if (network === "" || originator === "") {
  console.error("Usage: neighbor INTERFACE NETWORK. The interface needs a routable address of the network's family.");
  process.exit(2);
}

const [group, via] = family === "IPv4" ? ["224.0.0.109", originator] : [`ff02::6d%${name}`, `::%${name}`];
const socket = createSocket({ type: family === "IPv4" ? "udp4" : "udp6", reuseAddr: true });

// olsrd2 measures a link by the gaps in its packet sequence numbers, and takes no TC's routes over a link without them.
let packetCount = 0;
function send(messages: Message[]): void {
  const packets = fillPackets(messages, { mtu: MTU, sequence: packetCount % 65536 });
  packetCount += packets.length;
  for (const packet of packets) socket.send(packet, PORT, group);
}

/** By each address of a neighbour's interface. */
const links = new Map<string, { symmetric: boolean; until: number }>();

function sendHello(): void {
  for (const [address, { until }] of links) if (until < performance.now()) links.delete(address);
  // Every symmetric neighbour is made an MPR, so that it floods our TCs and advertises us.
  const neighbors = Array.from(links, ([address, { symmetric }]): HelloNeighborInit => {
    const link = symmetric ? "symmetric" : "heard";
    return { address, link, floodingMpr: symmetric, routingMpr: symmetric, metrics: { linkIn: METRIC } };
  });
  const interfaces = own.map(({ address }) => ({ address, sending: true }));
  const willingness = { flooding: 0, routing: 0 };
  send(
    makeHello({ originator, interval: 2, validity: 6, willingness, interfaces, neighbors }, { mtu: MTU, sequence: 0 }),
  );
}

// Starting from the clock makes the numbers of a restart newer than those that the routers remember.
let sequence = Math.floor(Date.now() / 1000);
function sendTc(): void {
  // olsrd2 stores a TC that comes before it has measured the link, and may then never make its routes.
  if (![...links.values()].some(({ symmetric }) => symmetric)) return;
  sequence = (sequence + 1) % 65536;
  const networks = [{ address: network, distance: 1, metric: 1 }];
  send(makeTc({ originator, sequence, ansn: sequence, interval: 5, validity: 15, networks }));
}

const hellos = new MessageSchedule({ interval: 2, minInterval: 0.5, maxJitter: 0.25, send: sendHello });
const tcs = new MessageSchedule({ interval: 5, minInterval: 1.25, maxJitter: 0.5, send: sendTc });

function receiveHello(message: Message, source: string): void {
  const hello = readHello(message);
  if (hello.addressLength !== (family === "IPv4" ? 4 : 16) || hello.originator === originator) return;
  const us = hello.neighbors.filter(({ address, link }) => link && own.some((each) => each.address === address));
  // RFC 7181 §17.2: a link is symmetric only once the neighbour has given its metric.
  const hearsUs = us.some(({ link, metrics }) => link !== "lost" && metrics.linkIn !== null);
  const sending = hello.interfaces.filter((each) => each.sending).map(({ address }) => address);
  for (const address of sending.length > 0 ? sending : [source]) {
    const before = links.get(address)?.symmetric;
    // A HELLO need not list every link, so one that leaves us out changes nothing.
    const symmetric = us.length === 0 ? before === true : hearsUs;
    links.set(address, { symmetric, until: performance.now() + 1000 * hello.validity });
    if (symmetric === before) continue;
    console.log(`${address} is ${symmetric ? "symmetric" : "heard"}`);
    hellos.trigger();
    tcs.trigger();
  }
}

// Node cannot bind an IPv4 socket to an interface, so senders outside the interface's subnets are ignored.
const onLink = new BlockList();
if (family === "IPv4") for (const { address, cidr } of own) onLink.addSubnet(address, Number(cidr?.split("/")[1]));

socket.on("message", (bytes, { address }) => {
  if (family === "IPv4" && !onLink.check(address)) return;
  try {
    const { messages } = decodePacket(bytes);
    for (const message of messages) if (message.type === MessageType.HELLO) receiveHello(message, address);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    console.error(`${address}: ${error.message}`);
  }
});
socket.bind(PORT, group, () => {
  socket.addMembership(group.split("%")[0], via);
  socket.setMulticastInterface(via);
  socket.setMulticastLoopback(false);
  hellos.start();
  tcs.start();
});
