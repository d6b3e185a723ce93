import { expect, it } from "vitest";
import { createCodec } from "../../bindings/index.js";
import { BACKENDS } from "../support/columns.js";
import { message } from "../support/messages.js";

it.each(BACKENDS)("on %s, keeps four linear memories after a burst of loops that overlap", async (backend) => {
  const codec = createCodec({ backend });
  const burst = async () => {
    const memories = new Set();
    const loops = Array.from({ length: 10 }, async (_, index) => {
      const chunks = index % 2 ? codec.scanPackets([Uint8Array.of(0)]) : codec.walkPaths([message(15, [])]);
      for (const chunk of chunks) {
        await undefined;
        memories.add(chunk.bytes.buffer);
      }
    });
    await Promise.all(loops);
    return memories;
  };
  const [first, second] = [await burst(), await burst()];
  expect([first.size, second.size]).toEqual([10, 10]);
  expect([...second].filter((memory) => first.has(memory))).toHaveLength(4);
});
