// A quick 32-bit hash. Its seed is drawn afresh for each use, so that no sender can choose inputs that collide.

export const drawSeed = (): number => (Math.random() * 2 ** 32) | 0x10001;

/** One product would pass a change in the top bit on as it is, whatever the seed. */
export function mix(word: number, seed: number): number {
  const product = Math.imul(word, seed);
  return Math.imul(product ^ (product >>> 16), seed);
}

export function hashOf(view: DataView, at: number, end: number, seed: number): number {
  let hash = mix(end - at, seed);
  for (; at + 4 <= end; at += 4) hash = mix(hash ^ view.getInt32(at, true), seed);
  for (; at < end; at++) hash = mix(hash ^ view.getUint8(at), seed);
  return hash;
}

export const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, length);
