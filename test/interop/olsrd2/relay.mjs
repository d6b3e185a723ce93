// Runs inside a namespace, and passes one interface's MANET datagrams to and from the test that started it.

import { createSocket } from "node:dgram";

const [name, family, own] = process.argv.slice(2);
const [group, zone, via] = family === "4" ? ["224.0.0.109", "", own] : ["ff02::6d", `%${name}`, `::%${name}`];
const socket = createSocket({ type: `udp${family}`, reuseAddr: true });

// An IPv4 socket hears the group on both interfaces, and each link has a /24.
const subnet = own.replace(/\d+$/, "");
socket.on("message", (bytes, { address }) => {
  if (family === "6" || address.startsWith(subnet)) process.send(bytes);
});
socket.bind(269, group + zone, () => {
  socket.addMembership(group, via);
  socket.setMulticastInterface(via);
  socket.setMulticastLoopback(false);
  process.on("message", (bytes) => socket.send(bytes, 269, group + zone));
});
process.on("disconnect", () => socket.close());
