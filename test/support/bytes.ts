export const fromHex = (text) => new Uint8Array(Buffer.from(text.replace(/\s+/g, ""), "hex"));
export const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** The same bytes at an odd byteOffset with junk on both sides, as in a pooled Buffer. */
export function amidJunk(bytes, junk = 0xa5) {
  const room = Buffer.alloc(bytes.length + 70, junk);
  room.set(bytes, 33);
  return room.subarray(33, 33 + bytes.length);
}

/** A seeded source of numbers in [0, 1). */
export function seededRandom(seed) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}
