// Which fields each object of the JSON Lines format may have. The encoders pass over a field that they do not know,
// so one that is misspelt or misplaced must be refused here, or its value would be lost.

import { show } from "../common/arguments.js";

/** Deeper than 64 levels of PATH-DATA make it. */
const DEEPEST = 200;

/** Field names, each followed by the shape of what it holds if that is hex, a bigint, an object or a list of those. */
const SHAPES: Readonly<Record<string, string>> = {
  record: `version file frame line time transport source sourcePort destination destinationPort retransmission
    protocol packet:packet message:forcesMessage error:error bytes:hex`,
  error: "code offset reason",

  packet: "sequence tlvs:tlv messages:message discarded:discarded layout:packetLayout",
  packetLayout: "reserved",
  discarded: "index code offset reason bytes:hex",
  message: "type addressLength originator hopLimit hopCount sequence tlvs:tlv blocks:block",
  block: "addresses tlvs:addressTlv layout:blockLayout",
  blockLayout: "headLength tailLength zeroTail prefixLengths reserved",
  tlv: "type typeExtension value:hex layout:tlvLayout",
  addressTlv: "type typeExtension indexStart indexStop value:hex values:hex layout:tlvLayout",
  tlvLayout: "zeroExtension longLength shortIndexes reserved",

  forcesMessage: "type sourceId destinationId correlator:bigint flags:flags tlvs:byKind layout:messageLayout",
  flags: "ack priority executionMode atomicTransaction transactionPhase",
  messageLayout: "reserved reservedFlags",
  layout: "padding:hex uncounted reserved selectorFlags",
  ilv: "id value:hex layout:layout",
  "kind lfbSelect": "kind classId instanceId operations:byKind layout:layout",
  "kind operation": "kind type tlvs:byKind layout:layout",
  "kind pathData": "kind flags ids selectors:byKind tlvs:byKind layout:layout",
  "kind keyInfo": "kind keyId value:hex layout:layout",
  "kind tableRange": "kind start end",
  "kind fullData": "kind value:hex layout:layout",
  "kind sparseData": "kind ilvs:ilv layout:layout",
  "kind result": "kind code value:hex layout:layout",
  "kind extendedResult": "kind code cause:hex layout:layout",
  "kind asResult": "kind code",
  "kind asTreason": "kind code",
  "kind redirect": "kind tlvs:byKind layout:layout",
  "kind metadata": "kind ilvs:ilv layout:layout",
  "kind redirectData": "kind value:hex layout:layout",
  "kind unknown": "kind type value:hex layout:layout",
};

type Fields = Map<string, string | undefined>;

let shapes: Map<string, Fields> | undefined;

function fieldsOf(shape: string): Fields | undefined {
  const parse = (text: string): Fields =>
    new Map(text.split(/\s+/).map((field) => field.split(":") as [string, string]));
  shapes ??= new Map(Object.entries(SHAPES).map(([name, text]) => [name, parse(text)]));
  return shapes.get(shape);
}

function readHex(text: unknown, field: string): Uint8Array {
  if (typeof text === "string" && text.length % 2 === 0 && !/[^0-9a-f]/i.test(text)) return Buffer.from(text, "hex");
  throw new TypeError(`${field} must be pairs of hex digits, not ${show(text)}`);
}

/** Checks the fields of a parsed line, and turns its hex into octets in place. A value of the wrong type is the encoder's to name. */
export function revive(value: unknown, shape = "record", path = "", depth = 0): unknown {
  if (depth > DEEPEST) throw new RangeError(`the line is nested deeper than the limit of ${DEEPEST} levels`);
  if (Array.isArray(value)) return value.map((item, index) => revive(item, shape, `${path}[${index}]`, depth + 1));
  if (shape === "hex") return readHex(value, path);
  if (shape === "bigint")
    return typeof value === "string" && /^(\d{1,20}|0x[0-9a-f]{1,16})$/i.test(value) ? BigInt(value) : value;
  if (typeof value !== "object" || value === null) return value;
  const object = value as Record<string, unknown>;
  const fields = fieldsOf(shape === "byKind" && typeof object.kind === "string" ? `kind ${object.kind}` : shape);
  if (fields === undefined) return value;
  const prefix = path && `${path}.`;
  for (const key of Object.keys(object)) {
    if (!fields.has(key)) throw new TypeError(`${prefix}${show(key)} is not a field that may stand there`);
    const inner = fields.get(key);
    if (inner !== undefined) object[key] = revive(object[key], inner, prefix + key, depth + 1);
  }
  return object;
}
