// Exchanges with the class of test/vectors/element/events.xml, each step with the leaves that the RFCs' text calls for:
// those of the response, and then those of the notifications. The RFCs leave the order of those open, so they are sorted.
import { expect, it } from "vitest";
import {
  ABT,
  byRange,
  COMMIT,
  DEL,
  EOT,
  full,
  GET,
  GET_PROP,
  gauges,
  ilv,
  leaves,
  MOT,
  message,
  path,
  SET,
  SET_PROP,
  SOT,
  select,
  setUp,
  sparse,
  TRCOMP,
  useCases,
  words,
} from "../support.js";

const GAUGE = 70001;
const number = (...values) => full(words(...values));
const set = (ids, ...values) => SET(path(ids, number(...values)));
const property = (ids, value) => SET_PROP(path(ids, number(value)));
const get = (...ids) => GET(path(ids));
const is = (at, ...values) => `${at} =${words(...values)}`;
const [level, load] = [1, 2].map((id) => (value, ...reports) => [set([id], value), {}, `${id} 00`, ...reports]);
const QUERY = { type: 4 };
const aim = (ids, classId = GAUGE) => [
  SET_PROP(path([7], sparse(ilv(2, words(classId)), ilv(3, words(1)), ilv(4, words(...ids))))),
  {},
  "7 00",
];

