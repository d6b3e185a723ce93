// What check.ts must report. Plain JavaScript with node:assert, because `npm run runtimes` uses it without vitest.

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";

/** examples/line4.pcap, as counted apart from this library. test/platform/c-host.test.ts holds it to the corpus. */
export const LINE4 = {
  packets: 699,
  messages: 1114,
  messageTlvs: 4423,
  addresses: 7030,
  attributes: 15528,
  errors: 0,
  checksum: 1831004,
};

const ENTRIES = {
  oneDecodeError: true,
  js: "js",
  // RFC 5497 §5 with C = 1/1024 s: 1 s is 2^10 * C, so b = 10 and a = 0; and code 255 is 15 * 2^28 * C.
  time: [80, 15 * 2 ** 18],
  manet: LINE4.messages,
  manetSame: true,
  // RFC 7181 §6.2: above 256, metrics go in steps of 2.
  olsr: [{ address: "203.0.113.0", prefixLength: 24, distance: 2, metric: 258 }],
  // RFC 7182 §12.2.2: the algorithm, an empty key id, and the message with its timestamp.
  sign: [
    [
      ...createHmac("sha256", Buffer.of(1, 2, 3))
        .update("0303000103000e00080690010401020304", "hex")
        .digest(),
    ],
    true,
  ],
  // RFC 5148 §5.4: at most half the interval, and better a quarter.
  jitter: { allowed: 1, recommended: 0.5 },
  forces: 0x40000001,
  forcesSame: true,
  lfb: "A&B",
  capture: LINE4.packets,
};

const ALL = ["simd", "scalar", "js"];

/**
 * Throws unless just the backends in `plain` and `shared` loaded, each with the results that Node's JavaScript
 * kernel has in `reference`, and unless "auto" chose `auto`, and said why if that is not SIMD. Writers follow `plain`.
 */
export function assertReport(report, reference, { plain = ALL, shared = plain, auto = plain[0] } = {}) {
  const { results } = reference.plain.js;
  const written = reference.writers.js.results;
  assert.deepEqual(results.totals, LINE4);
  assert.deepEqual(results.wrongTables, []);
  // A writer fills packets in its own way, but they must say all that the originals did.
  assert.deepEqual({ ...written.totals, packets: LINE4.packets }, LINE4);
  for (const { backend, reason } of [report.auto, report.autoWriter]) {
    assert.equal(backend, auto, reason ?? undefined);
    assert.equal(reason === null, auto === "simd");
  }
  for (const [kind, loading, expected] of [
    ["plain", plain, { memory: "ArrayBuffer", results }],
    ["shared", shared, { memory: "SharedArrayBuffer", results }],
    ["writers", plain, { results: written }],
  ]) {
    for (const backend of ALL) {
      if (loading.includes(backend)) assert.deepEqual(report[kind][backend], { backend, ...expected });
      else assert.deepEqual(Object.keys(report[kind][backend]), ["error"], `${kind} ${backend} was not to load`);
    }
  }
  assert.deepEqual(report.entries, ENTRIES);
  assert.deepEqual(report.objects, reference.objects);
}
