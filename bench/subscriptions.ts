// What a write to a forwarding element pays for subscriptions that it does not touch.

import { encodeBulk, encodeRequest, ForwardingElement, type LfbRequest, type Library, readEvents } from "routewire/lfb";
import { each } from "./objects.js";
import { checkEqual, mediansOf, race, ratioOf } from "./race.js";
import type { Setting } from "./traffic.js";

const header = { sourceId: 0x40000001, destinationId: 1 };
const lfbClass = "Gauges";
const WRITES = 2000;

const library: Library = {
  name: lfbClass,
  classes: [
    {
      id: 2000,
      name: lfbClass,
      components: [{ id: 1, name: "levels", type: { kind: "array", element: "uint32" } }],
      eventBaseId: 60,
      events: [
        { id: 1, name: "Changed", target: ["levels", "row"], condition: "changed", reports: [["levels", "row"]] },
      ],
    },
  ],
};

const set = (path: LfbRequest["path"], value: LfbRequest["value"]): LfbRequest => ({
  operation: "SET",
  lfbClass,
  path,
  value,
});

/** The writes go to the first rows of a table, and the subscriptions are for rows that follow those. */
export function benchSubscriptions({ effort, quick, results }: Setting): void {
  const counts = [0, 1, quick ? 1000 : 100_000];
  const contenders = counts.map((count) => {
    const fe = new ForwardingElement({ id: 1, controllers: [header.sourceId], libraries: [library] });
    fe.addInstance(lfbClass, 1);
    fe.set(lfbClass, 1, "levels", Array<number>(WRITES + Math.max(...counts)).fill(0));
    const subscriptions = Array.from({ length: count }, (_, at) =>
      set(["events", "Changed", WRITES + at], { registration: 1 }),
    );
    for (const bytes of count > 0 ? encodeBulk(fe.model, subscriptions, header) : []) fe.handle(bytes);
    const write = (row: number, value: number) => encodeRequest(fe.model, [set(["levels", row], value)], header);
    const reports = (row: number) => readEvents(fe.model, fe.handle(write(row, 7))).length;
    checkEqual("events of the last subscribed row, and of another", [
      [reports(WRITES + count - 1), reports(0)],
      [Math.min(count, 1), 0],
    ]);
    // Each row is written twice, so that every write changes its value.
    const messages = Array.from({ length: WRITES }, (_, at) => write(at >> 1, at & 1));
    return [`${count.toLocaleString("en")} subscribed`, each(messages, (bytes) => fe.handle(bytes))] as const;
  });
  const laps = race(Object.fromEntries(contenders), WRITES, effort);
  const [, [few, first], [many, second]] = Object.entries(laps);
  const name = "set a row that has no subscription";
  results.figures.push({
    table: "ForwardingElement, µs by the rows that are subscribed to",
    name,
    values: mediansOf(laps, 1000),
  });
  results.ratios.push({ name: `${name}, with ${many}: time taken`, against: few, ...ratioOf(second, first) });
}
