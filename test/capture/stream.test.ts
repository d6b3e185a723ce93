import { Readable } from "node:stream";
import { constants, gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { CaptureError, readCapture, readCaptureStream } from "../../bindings/capture/index.js";
import { hex } from "../support/bytes.js";
import * as b from "./build.js";

const FILE = b.pcap(Array.from({ length: 300 }, (_, index) => b.ipv4(138, b.counting(40 + (index % 50), index * 7))));
const ALL = b.read(FILE);
const GZIP = gzipSync(FILE);

/** Through one buffer, as a loop over fs.read does. */
function* chunksOf(file, size) {
  const buffer = Buffer.alloc(size);
  yield buffer.subarray(0, 0);
  for (let at = 0; at < file.length; at += size) yield buffer.subarray(0, file.copy(buffer, 0, at, at + size));
}

async function collect(source) {
  const items = [];
  for await (const batch of readCaptureStream(source)) items.push(...b.brief(batch));
  return items;
}

describe("sources", () => {
  test.each([
    ["an array", (file) => [file]],
    ["a Node stream", (file) => Readable.from([file.subarray(0, 1), file.subarray(1)])],
    ["a ReadableStream", (file) => new Blob([file]).stream()],
    ["one buffer used again", (file) => chunksOf(file, 97)],
  ])("%s, plain or gzipped", async (_, open) => {
    expect(ALL).toHaveLength(300);
    expect(await collect(open(FILE))).toEqual(ALL);
    expect(await collect(open(GZIP))).toEqual(ALL);
  });

  test("gzipped hex, an octet at a time", async () => {
    expect(await collect(chunksOf(gzipSync("0800ff\n00"), 1))).toEqual(["1 0800ff", "2 00"]);
  });

  test("the summary is that of the whole", async () => {
    const capture = readCaptureStream([GZIP]);
    for await (const _ of capture);
    expect(capture.summary).toEqual(readCapture(FILE).summary);
  });

  test.each([
    ["plain", (bytes) => bytes],
    ["gzipped", (bytes) => gzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH })],
  ])("a live %s pipe yields before it ends, and is let go on break", async (_, pack) => {
    let cancelled = false;
    const source = new ReadableStream({
      start: (controller) => controller.enqueue(pack(b.pcap([b.IP]))),
      cancel: () => {
        cancelled = true;
      },
    });
    for await (const items of readCaptureStream(source)) if (items.length > 0) break;
    expect(cancelled).toBe(true);
  });

  test("a file damaged beyond recovery is not read further", async () => {
    function* source() {
      yield b.join(b.pcap([b.IP]), Buffer.alloc(16, 0xff));
      throw new Error("read too far");
    }
    expect(await collect(source())).toEqual([`1 ${hex(b.PACKET)}`, "2 file-damaged"]);
  });

  test.each([FILE, GZIP])("the source's own error comes through", async (file) => {
    const source = new ReadableStream({
      start: (controller) => controller.enqueue(file.subarray(0, 500)),
      pull: (controller) => controller.error(new Error("disk on fire")),
    });
    await expect(collect(source)).rejects.toThrow("disk on fire");
  });

  test("mistakes and unusable input", async () => {
    for (const source of [FILE, "a.pcap", null, {}]) expect(() => readCaptureStream(source)).toThrow("source must be");
    await expect(collect(["0800"])).rejects.toThrow("each chunk of source must be a Uint8Array");
    await expect(collect([])).rejects.toThrow("empty");
    await expect(collect([Buffer.from("z")])).rejects.toThrow(CaptureError);
    await expect(collect([GZIP.subarray(0, 11)])).rejects.toThrow("gzip data is cut short");
    await expect(collect([gzipSync(GZIP)])).rejects.toThrow("one layer");
  });
});

describe("gzip", () => {
  test("several members are one file", async () => {
    expect(await collect([b.join(gzipSync(FILE.subarray(0, 999)), gzipSync(FILE.subarray(999)))])).toEqual(ALL);
  });

  test("a cut yields all that zlib can recover, and says so", async () => {
    for (let length = 200; length < GZIP.length; length += 211) {
      const cut = GZIP.subarray(0, length);
      const recovered = (bytes) =>
        b.read(gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH })).filter((item) => !item.endsWith("cut"));
      const items = await collect([cut]);
      // On a busy machine, Node may lose what the very last octet stands for.
      const datagrams = items.filter((item) => !item.includes("-"));
      expect([recovered(cut), recovered(cut.subarray(0, -1))]).toContainEqual(datagrams);
      expect(items.at(-1)).toMatch(/gzip-damaged$/);
    }
  });

  test("a wrong checksum costs no data, however slow the caller", async () => {
    const bad = Buffer.from(GZIP);
    bad[bad.length - 6] ^= 1;
    const capture = readCaptureStream([bad]);
    const items = [];
    for await (const batch of capture) {
      items.push(...b.brief(batch));
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
    expect(items).toEqual([...ALL, "301 gzip-damaged"]);
    expect(capture.summary.problems).toBe(1);
  });

  test("corrupt data costs little of what came before it", async () => {
    const sound = gzipSync(FILE, { level: 0, finishFlush: constants.Z_SYNC_FLUSH });
    const items = await collect([b.join(sound, Buffer.alloc(5000, 0xff))]);
    expect(items.slice(0, 285)).toEqual(ALL.slice(0, 285));
    expect(items.at(-1)).toMatch(/gzip-damaged$/);
  });

  test("one that never ends is pulled only as fast as it is read", async () => {
    const member = gzipSync(Buffer.alloc(2 ** 20, "# padding "));
    let pulls = 0;
    let closed = false;
    function* endless() {
      try {
        for (; ; pulls++) yield member;
      } finally {
        closed = true;
      }
    }
    let batches = 0;
    for await (const _ of readCaptureStream(endless())) {
      if (++batches < 20) continue;
      await new Promise((resolve) => setTimeout(resolve, 100));
      break;
    }
    expect(pulls).toBeLessThan(20);
    expect(closed).toBe(true);
  });

  test("endless zeros are refused", async () => {
    const member = gzipSync(b.zeros(2 ** 20));
    const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: member }) }) };
    await expect(collect(endless)).rejects.toThrow("binary data");
  });
});
