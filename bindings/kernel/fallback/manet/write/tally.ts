import { Search } from "../../../../../assembly/shared/packing.js";
import { Work } from "../../../../../assembly/shared/writer-layout.js";
import { allocate, Entry, State } from "./records.js";

export function find(w: Int32Array, buckets: number, kind: number, key: number, size: number): number {
  const hash = Math.imul((Math.imul(kind, 0x1e3779b1) + key) | 0, 0x2c1b3c6d) >>> (32 - Work.BucketBits);
  const bucket = (buckets >> 2) + hash;
  for (let entry = w[bucket], left: number = Search.Collisions; entry !== 0; entry = w[entry + Entry.Chain]) {
    if (buckets === Work.ValueBuckets && left-- === 0) break;
    if (w[entry + Entry.Kind] === kind && w[entry + Entry.Key] === key) return entry;
  }
  const entry = allocate(w, size);
  w[entry + Entry.Kind] = kind;
  w[entry + Entry.Key] = key;
  w[entry + Entry.Uses] = 0;
  w[entry + Entry.Chain] = w[bucket];
  w[entry + Entry.Bucket] = bucket;
  w[entry + Entry.Older] = w[State.Newest];
  w[State.Newest] = w[bucket] = entry;
  return entry;
}

export function forget(w: Int32Array): void {
  for (let entry = w[State.Newest]; entry !== 0; entry = w[entry + Entry.Older]) w[w[entry + Entry.Bucket]] = 0;
  w[State.Newest] = 0;
}
