import { listAddresses } from "../../bindings/manet/index.js";
import { fromHex, hex } from "../support/bytes.js";

/** TLVs from text such as "3=01 7.2=80ff 224". */
export const tlvs = (text) =>
  (text.match(/\S+/g) ?? []).map((word) => {
    const [, type, extension, value] = /^(\d+)(?:\.(\d+))?(?:=(.*))?$/.exec(word);
    return {
      type: Number(type),
      ...(extension && { typeExtension: Number(extension) }),
      ...(value !== undefined && { value: fromHex(value) }),
    };
  });

/** A block for each line such as "192.0.2.1/24 2=00". */
export const blocks = (...lines) =>
  lines.map((line) => ({ addresses: [line.split(" ")[0]], tlvs: tlvs(line.replace(/^\S+/, "")) }));

const word = ({ type, typeExtension, value }) =>
  `${type}${typeExtension ? `.${typeExtension}` : ""}${value?.length ? `=${hex(value)}` : ""}`;

/** The single statements in an Address Block TLV, by RFC 7188 §4 and apart from the library's reader. */
function statements(tlv, messageType) {
  const [first = 0, second = 0] = tlv.value ?? [];
  const bits = (most) => [128, 64, 32, 16, 8, 4, 2, 1].slice(0, most).filter((bit) => first & bit);
  if (tlv.typeExtension) return [word(tlv)];
  if (tlv.type === 7) return bits(4).map((kind) => `7:${kind}=${256 * (first & 15) + second}`);
  if (tlv.type === 8 + messageType) return bits(8).map((bit) => `${tlv.type}:${bit}`);
  return (messageType === 0 ? [2, 3, 4] : [10]).includes(tlv.type) ? [`${tlv.type}=${first}`] : [word(tlv)];
}

/** All that HELLOs or TCs say of their addresses, in an order of its own. */
export function facts(...messages) {
  const all = messages.flatMap((message) =>
    listAddresses(message).flatMap(({ address, prefixLength, tlvs }) =>
      ["", ...tlvs.flatMap((tlv) => statements(tlv, message.type))].map((fact) => `${address}/${prefixLength} ${fact}`),
    ),
  );
  return [...new Set(all)].sort();
}

/** A message's header fields, and its Message TLVs in an order of their own. */
export const heading = ({ blocks: _, tlvs, ...header }) => ({ ...header, tlvs: tlvs.map(word).sort().join(" ") });
