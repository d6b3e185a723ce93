// The choice of a backend where typed arrays are big-endian. test/platform/big-endian.slow.test.ts runs such a host.

import { endianness } from "node:os";
import { describe, expect, it, vi } from "vitest";
import { createCodec, createWriter } from "../../bindings/index.js";
import { isLittleEndian } from "../../bindings/kernel/byte-order.js";

vi.mock("../../bindings/kernel/byte-order.js", { spy: true });

it("finds the byte order that Node reports", () => {
  vi.mocked(isLittleEndian).mockReset();
  expect(isLittleEndian()).toBe(endianness() === "LE");
});

describe.each([createCodec, createWriter])("on a big-endian host, $name", (create) => {
  it("takes JavaScript and says why, and refuses WASM that is asked for by name", () => {
    vi.mocked(isLittleEndian).mockReturnValue(false);
    expect(create()).toMatchObject({
      backend: "js",
      fallbackReason: expect.stringMatching(/^the simd and scalar modules cannot load: this host is big-endian[^;]*$/),
    });
    for (const backend of ["simd", "scalar"]) expect(() => create({ backend })).toThrow(/big-endian/);
  });
});
