// The RFCs do not say how a path names one property, so its last ID may be a row's, a field's or a property's.
// An element and a controller must read it alike, and both ask here.

import type { StructType } from "./types.js";

/** The first ID of a path to the properties of the instance itself (RFC 7408 §2.5). */
export const LFB_PROPERTIES_ID = 0;

/** What a message shows of the end of a path. */
export interface PathEnd {
  /** The TLV that it ends in; "none" is also a result. */
  readonly data: "full" | "sparse" | "none";
  /** The octets of that TLV's value. */
  readonly length: number;
  /** Whether the last ID is alone in a nested PATH-DATA, as in RFC 5812 §8.4, which no selector made necessary. */
  readonly standsAlone: boolean;
}

/**
 * Whether `id` names one of `properties`, which are those of what the path has reached before it. `other` is the
 * properties of what it would lead to otherwise, if it can lead anywhere.
 */
export function namesProperty(
  properties: StructType,
  id: number,
  other: StructType | undefined,
  end: PathEnd,
): boolean {
  const property = properties.byId.get(id);
  if (!property || !other) return property !== undefined;
  if (end.data !== "full") return end.data === "none" && end.standsAlone;
  const { size } = property.type;
  if (size === undefined) return end.standsAlone && end.length !== other.size;
  return end.length === size && (end.standsAlone || size !== other.size);
}

/** A captured CE subscribes with four octets on an event's own path, as RFC 5812 §4.7.6.4 also suggests. */
export function isBareRegistration({ data, length }: PathEnd): boolean {
  return data === "full" && length === 4;
}
