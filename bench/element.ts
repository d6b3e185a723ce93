// The forwarding element's tables: one request among many rows, and a whole load and dump.

import { readFileSync } from "node:fs";
import { decodeMessage } from "routewire/forces";
import {
  createModel,
  encodeRequest,
  ForwardingElement,
  type LfbRequest,
  parseLibrary,
  readBulk,
  readPaths,
  standardLibrary,
} from "routewire/lfb";
import { each } from "./objects.js";
import { importBaseline } from "./outside.js";
import { checkEqual, mediansOf, race, ratioOf } from "./race.js";
import { benchSubscriptions } from "./subscriptions.js";
import { type Setting, seededRandom } from "./traffic.js";

const header = { sourceId: 0x40000001, destinationId: 1 };

function benchRequests({ effort, quick, results }: Setting): void {
  const libraries = [parseLibrary(readFileSync("examples/use-cases.xml"))];
  const lfbClass = "UseCases";
  const rowOf = (index: number, j2: number): Record<string, number> => ({ j1: 7 * index, j2, j3: 0, j4: 0 });
  const sizes = quick ? [100, 1000] : [10_000, 100_000];
  const elements = sizes.map((rows) => {
    const fe = new ForwardingElement({ id: header.destinationId, controllers: [header.sourceId], libraries });
    fe.addInstance(lfbClass, 1);
    for (let index = 0; index < rows; index++) fe.set(lfbClass, 1, ["table4", index], rowOf(index, 0));
    return fe;
  });
  const requests: Record<string, (index: number) => LfbRequest> = {
    "set one row": (index) => ({ operation: "SET", lfbClass, path: ["table4", index], value: rowOf(index, 1) }),
    "find one row by key": (index) => ({ operation: "GET", lfbClass, path: ["table4", { key: { j1: 7 * index } }] }),
  };
  for (const [name, request] of Object.entries(requests)) {
    const contenders = elements.map((fe, at) => {
      const random = seededRandom(at);
      const indexes = Array.from({ length: 2000 }, () => Math.floor(sizes[at] * random()));
      const messages = indexes.map((index) => encodeRequest(fe.model, [request(index)], header));
      checkEqual(name, [readPaths(fe.model, decodeMessage(fe.handle(messages[0])[0]))[0].path, `table4.${indexes[0]}`]);
      return [`${sizes[at].toLocaleString("en")} rows`, each(messages, (bytes) => fe.handle(bytes))] as const;
    });
    const laps = race(Object.fromEntries(contenders), 2000, effort);
    const [[smaller, first], [larger, second]] = Object.entries(laps);
    results.figures.push({ table: "ForwardingElement, µs for each request", name, values: mediansOf(laps, 1000) });
    results.ratios.push({ name: `${name} of ${larger}: time taken`, against: smaller, ...ratioOf(second, first) });
  }
}

/** Routes are SET row by row into a new element, which is then asked for its whole table. */
async function benchLoad({ effort, quick, baseline, results }: Setting): Promise<void> {
  const libraries = [standardLibrary("BaseLFBLibrary")];
  const model = createModel(libraries);
  const lfbClass = "IPv4UcastLPM";
  const random = seededRandom(5810);
  const sets = Array.from({ length: quick ? 200 : 20_000 }, (_, index): LfbRequest => {
    const IPv4Address = Uint8Array.of(10, index >> 8, index, 0);
    const value = {
      IPv4Address,
      Prefixlen: 24,
      ECMPFlag: random() < 0.1,
      DefaultRouteFlag: false,
      Reserved: 0,
      HopSelector: Math.floor(1000 * random()),
    };
    return { operation: "SET", lfbClass, path: ["IPv4PrefixTable", index], value };
  });
  const table = { lfbClass, path: "IPv4PrefixTable" };
  const get = encodeRequest(model, [{ operation: "GET", ...table }], header);
  const builds: Record<string, typeof ForwardingElement> = { ms: ForwardingElement };
  if (baseline !== undefined)
    builds.baseline = (
      await importBaseline<{ ForwardingElement: typeof ForwardingElement }>(baseline, "lfb")
    ).ForwardingElement;

  for (const size of [1, 100]) {
    const messages = Array.from({ length: sets.length / size }, (_, at) =>
      encodeRequest(model, sets.slice(size * at, size * (at + 1)), header),
    );
    const contenders = Object.entries(builds).map(([name, Element]) => {
      const load = (): Uint8Array[] => {
        const fe = new Element({ id: header.destinationId, controllers: [header.sourceId], libraries });
        fe.addInstance(lfbClass, 1);
        for (const bytes of messages) fe.handle(bytes);
        return fe.handle(get);
      };
      return [name, load] as const;
    });
    const name = `${sets.length.toLocaleString("en")} row SETs, ${size} in a message, and one dump`;
    const dumps = contenders.map(([, load]) => load());
    checkEqual(name, dumps);
    checkEqual(name, [(readBulk(model, table, dumps[0]) as Map<number, unknown>).size, sets.length]);
    const laps = race(Object.fromEntries(contenders), 1, effort);
    results.figures.push({ table: "ForwardingElement, a whole load", name, values: mediansOf(laps, 1e6) });
    if (baseline !== undefined)
      results.ratios.push({ name, against: "the baseline", target: 3, ...ratioOf(laps.baseline, laps.ms) });
  }
}

export async function benchElement(setting: Setting): Promise<void> {
  benchRequests(setting);
  benchSubscriptions(setting);
  await benchLoad(setting);
}
