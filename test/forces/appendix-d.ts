// Every request and response of RFC 5810 appendix D as bytes, worked out from Figures 10, 14, 17 and 20 with no help
// from the encoder: each length is written out. `paths` says the same as a flat list.
//
// The appendix's slips are mended: the operation of the results of cases 5 and 17B, the IDCounts of 8, 10, 13 and 16,
// the IDs of 17 (table6 is 8, and p2 and a2 are 2), and keys inside a FULLDATA (errata 2572 and 2573).
// The appendix names no class, IDs or values. Here CE 0x40000001 talks to FE 1 about class 1000, instance 1, and the
// correlator is the number of the case.
import { fromHex } from "../support/bytes.js";

export const CE = 0x40000001;
export const FE = 1;
export const CLASS_ID = 1000;

const [SET, SET_RESPONSE, DEL, DEL_RESPONSE, GET, GET_RESPONSE] = [1, 3, 5, 6, 7, 9];

const word = (value) => value.toString(16).padStart(8, "0");
const words = (...values) => values.map(word).join("");
const each = (items, write) => items.map(write).join(" ");

const full = (value) => ({ kind: "fullData", value: fromHex(value) });
const ok = { kind: "result", code: 0 };
const key = (position, value) => [{ kind: "keyInfo", keyId: 1, value: fromHex(value), position }];
const path = (operation, ids, data?, selectors = []) => ({ operation, ids, selectors, ...(data && { data }) });

const OK = "01140008 00000000";
const SIX_ROWS = [0, 1, 2, 3, 4, 5];
const ODD_ROWS = [1, 3, 5, 7, 9];
/** j1 and j2 of a row of table2. */
const row = (index) => words(0x100 + index, 0x200 + index);
const TABLE2 = words(0, 0x100, 0x200, 2, 0x102, 0x202);
const TABLE1 = words(0, 1, 2, 16, 3, 10);
/** Rows 0 to 3, with the names "a", "eth0", "" and "uplink". */
const TABLE3 = `00000000 0000000a 01120005 61000000  00000001 0000000b 01120008 65746830
                00000002 0000000c 01120004           00000003 0000000d 0112000a 75706c69 6e6b0000`;
/** Stands for the FE Object, which only a schema could lay out. */
const WHOLE_LFB = words(0x11, 0x22, 0x33);