it.each([
  [
    "a staged write is seen by no Query and no event, and an abort drops it (RFC 5810 §4.3.1.2.2)",
    [property([50, 1, 2], 1), {}, "50.1.2 00"],
    [set([1], 5), SOT, "1 00"],
    [set([3, 1], 1, 2), MOT, "3.1 00"],
    [get(1) + get(3, 1), QUERY, is("1", 0), "3.1 09"],
    [COMMIT(), ABT, " 00"],
    [COMMIT(), EOT, " 12"],
    [get(1) + get(3), QUERY, is("1", 0), "3 ="],
  ],
  [
    "a commit reports once, and so does its undoing; a Config between them stays",
    [property([50], 1), {}, "50 00"],
    [set([1], 5) + set([3, 9], 7, 0), SOT, "1 00", "3.9 00"],
    [set([1], 6), MOT, "1 00"],
    [COMMIT(), EOT, " 00", is("50.1", 6), is("50.4.9", 7, 0)],
    [SET(path([4], full("6162"))), {}, "4 00"],
    [COMMIT(), ABT, " 00", is("50.1", 0), is("50.5.9", 0)],
    [get(4), QUERY, "4 =6162"],
    [COMMIT(), ABT, " 00"],
  ],
  [
    "TP means nothing without AT, and TRCOMP needs no flags (RFC 5810 §6.1, Figure 7)",
    [set([1], 1), { phase: 3 }, "1 00"],
    [set([2], 2), SOT, "2 00"],
    [COMMIT(), EOT, " 00"],
    [TRCOMP(), {}],
    [COMMIT(), ABT, " 00"],
    [get(1) + get(2), QUERY, is("1", 1), is("2", 2)],
  ],
  [
    "a step is checked for access and length, and a subscription can be staged",
    [set([5], 1), SOT, "5 0c"],
    [COMMIT(), ABT, " 00"],
    [SET(path([4], full("61".repeat(17)))), SOT, "4 0f"],
    [COMMIT(), ABT, " 00"],
    [property([50, 1], 1), SOT, "50.1 00"],
    level(1),
    [GET_PROP(path([50, 1, 2])), QUERY, is("50.1.2", 0)],
    [COMMIT(), EOT, " 00"],
    level(2, is("50.1", 2)),
  ],
  [
    "the properties of a table and a string (RFC 5812 §4.8.2, §4.8.3)",
    [GET_PROP(path([3])), QUERY, `3 =03${words(0, 0, 0)}`],
    [set([3], 0, 1, 1, 1, 1, 1, 7, 1, 1) + SET(path([4], full("c3a961"))), {}, "3 00", "4 00"],
    [GET_PROP(path([3]), path([4])), QUERY, `3 =03${words(3, 7, 2)}`, `4 =03${words(3, 16)}`],
    [
      GET_PROP(path([3], path([2]), path([3]), path([4])), path([4, 3])),
      QUERY,
      is("3.2", 3),
      is("3.3", 7),
      is("3.4", 2),
      is("4.3", 16),
    ],
    [property([4, 3], 99), {}, "4.3 0c"],
    [SET_PROP(path([3], sparse(ilv(2, words(9))))), {}, "3 0c"],
  ],
  [
    "two thresholds with hysteresis on one value (RFC 5812 §4.8.5.2)",
    load(50),
    [SET_PROP(path([50, 2], full("03", words(1, 80, 10, 0, 0)))), {}, "50.2 00"],
    [
      property([50, 3, 3], 20) + property([50, 3, 4], 5) + property([50, 3, 2], 7),
      {},
      "50.3.3 00",
      "50.3.4 00",
      "50.3.2 00",
    ],
    load(80),
    load(81, is("50.2", 81, 0)),
    load(71),
    load(90),
    load(70),
    load(81, is("50.2", 81, 0)),
    load(20),
    load(19, is("50.3", 19)),
    load(24),
    load(0),
    load(100, is("50.2", 100, 0)),
    load(0, is("50.3", 0)),
  ],
  [
    "a count of 1 reports every other change (RFC 5812 §4.8.5.3)",
    [SET_PROP(path([50, 1], path([2], number(1)), path([5], number(1)))), {}, "50.1.2 00", "50.1.5 00"],
    level(1, is("50.1", 1)),
    level(1),
    level(2),
    level(3, is("50.1", 3)),
    level(4),
    [GET_PROP(path([50, 1])), QUERY, `50.1 =03${words(1, 0, 0, 1, 0)}`],
  ],
  [
    "only what stands is reported, in each execution mode and with any ACK flag (RFC 5810 §4.3.1.1)",
    [property([50, 1], 1), {}, "50.1 00"],
    [set([1], 1) + set([5], 1), {}, "1 ff", "5 0c"],
    [set([1], 2) + set([5], 1) + set([1], 3), { mode: 2 }, "1 00", "5 0c", "1 ff", is("50.1", 2)],
    [set([5], 1) + set([1], 4), { mode: 3 }, "5 0c", "1 00", is("50.1", 4)],
    [set([1], 5), { ack: 0 }, is("50.1", 5)],
    [property([50, 1], 0) + set([5], 1), {}, "50.1 ff", "5 0c"],
    level(6, is("50.1", 6)),
  ],
  [
    "one row is subscribed to, and a range or a whole table deletes each row (RFC 5812 §4.7.6.4)",
    [property([50, 4, 100], 1) + property([50, 5], 1), {}, "50.4.100 00", "50.5 00"],
    [set([3], 99, 1, 2, 100, 3, 4, 101, 5, 6), {}, "3 00", is("50.4.100", 3, 4)],
    [DEL(byRange([3], 0, 99)), {}, "3 00", is("50.5.99", 0)],
    [DEL(path([3])), {}, "3 00", is("50.5.100", 0), is("50.5.101", 0)],
    [DEL(path([3, 100])), {}, "3.100 0b"],
  ],
  [
    "a write through an alias fires the target's event, and its row may go (RFC 5812 §4.5.6)",
    [property([50, 1], 1) + set([3, 4], 8, 9), {}, "50.1 00", "3.4 00"],
    aim([1]),
    [set([7], 3), {}, "7 00", is("50.1", 3)],
    aim([3, 4, 2]),
    [get(7), QUERY, is("7", 9)],
    [DEL(path([3, 4])), {}, "3.4 00"],
    [get(7), QUERY, "7 09"],
    aim([4]),
    [set([7], 1), {}, "7 10"],
    aim([7]),
    [get(7), QUERY, "7 10"],
  ],
])("%s", (_, ...steps) => {
  const { fe } = setUp(useCases, { libraries: [useCases, gauges] });
  fe.addInstance(GAUGE, 1);
  function answer([operations, { type = 3, ...header }]) {
    const replies = fe.handle(message(type, select(GAUGE, 1, operations), header));
    const firstEvent = replies.findLastIndex((bytes) => bytes[1] !== 5) + 1;
    return [...leaves(replies.slice(0, firstEvent)), ...leaves(replies.slice(firstEvent)).sort()];
  }
  expect(steps.map(answer)).toEqual(steps.map((step) => step.slice(2)));
});
