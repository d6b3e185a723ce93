// Short ways to write the objects and the bytes of a test message.
import { fromHex } from "../support/bytes.js";

export const CE = 0x40000001;
export const FE = 1;

export const full = (value) => ({ kind: "fullData", value: fromHex(value) });
export const result = (code = 0) => ({ kind: "result", code });
export const unknown = (type = 0x8000, value = "") => ({ kind: "unknown", type, value: fromHex(value) });
export const key = (value = "00000064", keyId = 1) => ({ kind: "keyInfo", keyId, value: fromHex(value) });
export const range = (start = 11, end = 23) => ({ kind: "tableRange", start, end });
export const path = (ids, tlvs = [], selectors = []) => ({ kind: "pathData", ids, selectors, tlvs });
export const operation = (type, ...tlvs) => ({ kind: "operation", type, tlvs });
export const select = (...operations) => ({ kind: "lfbSelect", classId: 2, instanceId: 1, operations });
export const message = (type, ...tlvs) => ({ type, sourceId: CE, destinationId: FE, tlvs });

/** A Config with one SET. */
export const setting = (...paths) => message(3, select(operation(1, ...paths)));

/** `levels` of PATH-DATA, each with `ids`. */
export function nested(levels, ids = [1]) {
  let tree = path(ids);
  for (let level = 1; level < levels; level++) tree = path(ids, [tree]);
  return tree;
}

/** A Config's common header before this body. */
export function withHeader(body) {
  const bytes = fromHex(`10030000 40000001 00000001 00000000 00000000 e0400000 ${body}`);
  new DataView(bytes.buffer).setUint16(2, bytes.length / 4);
  return bytes;
}
