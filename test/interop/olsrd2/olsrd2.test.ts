// The built package against live olsrd2 routers, whose routing tables are the judge. It needs Linux, root, and ROUTEWIRE_OLSRD2.

import { verifyMessage } from "routewire/sign";
import { describe, it } from "vitest";
import { KEY } from "../../sign/support.js";
import { DAEMON, FAMILIES, lineOf } from "./network.js";
import { startRouter } from "./router.js";
import { SENDERS } from "./senders.js";

const PATIENCE = { timeout: 40_000, interval: 300 };
const VALIDITY = 6;

/** Addresses that share little, so that a few hundred fill several packets. */
function scattered(family, count, block) {
  return Array.from({ length: count }, (_, at) => {
    const [high, low] = [1 + (at % 199), 1 + ((at * 89) % 251)];
    return family === 4
      ? `${block}.${high}.${low}.${4 * (1 + (at % 61))}`
      : `2001:db8:${block}:${high}::${low}:${4 * (1 + (at % 2))}`;
  });
}

const among = (wanted, found) => wanted.filter((each) => found.includes(each)).length;
const via = (gateway, destinations) => Object.fromEntries(destinations.map((each) => [each, gateway]));

describe.skipIf(!DAEMON)("with olsrd2", () => {
  it.concurrent.for([
    [4, "203.0.113.0/24"],
    [6, "2001:db8:ffff::/48"],
  ])("the example announces a network over IPv%i, on its interface alone", async ([family, network], context) => {
    const { expect } = context;
    const line = await lineOf(4, family, context.onTestFinished);
    for (const node of [1, 2, 4]) line.startDaemon(node);
    const example = (name) => [process.execPath, "build/examples/neighbor/main.js", name, network];
    let printed = "";
    line.start(3, example("link2"), ["ignore", "pipe", "inherit"]).stdout.on("data", (text) => {
      printed += text;
    });
    const { address, source } = FAMILIES[family];
    await expect.poll(() => line.routes(2), PATIENCE).toMatchObject({ [network]: source(2, 3) });
    await expect.poll(() => line.routes(1), PATIENCE).toMatchObject({ [network]: source(1, 2) });
    expect(await line.routes(4)).toEqual({});

    // A second copy joins the group on the other interface, and the first must still not hear that link.
    line.start(3, example("link3"));
    await expect.poll(() => line.routes(4), PATIENCE).toMatchObject({ [network]: source(3, 3) });
    expect(printed).toContain(`${address(2, 2)} is symmetric`);
    expect(printed).not.toContain(address(3, 4));
  });

  // olsrd2 (1) - olsrd2 (2) - routewire (3) - olsrd2 (4)
  describe.for(Object.keys(SENDERS))("sending by %s", (sender) => {
    it.concurrent.for([4, 6])("routes by split messages over IPv%i, until they expire", async (family, context) => {
      const { expect } = context;
      const { address, source, lan } = FAMILIES[family];
      const line = await lineOf(4, family, context.onTestFinished);
      for (const node of [1, 2, 4]) line.startDaemon(node);
      const neighbors = scattered(family, family === 4 ? 500 : 200, 100);
      const prefixes = scattered(family, 400, 101).map((each) => `${each}/${family === 4 ? 30 : 126}`);
      const networks = prefixes.map((address, at) => ({ address, distance: 1 + (at % 3), metric: 1 + 40 * (at % 7) }));
      const { state, stop } = startRouter(line, 3, family, SENDERS[sender], {
        neighbors,
        networks,
        validity: VALIDITY,
      });
      context.onTestFinished(stop);
      const routes = (node) => expect.poll(() => line.routes(node), PATIENCE);
      const routedAt = (node) => async () => among(prefixes, Object.keys(await line.routes(node)));
      const knownAt = (node) => async () => among(neighbors, await line.twoHops(node));

      // Every part of our HELLOs and TCs was read, and the TCs were forwarded to router 1.
      await routes(2).toMatchObject(via(source(2, 3), [...prefixes, address(3, 3)]));
      await routes(4).toMatchObject(via(source(3, 3), [...prefixes, address(2, 3)]));
      await routes(1).toMatchObject(via(source(1, 2), prefixes));
      for (const node of [2, 4]) await expect.poll(knownAt(node), PATIENCE).toBe(neighbors.length);
      expect(Math.min(state.hello.packets, state.tc.packets)).toBeGreaterThan(1);
      // We read theirs, and forwarded them in both directions.
      await expect.poll(() => [...state.tcs.keys()], PATIENCE).toContain(address(1, 1));
      await routes(1).toMatchObject(via(source(1, 2), [lan(4)]));
      await routes(4).toMatchObject(via(source(3, 3), [lan(1), lan(2)]));
      const [first] = state.tcs.get(address(1, 1)).networks;
      expect(`${first.address}/${first.prefixLength}`).toBe(lan(1));
      if (sender === "objects") {
        const verdicts = state.echoes.map((bytes) => verifyMessage(bytes, { key: KEY, maxAge: 120 }).reason);
        expect(new Set(verdicts)).toEqual(new Set([undefined]));
      }

      // The daemon's timers tick ten times a second.
      const expectExpiry = async (count, { at }) => {
        await expect.poll(count, PATIENCE).toBe(0);
        expect((performance.now() - at) / 1000).toBeGreaterThan(VALIDITY - 0.2);
      };
      state.sendsTcs = false;
      await Promise.all([1, 2, 4].map((node) => expectExpiry(routedAt(node), state.tc)));
      expect(await knownAt(2)()).toBe(neighbors.length);
      state.sendsHellos = false;
      await Promise.all([2, 4].map((node) => expectExpiry(knownAt(node), state.hello)));
    });
  });
});
