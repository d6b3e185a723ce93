// Two controllers and a forwarding element, over loopback sockets.
//
//   npm run failover
//
// The primary loads routes in a transaction and subscribes to two events. Then it stops without a word, as in a crash.
// The element misses its heartbeats and turns to the backup, which finds the routes and the subscriptions in place.

import { EventEmitter, once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { ControlElement, ForwardingElement, formatValue, type LfbRequest, standardLibrary } from "routewire/lfb";
import { attach } from "./wire.js";

const [FE, PRIMARY, BACKUP] = [1, 0x4000_0001, 0x4000_0002];
const ROUTES = 20_000;
const libraries = [standardLibrary("BaseLFBLibrary")];
const table = { lfbClass: "IPv4UcastLPM", path: "IPv4PrefixTable" };
const nameOf = (id: number) => (id === PRIMARY ? "primary" : "backup");

const news = new EventEmitter();
const giveUp = AbortSignal.timeout(60_000);
/** Resolves when a controller next hears of an association or of that event. */
const next = (id: number, what: string) => once(news, `${id} ${what}`, { signal: giveUp });

/** A CE that listens for its one FE. `stop` silences it, and leaves its connection open. */
async function startController(id: number) {
  let socket: Socket | undefined;
  let isRunning = true;
  const ce = new ControlElement({
    id,
    elements: [FE],
    libraries,
    associations: true,
    send: (bytes) => isRunning && socket?.write(bytes),
    onAssociation: (_, associated) => associated && news.emit(`${id} association`),
    onEvent({ event, type, value, path }) {
      console.log(`${nameOf(id)}: ${path} ${type && value ? formatValue(type, value) : ""}`);
      news.emit(`${id} ${event}`);
    },
  });
  const server = createServer((accepted) => {
    socket?.destroy();
    socket = attach(accepted, ce, () => socket === accepted && ce.lose(FE));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  function stop(): void {
    isRunning = false;
    ce.close();
    server.close();
  }
  return { ce, port: (server.address() as AddressInfo).port, stop };
}

const [primary, backup] = await Promise.all([PRIMARY, BACKUP].map(startController));

// The element connects to a CE when it first has something to send it.
const sockets = new Map<number, Socket>();
function socketTo(id: number): Socket {
  const socket =
    sockets.get(id) ??
    attach(connect((id === PRIMARY ? primary : backup).port, "127.0.0.1"), fe, () => {
      sockets.delete(id);
      association.lose(id);
    });
  sockets.set(id, socket);
  return socket;
}

const fe = new ForwardingElement({
  id: FE,
  controllers: [PRIMARY, BACKUP],
  libraries,
  send: (bytes, id) => socketTo(id).write(bytes),
});
for (const lfbClass of ["EtherPHYCop", table.lfbClass]) fe.addInstance(lfbClass, 1);
const association = fe.associate({ onChange: (state, id) => console.log(`element: ${state}, ${nameOf(id)}`) });

const set = (lfbClass: string, path: string, value: LfbRequest["value"]): LfbRequest => ({
  operation: "SET",
  lfbClass,
  path,
  value,
});

try {
  await next(PRIMARY, "association");
  // 10.0.0.0/24, 10.0.1.0/24 and so on. They take two messages, and the element installs all or none.
  const routes = Array.from({ length: ROUTES }, (_, row) => ({
    IPv4Address: Uint8Array.of(10, row >> 8, row & 255, 0),
    Prefixlen: 24,
    ECMPFlag: false,
    DefaultRouteFlag: false,
    Reserved: 0,
    HopSelector: row % 8,
  }));
  await primary.ce.transact([[FE, [set(table.lfbClass, table.path, routes)]]]);
  console.log(`primary: committed ${ROUTES} routes`);

  const results = await primary.ce.request(FE, [
    set("EtherPHYCop", "events.PHYPortStatusChanged", { registration: 1 }),
    set("FEPO", "events.PrimaryCEDown", { registration: 1 }),
    // Keep forwarding when the CE is lost, and give it up after 2,000 ms of silence.
    set("FEPO", "CEFailoverPolicy", 1),
    set("FEPO", "CEHDI", 2000),
  ]);
  if (results.some(({ resultCode }) => resultCode !== 0)) throw new Error("the element refused a setting");

  fe.set("EtherPHYCop", 1, "OperStatus", "Up");
  await next(PRIMARY, "PHYPortStatusChanged");

  console.log("primary: stops");
  primary.stop();
  await next(BACKUP, "PrimaryCEDown");

  const [{ value }] = await backup.ce.request(FE, [{ operation: "GET", ...table, properties: true }]);
  console.log(`backup: finds ${(value as { entryCount: number }).entryCount} routes`);
  fe.set("EtherPHYCop", 1, "OperStatus", "Down");
  await next(BACKUP, "PHYPortStatusChanged");
} finally {
  association.close();
  for (const socket of sockets.values()) socket.end();
  for (const controller of [primary, backup]) controller.stop();
}
