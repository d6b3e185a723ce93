import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { afterEach, describe, expect, it, vi } from "vitest";
import { createCodec, ErrorCode, explainError } from "../../bindings/index.js";
import { createCodec as createJsCodec } from "../../bindings/js.js";
import { fromHex } from "../support/bytes.js";
import { BACKENDS, packBatch } from "../support/columns.js";
import { message } from "../support/messages.js";

const compiled = (name) => new WebAssembly.Module(readFileSync(`dist/${name}.wasm`));
/** A packet whose sequence number is `index`, with one message that is valid for 20 s. */
const numbered = (index) => Uint8Array.of(8, index >> 8, index, ...fromHex("e003000a000401100172"));
const sequences = (chunks) =>
  Array.from(chunks, (scan) => [...scan.packets.sequence.subarray(0, scan.packets.count)]).flat();
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

afterEach(() => vi.unstubAllGlobals());

describe("createCodec", () => {
  it("takes SIMD where it can", () => {
    expect(createCodec()).toMatchObject({ backend: "simd", fallbackReason: undefined });
  });

  function refuseInstances(count) {
    let left = count;
    const Instance = new Proxy(WebAssembly.Instance, {
      construct(target, args) {
        if (left-- > 0) throw new WebAssembly.CompileError("not here");
        return new target(...args);
      },
    });
    vi.stubGlobal("WebAssembly", Object.create(WebAssembly, { Instance: { value: Instance } }));
  }

  it("falls back to scalar and then to js, and says why", () => {
    refuseInstances(1);
    expect(createCodec()).toMatchObject({ backend: "scalar", fallbackReason: "the simd module cannot load: not here" });
    vi.stubGlobal("WebAssembly", undefined);
    expect(createCodec()).toMatchObject({ backend: "js", fallbackReason: expect.stringContaining("no WebAssembly") });
    expect(() => createCodec({ backend: "scalar" })).toThrow(/the scalar module cannot load: .* no WebAssembly/);
  });

  it("takes a compiled module, and checks that it is the right one", () => {
    expect(createCodec({ module: compiled("simd") }).backend).toBe("simd");
    expect(createCodec({ module: compiled("scalar-shared"), shared: true })).toMatchObject({
      backend: "scalar",
      fallbackReason: "the given module is the scalar one",
    });
    expect(() => createCodec({ module: compiled("scalar"), backend: "simd" })).toThrow(/module is the scalar one/);
    expect(() => createCodec({ module: compiled("simd"), shared: true })).toThrow(/-shared \.wasm/);
    expect(() => createCodec({ module: compiled("simd-shared") })).toThrow(/unshared \.wasm/);
    expect(() => createCodec({ module: new WebAssembly.Module(fromHex("0061736d01000000")) })).toThrow(/this version/);
    expect(() => createCodec({ module: new Uint8Array(8) })).toThrow(/must be a WebAssembly.Module/);
    const module = compiled("simd");
    refuseInstances(1);
    expect(createCodec({ module }).fallbackReason).toBe("the given module cannot load: not here");
  });

  it("names a wrong option", () => {
    expect(() => createCodec({ backend: "wasm" })).toThrow(/backend must be/);
    expect(() => createCodec({ memoryBytes: 2e9 + 1 })).toThrow(/memoryBytes/);
    expect(() => createCodec("simd")).toThrow(/options must be an object/);
    vi.stubGlobal("SharedArrayBuffer", undefined);
    expect(() => createCodec({ shared: true })).toThrow(/cross-origin isolation/);
  });

  it("has a twin in routewire/js", () => {
    expect(createJsCodec()).toMatchObject({ backend: "js", fallbackReason: "routewire/js holds no WASM" });
    expect(sequences(createJsCodec({ backend: "js" }).scanPackets([numbered(5)]))).toEqual([5]);
    expect(() => createJsCodec({ backend: "simd" })).toThrow(/holds no WASM/);
  });

  it("explains every error code as the manual does, and no other number", () => {
    expect(new Set(Object.values(ErrorCode).map(explainError)).size).toBe(Object.keys(ErrorCode).length);
    const rows = Object.entries(ErrorCode).map(([name, code]) => `| ${code} | \`${name}\` | ${explainError(code)} |`);
    expect(readFileSync("docs/reference/errors.md", "utf8").match(/^\| \d.*/gm)).toEqual(rows);
    for (const code of [0, 31, 32.5, "constructor"]) expect(() => explainError(code)).toThrow(RangeError);
  });
});

