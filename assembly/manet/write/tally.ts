// Two hash tables: one finds the column for a kind of attribute, and the other counts equal values.

import { Search } from "../../shared/packing";
import { Work } from "../../shared/writer-layout";
import { allocate, Entry } from "./records";

let newest = 0;

/** The entry for a kind and a key among `buckets`. A new one gets `size` octets, and has no uses. */
export function find(buckets: i32, kind: i32, key: i32, size: i32): Entry {
  const bucket = buckets + ((((kind * 0x1e3779b1 + key) * 0x2c1b3c6d) >>> (32 - Work.BucketBits)) << 2);
  const first = load<i32>(bucket);
  for (let at = first, left: i32 = Search.Collisions; at !== 0; at = changetype<Entry>(at).chain) {
    // A kind must always be found, since Work.ForAttribute has room for only one column.
    if (buckets === Work.ValueBuckets && left-- === 0) break;
    const entry = changetype<Entry>(at);
    if (entry.kind === kind && entry.key === key) return entry;
  }
  const entry = changetype<Entry>(allocate(size));
  entry.kind = kind;
  entry.key = key;
  entry.uses = 0;
  entry.chain = first;
  entry.bucket = bucket;
  entry.older = newest;
  newest = changetype<i32>(entry);
  store<Entry>(bucket, entry);
  return entry;
}

/** Empties both tables. The entries themselves stay readable. */
export function forget(): void {
  for (let at = newest; at !== 0; at = changetype<Entry>(at).older) store<i32>(changetype<Entry>(at).bucket, 0);
  newest = 0;
}