const CASES = [
  {
    name: "1",
    request: ["00070010 0110000c 00000001 00000001", [path(GET, [1])]],
    response: ["00090018 01100014 00000001 00000001 01120008 0000002a", [path(GET_RESPONSE, [1], full(word(42)))]],
  },
  {
    name: "2",
    request: ["00010018 01100014 00000001 00000002 01120008 0000000a", [path(SET, [2], full(word(10)))]],
    response: [`00030018 01100014 00000001 00000002 ${OK}`, [path(SET_RESPONSE, [2], ok)]],
  },
  {
    name: "3",
    request: ["00070010 0110000c 00000001 00000004", [path(GET, [4])]],
    response: [`0009002c 01100028 00000001 00000004 0112001c ${TABLE2}`, [path(GET_RESPONSE, [4], full(TABLE2))]],
  },
  {
    name: "4",
    request: [
      `000100a0 0110009c 00000001 00000004 ${each(SIX_ROWS, (i) => `01100018 00000001 ${word(i)} 0112000c ${row(i)}`)}`,
      SIX_ROWS.map((i) => path(SET, [4, i], full(row(i)))),
    ],
    response: [
      `00030088 01100084 00000001 00000004 ${each(SIX_ROWS, (i) => `01100014 00000001 ${word(i)} ${OK}`)}`,
      SIX_ROWS.map((i) => path(SET_RESPONSE, [4, i], ok)),
    ],
  },
  {
    name: "5",
    request: [
      `00010040 0110003c 00000001 00000004 ${each([0, 2], (i) => `01100018 00000001 ${word(i)} 0112000c ${row(i)}`)}`,
      [0, 2].map((i) => path(SET, [4, i], full(row(i)))),
    ],
    response: [
      `00030038 01100034 00000001 00000004 ${each([0, 2], (i) => `01100014 00000001 ${word(i)} ${OK}`)}`,
      [0, 2].map((i) => path(SET_RESPONSE, [4, i], ok)),
    ],
  },
  {
    name: "6",
    request: ["00070014 01100010 00000002 00000004 00000000", [path(GET, [4, 0])]],
    response: [
      `00090020 0110001c 00000002 00000004 00000000 0112000c ${row(0)}`,
      [path(GET_RESPONSE, [4, 0], full(row(0)))],
    ],
  },
  {
    name: "7",
    request: [
      `00070058 01100054 00000001 00000004 ${each(SIX_ROWS, (i) => `0110000c 00000001 ${word(i)}`)}`,
      SIX_ROWS.map((i) => path(GET, [4, i])),
    ],
    response: [
      `000900a0 0110009c 00000001 00000004 ${each(SIX_ROWS, (i) => `01100018 00000001 ${word(i)} 0112000c ${row(i)}`)}`,
      SIX_ROWS.map((i) => path(GET_RESPONSE, [4, i], full(row(i)))),
    ],
  },
  {
    name: "8",
    request: [`00010020 0110001c 00000002 00000004 00000005 0112000c ${row(5)}`, [path(SET, [4, 5], full(row(5)))]],
    response: [`0003001c 01100018 00000002 00000004 00000005 ${OK}`, [path(SET_RESPONSE, [4, 5], ok)]],
  },
  {
    name: "9",
    request: ["00070010 0110000c 00000001 00000003", [path(GET, [3])]],
    response: [`0009002c 01100028 00000001 00000003 0112001c ${TABLE1}`, [path(GET_RESPONSE, [3], full(TABLE1))]],
  },
  {
    name: "10",
    request: [
      "00070020 0110001c 00010001 00000006 01110010 00000001 01120008 00000064",
      [path(GET, [6], undefined, key(1, word(100)))],
    ],
    response: [
      "00090028 01100024 00000002 00000006 0000000a 01120014 00000064 00000002 00000003 00000004",
      [path(GET_RESPONSE, [6, 10], full(words(100, 2, 3, 4)))],
    ],
  },
  {
    name: "11",
    request: [
      "00050024 01100020 00010001 00000004 01110014 00000001 0112000c 00000064 000000c8",
      [path(DEL, [4], undefined, key(1, words(100, 200)))],
    ],
    response: [`0006001c 01100018 00000002 00000004 0000000f ${OK}`, [path(DEL_RESPONSE, [4, 15], ok)]],
  },
  {
    name: "12",
    request: ["00070010 0110000c 00000001 00000005", [path(GET, [5])]],
    response: [`00090054 01100050 00000001 00000005 01120044 ${TABLE3}`, [path(GET_RESPONSE, [5], full(TABLE3))]],
  },
  {
    name: "13",
    request: [
      `00010020 0110001c 00000002 00000004 00000014 0112000c ${row(20)}
       00010034 01100030 00010001 00000003 01110010 00000001 01120008 0000000a
                01100014 00000001 00000002 01120008 00000014`,
      [path(SET, [4, 20], full(row(20))), path(SET, [3, 2], full(word(20)), key(1, word(10)))],
    ],
    response: [
      `00030028 01100024 00000002 00000004 00000014 01140014 00000000 0112000c ${row(20)}
       00030030 0110002c 00000002 00000003 00000010
                0110001c 00000001 00000002 01140010 00000000 01120008 00000014`,
      [
        path(SET_RESPONSE, [4, 20], { ...ok, value: fromHex(row(20)) }),
        path(SET_RESPONSE, [3, 16, 2], { ...ok, value: fromHex(word(20)) }),
      ],
    ],
  },
  {
    name: "14",
    request: [
      `00010178 01100174 00000001 00000006 ${each(
        ODD_ROWS,
        (i) => `01100048 00000001 ${word(i)} 01100014 00000001 00000001 01120008 00000064
                01100014 00000001 00000002 01120008 000000c8 01100014 00000001 00000003 01120008 0000012c`,
      )}`,
      ODD_ROWS.flatMap((i) => [1, 2, 3].map((j) => path(SET, [6, i, j], full(word(100 * j))))),
    ],
    response: [
      `00030178 01100174 00000001 00000006 ${each(
        ODD_ROWS,
        (i) => `01100048 00000001 ${word(i)} ${each([1, 2, 3], (j) => `01100014 00000001 ${word(j)} ${OK}`)}`,
      )}`,
      ODD_ROWS.flatMap((i) => [1, 2, 3].map((j) => path(SET_RESPONSE, [6, i, j], ok))),
    ],
  },
  {
    name: "15",
    request: [`00070020 0110001c 00000005 ${words(7, 10, 2, 4, 1)}`, [path(GET, [7, 10, 2, 4, 1])]],
    response: [
      `00090028 01100024 00000005 ${words(7, 10, 2, 4, 1)} 01120008 00000009`,
      [path(GET_RESPONSE, [7, 10, 2, 4, 1], full(word(9)))],
    ],
  },
  {
    name: "16",
    request: [
      `00070034 01100030 00010003 ${words(7, 10, 2)} 01110010 00000001 01120008 0000000a 0110000c 00000001 00000002`,
      [path(GET, [7, 10, 2, 2], undefined, key(3, word(10)))],
    ],
    response: [
      `00090030 0110002c 00000004 ${words(7, 10, 2, 11)} 01100014 00000001 00000002 01120008 0000004d`,
      [path(GET_RESPONSE, [7, 10, 2, 11, 2], full(word(77)))],
    ],
  },
  {
    name: "17A",
    request: [
      `00010068 01100064 00000002 00000008 0000000a
                  01100014 00000001 00000001 01120008 0000006f
                  01100040 00000002 00000002 00000014
                    01100014 00000001 00000001 01120008 000000de
                    0110001c 00000003 00000002 0000001e 00000001 01120008 0000014d`,
      table6(SET, (value) => full(word(value))),
    ],
    response: [
      `00030068 01100064 00000002 00000008 0000000a
                  01100014 00000001 00000001 ${OK}
                  01100040 00000002 00000002 00000014
                    01100014 00000001 00000001 ${OK}
                    0110001c 00000003 00000002 0000001e 00000001 ${OK}`,
      table6(SET_RESPONSE, () => ok),
    ],
  },
  {
    name: "17B",
    request: [
      `00010070 0110001c 00000003 ${words(8, 10, 1)} 01120008 0000006f
                01100024 00000005 ${words(8, 10, 2, 20, 1)} 01120008 000000de
                0110002c 00000007 ${words(8, 10, 2, 20, 2, 30, 1)} 01120008 0000014d`,
      table6(SET, (value) => full(word(value))),
    ],
    response: [
      `00030070 0110001c 00000003 ${words(8, 10, 1)} ${OK}
                01100024 00000005 ${words(8, 10, 2, 20, 1)} ${OK}
                0110002c 00000007 ${words(8, 10, 2, 20, 2, 30, 1)} ${OK}`,
      table6(SET_RESPONSE, () => ok),
    ],
  },
  {
    name: "18",
    classId: 1,
    request: ["0007000c 01100008 00000000", [path(GET, [])]],
    response: [`0009001c 01100018 00000000 01120010 ${WHOLE_LFB}`, [path(GET_RESPONSE, [], full(WHOLE_LFB))]],
  },
];