describe.each(BACKENDS)("a codec on %s", (backend) => {
  const codec = createCodec({ backend });
  const alloc = (Type, length) => codec.alloc(Type, length);
  const packets = upTo(5000).map(numbered);

  it("runs on that backend", () => expect(codec.backend).toBe(backend));

  it("allocates exactly memoryBytes, zeroed, and reads a packet at the very end", () => {
    const small = createCodec({ backend, memoryBytes: 45 });
    expect([...small.alloc(Float64Array, 4)]).toEqual([0, 0, 0, 0]);
    expect(() => small.alloc(Uint8Array, 14)).toThrow(/needs 14 octets, but 13 are left: raise memoryBytes/);
    expect(() => small.alloc(Array, 1)).toThrow(/type must be/);
    expect(() => small.alloc(Uint8Array, -1)).toThrow(/length/);
    const last = new Uint8Array(small.alloc(Uint8Array, 13).buffer).subarray(-13);
    last.set(numbered(9));
    expect(
      sequences(small.scanPackets({ bytes: last, offsets: Uint32Array.of(0), lengths: Uint32Array.of(13) })),
    ).toEqual([9]);
  });

  it("shares its memory on request, and reads anyone's shared memory", () => {
    const shared = createCodec({ backend, shared: true });
    const batch = packBatch(packets, { alloc: (Type, length) => shared.alloc(Type, length) });
    expect([shared.backend, batch.bytes.buffer.constructor]).toEqual([backend, SharedArrayBuffer]);
    expect(sequences(shared.scanPackets(batch))).toEqual(upTo(5000));
    expect(sequences(codec.scanPackets(batch))).toEqual(upTo(5000));
  });

  it("reads a batch in each form, in as many chunks as it needs", () => {
    const inside = packBatch(packets, { alloc });
    const forms = [
      packets,
      inside,
      { ...packBatch(packets), bytes: inside.bytes },
      packBatch(packets),
      packBatch(packets, { gap: 200 }),
      packBatch(packets, { gap: 300 }),
    ];
    for (const batch of forms) expect(sequences(codec.scanPackets(batch))).toEqual(upTo(5000));
    const backwards = packBatch(packets);
    backwards.offsets.reverse();
    expect(sequences(codec.scanPackets(backwards))).toEqual(upTo(5000).reverse());
    const foreign = runInNewContext(
      "({ bytes: Uint8Array.of(8, 0, 3), offsets: Uint32Array.of(0), lengths: Uint32Array.of(3) })",
    );
    expect([...sequences(codec.scanPackets(foreign)), ...sequences(codec.scanPackets([foreign.bytes]))]).toEqual([
      3, 3,
    ]);
    expect([...codec.scanPackets([])]).toEqual([]);
  });

  it("reads in place what came from alloc", () => {
    const batch = packBatch([numbered(1)], { alloc });
    const [scan] = codec.scanPackets(batch);
    expect([scan.bytes.buffer === batch.bytes.buffer, scan.messages.offset[0]]).toEqual([
      true,
      batch.bytes.byteOffset + 3,
    ]);
  });

  it("refuses a packet past the limit without copying it", () => {
    const batch = packBatch([new Uint8Array(3_000_000), numbered(4)]);
    expect(sequences(codec.scanPackets(batch))).toEqual([-1, 4]);
  });

  it("keeps a scan whole whatever the loop's body does with the codec", () => {
    let seen = 0;
    for (const scan of codec.scanPackets(packets)) {
      const times = scan.messageTimes(1);
      codec.decodeTimes(codec.encodeTimes(new Float64Array(20_000).fill(1)), { c: 3 });
      for (const walk of codec.walkPaths([message(15, [])])) {
        expect(sequences(codec.scanPackets([numbered(60_000)]))).toEqual([60_000]);
        expect(walk.messages.type[0]).toBe(15);
      }
      const { offset, length } = scan.tlvs;
      expect([...codec.unpackTimes(scan.bytes.subarray(offset[0], offset[0] + length[0]), 1, 1)]).toEqual([0x72]);
      expect([scan.first, scan.packets.sequence[0], scan.bytes[scan.packets.offset[0] + 2]]).toEqual([
        seen,
        seen,
        seen & 0xff,
      ]);
      expect(new Set([...times, ...scan.messageTimes(1, { into: new Float64Array(600) })])).toEqual(new Set([20]));
      seen += scan.packets.count;
    }
    expect(seen).toBe(5000);
  });

  it("will not give the times of a scan whose columns were reused", () => {
    const [old] = codec.scanPackets([numbered(1)]);
    expect([[...old.messageTimes(1)], old.timeErrors.count, old.timeErrors.count]).toEqual([[20], 0, 0]);
    expect(() => old.addressTimes(2)).toThrow(/type must be an integer from 0 to 1/);
    sequences(codec.scanPackets([numbered(2)]));
    expect(() => old.messageTimes(1)).toThrow(/this scan is over/);
  });

  it("names what is wrong with a batch, and still works afterwards", () => {
    for (const batch of [packBatch(packets), packBatch(packets, { alloc })]) {
      batch.offsets[700] = 0xffffffff;
      expect(() => sequences(codec.scanPackets(batch))).toThrow(
        /offsets\[700\] \+ batch.lengths\[700\] is 4294967308, past the 65000/,
      );
      expect(() => [...codec.walkPaths(batch)]).toThrow(RangeError);
    }
    const batch = packBatch([numbered(1)]);
    expect(() => codec.scanPackets(numbered(1))).toThrow(/batch must be an array/);
    expect(() => [...codec.scanPackets([numbered(1), "00"])]).toThrow(/batch\[1\] must be a Uint8Array/);
    expect(() => codec.scanPackets({ ...batch, lengths: [13] })).toThrow(/batch.lengths must be a Uint32Array/);
    expect(() => codec.scanPackets({ ...batch, offsets: new Uint32Array(2) })).toThrow(
      /has 2 elements, but batch.lengths has 1/,
    );
    const [scan] = codec.scanPackets(batch);
    expect(scan.bytes.buffer === alloc(Uint8Array, 1).buffer).toBe(true);
  });
});
