// Rows of the use cases, and a class with a component of each kind and access mode.
import { array, components, keyed, library, ranged, rows, struct, union } from "../support.js";

export const pair = (index) => ({ j1: 0x100 + index, j2: 0x200 + index });
export const pairs = (...indices) => new Map(indices.map((index) => [index, pair(index)]));
export const table6 = (p1, a1, b1) => rows({ 10: { p1, p2: rows({ 20: { a1, a2: rows({ 30: { b1, b2: 4 } }) } }) } });
export const table5 = rows({ 10: { p1: 0, p2: rows({ 4: { x1: 9, x2: 0 }, 11: { x1: 10, x2: 77 } }) } });

export const SCHEMA = library(
  [
    ["level", ranged("uchar", 10, 20)],
    ["fixed", array("uchar", { length: 2 })],
    ["few", keyed("uint32", ["*"])],
    ["status", "uint32", { access: "read-only", defaultValue: 7 }],
    ["secret", "string[4]", { access: "write-only" }],
    ["count", "uint64", { access: "read-reset" }],
    ["go", "uchar", { access: "trigger-only" }],
    [
      "flows",
      array(
        struct(
          ["match", "uchar"],
          ["hits", "uchar", { access: "read-only" }],
          ["drops", "uchar", { access: "read-reset" }],
        ),
        { maxLength: 2 },
      ),
    ],
    ["either", union(["n", "uchar"], ["s", "string"])],
    [
      "extras",
      struct(
        ["maybe", "uchar", { optional: true }],
        ["list", array("uchar"), { optional: true }],
        ["usual", "uchar", { optional: true, defaultValue: 3 }],
      ),
    ],
    ["frozen", array("uchar"), { access: "read-only" }],
  ],
  { capabilities: components(["cap", struct(["x", "Five", { access: "read-write" }]), { id: 30 }]), eventBaseId: 60 },
  [{ name: "Five", type: "uchar", defaultValue: 5 }],
);