function table6(operation, data) {
  return [
    path(operation, [8, 10, 1], data(111)),
    path(operation, [8, 10, 2, 20, 1], data(222)),
    path(operation, [8, 10, 2, 20, 2, 30, 1], data(333)),
  ];
}

/** Puts an LFBselect and a common header round the operations: priority 4, all-or-none, and AlwaysACK on a Config. */
function frame(name, classId, [operations, paths], isResponse) {
  const type = (paths[0].operation >= GET ? 0x04 : 0x03) | (isResponse ? 0x10 : 0);
  const [sourceId, destinationId] = isResponse ? [FE, CE] : [CE, FE];
  const correlator = Number.parseInt(name, 10);
  const length = fromHex(operations).length;
  const flags = type === 0x03 ? 0xe0400000 : 0x20400000;
  const header = words(0x10000000 + (type << 16) + (36 + length) / 4, sourceId, destinationId, 0, correlator, flags);
  return {
    header: { type, sourceId, destinationId, correlator: BigInt(correlator) },
    bytes: fromHex(header + words(0x10000000 + 12 + length, classId, 1) + operations),
    paths: paths.map((entry) => ({ classId, instanceId: 1, ...entry })),
  };
}

/** `{ name, request, response }`, each of the two with its `header`, its `bytes` and its `paths`. */
export const APPENDIX_D = CASES.map(({ name, classId = CLASS_ID, request, response }) => ({
  name,
  request: frame(name, classId, request, false),
  response: frame(name, classId, response, true),
}));
