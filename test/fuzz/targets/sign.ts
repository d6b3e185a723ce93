// routewire/sign: the verifiers never throw, and accept just what a restatement of RFC 7183 on the decoded objects
// accepts, with node:crypto. An input is one packet, mostly signed and then changed.

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { DecodeError, decodePacket, encodeMessage, encodePacket } from "../../../bindings/manet/index.js";
import { signMessage, signPacket, verifyMessage, verifyPacket } from "../../../bindings/sign/index.js";
import { KEY, NOW } from "../../sign/support.js";
import { amidJunk, hex } from "../../support/bytes.js";
import { dice } from "../../support/packets.js";
import { concat, mutateList, mutatePacket } from "../mutate.js";
import { datagrams } from "../seeds.js";
import { attempt, type Target } from "../target.js";

const KEYING = { key: KEY, source: "192.0.2.1", now: NOW };
const MAX_AGE = 5;

/** `covered` encodes the message or the packet with other TLVs. */
function isValid(tlvs, extension, covered): boolean {
  const ofType = (type, wanted) => tlvs.filter((tlv) => tlv.type === type && tlv.typeExtension === wanted);
  const icvs = ofType(5, extension).filter(({ value = [] }) => hex(value).startsWith("030300"));
  const stamps = ofType(6, 1);
  if (icvs.length !== 1 || stamps.length !== 1 || stamps[0].value?.length !== 4) return false;
  const digest = createHmac("sha256", KEY)
    .update(extension === 2 ? "04c0000201030300" : "030300", "hex")
    .update(covered(tlvs.filter(({ type }) => type !== 5)))
    .digest("hex");
  const data = hex(icvs[0].value).slice(6);
  return data.length >= 32 && digest.startsWith(data) && NOW - Buffer.from(stamps[0].value).readUInt32BE() <= MAX_AGE;
}

function isValidMessage(message): boolean {
  const hops = { hopLimit: message.hopLimit && 0, hopCount: message.hopCount && 0 };
  return isValid(message.tlvs, message.type === 0 ? 2 : 1, (tlvs) => encodeMessage({ ...message, ...hops, tlvs }));
}

function isValidPacket(packet, bytes): boolean {
  const header = (tlvs) => encodePacket({ ...packet, tlvs, messages: [] });
  const body = bytes.subarray(header(packet.tlvs).length);
  return isValid(packet.tlvs ?? [], 1, (tlvs) => concat([header(tlvs.length > 0 ? tlvs : undefined), body]));
}

function verified(verify, bytes): boolean {
  const { valid, reason } = verify(amidJunk(bytes), { ...KEYING, maxAge: MAX_AGE });
  assert.equal(typeof reason, valid ? "undefined" : "string");
  return valid;
}

export function sign(random): Target {
  const roll = dice(random);
  const next = datagrams("manet", random);
  const options = () => ({
    ...KEYING,
    ...roll.pick([{}, {}, {}, { now: NOW - roll.int(4, 7) }, { icvLength: roll.int(14, 18) }, { keyId: KEY }]),
  });

  function signAll(bytes): Uint8Array {
    const packet = decodePacket(bytes);
    const messages = packet.messages.map((message) => signMessage(encodeMessage(message), options()));
    const signed = decodePacket(signPacket(encodePacket({ ...packet, messages }), options()));
    if (roll.chance(0.3)) mutateList(roll.pick([signed, ...signed.messages]).tlvs, signed.tlvs, roll);
    return encodePacket(signed);
  }

  return {
    make() {
      const seed = next();
      const { value: bytes = seed } = attempt(() => signAll(seed), DecodeError, RangeError);
      return roll.chance(0.7) ? mutatePacket(bytes, seed, random) : bytes;
    },
    check(bytes) {
      const { value: packet } = attempt(() => decodePacket(bytes), DecodeError);
      const verdicts = [verified(verifyPacket, bytes)];
      assert.equal(verdicts[0], packet !== undefined && isValidPacket(packet, bytes));
      for (const lost of packet?.discarded ?? [{ bytes }]) verified(verifyMessage, lost.bytes);
      for (const message of packet?.messages ?? []) {
        verdicts.push(verified(verifyMessage, encodeMessage(message)));
        assert.equal(verdicts.at(-1), isValidMessage(message));
      }
      return [verdicts.length, verdicts.filter(Boolean).length];
    },
  };
}
