// Four routers in a line, on loopback UDP: each hears only those next to it.
//
//   192.0.2.1 --- 192.0.2.2 --- 192.0.2.3 --- 192.0.2.4
//
// They find each other, the first floods a notice, and the last stops. Each step waits for the routers' own state, not
// for a fixed time, so a slow machine makes the run longer and changes nothing else.

import { EventEmitter, once } from "node:events";
import { Router } from "./router.js";

/** Distant routers hear of changes less often, so they keep a notice for longer (RFC 5497 §6). */
const NOTICE_VALIDITY = [
  { maxHops: 1, seconds: 60 },
  { maxHops: 2, seconds: 120 },
  { maxHops: 255, seconds: 240 },
];

const began = performance.now();
const events = new EventEmitter();
const giveUp = AbortSignal.timeout(60_000);

function report(address: string, event: string): void {
  console.log(`${((performance.now() - began) / 1000).toFixed(3)} s  ${address} ${event}`);
  events.emit("change");
}

async function until(done: () => boolean): Promise<void> {
  while (!done()) await once(events, "change", { signal: giveUp });
}

const addresses = ["192.0.2.1", "192.0.2.2", "192.0.2.3", "192.0.2.4"];
const routers = addresses.map((address) => new Router(address, (event) => report(address, event)));
const [first, , third, last] = routers;
const linked = (a: Router, b: Router) => a.neighbours.get(b.address)?.symmetric === true;

try {
  const ports = await Promise.all(routers.map((router) => router.listen()));
  routers.forEach((router, place) => {
    router.inRange.push(...ports.filter((_, other) => Math.abs(other - place) === 1));
    router.start();
  });
  await until(() => routers.slice(1).every((router, i) => linked(router, routers[i]) && linked(routers[i], router)));

  first.flood(NOTICE_VALIDITY);
  await until(() => routers.slice(1).every((router) => router.notices.size > 0) && linked(third, last));

  last.stop();
  // The system may now give that port to another program.
  third.inRange.pop();
  report(last.address, "stops");
  await until(() => !third.neighbours.has(last.address));
} finally {
  for (const router of routers) router.stop();
}
