// RFC 7182 restated on hex text with node:crypto, so that no expected value comes from the library.

import { createHmac } from "node:crypto";
import { fromHex, hex } from "../support/bytes.js";

export const KEY = new TextEncoder().encode("a key for the tests");
export const NOW = 0x6b00_0001;

const size = (text, digits, more = 0) => (fromHex(text).length + more).toString(16).padStart(digits, "0");
export const tlv = (type, extension, value) =>
  value.length > 510
    ? `${type}98${extension}${size(value, 4)}${value}`
    : `${type}90${extension}${size(value, 2)}${value}`;
export const stamp = (seconds = NOW) => tlv("06", "01", seconds.toString(16).padStart(8, "0"));

const VALIDITY = "01100172";
const BLOCK = "0100c00002090000";

/** From 192.0.2.1, with sequence number 7, a validity time, `tlvs` and one address. */
export function message(type, tlvs = "", hops = "fe01") {
  const rest = `c0000201${hops}0007${size(VALIDITY + tlvs, 4)}${VALIDITY}${tlvs}${BLOCK}`;
  return `${type}f3${size(rest, 4, 4)}${rest}`;
}

/** With sequence number 9. */
export const packet = (tlvs, messages) => (tlvs ? `0c0009${size(tlvs, 4)}${tlvs}${messages}` : `080009${messages}`);

/** An ICV TLV over `body`. With an `origin`, which is what stands for the IP source, it has type extension 2. */
export function icv(body, { origin = "", keyId = "", key = KEY, length = 32 } = {}) {
  const lead = `0303${size(keyId, 2)}${keyId}`;
  const digest = createHmac("sha256", key)
    .update(fromHex(origin + lead + body))
    .digest();
  return tlv("05", origin ? "02" : "01", lead + hex(digest.subarray(0, length)));
}

export const messageIcv = (type, tlvs, options) => icv(message(type, tlvs, "0000"), options);
export const signed = (type, tlvs = stamp(), options = {}) => message(type, tlvs + messageIcv(type, tlvs, options));
export const signedPacket = (tlvs, messages, options) => packet(tlvs + icv(packet(tlvs, messages), options), messages);
