// routewire/olsr: the readers throw only DecodeError, and the makers take whatever was read and keep all that it says.
// An input is one packet.

import assert from "node:assert/strict";
import { DecodeError, decodePacket, encodePacket, listAddresses } from "../../../bindings/manet/index.js";
import { makeHello, makeTc, readHello, readTc } from "../../../bindings/olsr/index.js";
import { facts, heading } from "../../olsr/support.js";
import { dice } from "../../support/packets.js";
import { mutateList } from "../mutate.js";
import { datagrams } from "../seeds.js";
import { ACCEPTED, attempt, diceOf, REFUSED, type Target } from "../target.js";

const PROTOCOLS = [
  { read: readHello, make: makeHello },
  { read: readTc, make: makeTc },
];

const messagesOf = (bytes) => attempt(() => decodePacket(bytes), DecodeError).value?.messages ?? [];

/** Changes of octets seldom leave a packet well formed and its TLVs at odds, so this changes whole TLVs. */
function confuse(message, roll): void {
  const randomTlv = (types) => ({
    type: roll.pick(types),
    typeExtension: roll.pick([0, 0, 0, 1, 2]),
    value: Uint8Array.from({ length: roll.pick([0, 1, 1, 2, 2, 3]) }, () =>
      roll.pick([0, 1, 2, 3, 5, 0x10, 0xc1, 255]),
    ),
  });
  const known = [message.originator, ...message.blocks.flatMap(({ addresses }) => addresses)].filter(Boolean);
  if (known.length === 0 || roll.chance(0.2)) mutateList(message.tlvs, [randomTlv([0, 1, 7, 8])], roll);
  else {
    const prefix = roll.chance(0.3) ? `/${roll.int(0, 8 * message.addressLength)}` : "";
    const tlvs = Array.from({ length: roll.int(0, 3) }, () => randomTlv([2, 3, 4, 7, 7, 8, 9, 10]));
    message.blocks.push({ addresses: [roll.pick(known).replace(/\/.*|$/, prefix)], tlvs });
  }
}

function checkMaking(message, data, roll): void {
  const { read, make } = PROTOCOLS[message.type];
  const remake = (mtu) => make(data, { mtu }).map((part) => messagesOf(encodePacket({ messages: [part] }))[0]);
  const [whole, ...more] = remake(65535);
  assert.deepEqual(more, []);
  assert.deepEqual(facts(whole), facts(message));
  assert.deepEqual({ ...heading(whole), tlvs: "" }, { ...heading(message), tlvs: "" });
  const unlisted = ({ interfaces, neighbors, networks, otherAddresses, ...rest }) => rest;
  assert.deepEqual(unlisted(read(whole)), unlisted(data));

  const mtu = roll.int(40, 200);
  const { value: parts, error } = attempt(() => remake(mtu), RangeError);
  if (error) {
    assert.match(error.message, /not fit/);
    return;
  }
  assert.deepEqual(facts(...parts), facts(message));
  for (const part of parts) {
    assert(encodePacket({ messages: [part] }).length <= mtu, "a part is over the MTU");
    const { interfaces, complete } = read(part);
    assert.equal(interfaces?.length, data.interfaces?.length);
    assert(parts.length === 1 || !complete, "a part is complete");
  }
}

export function olsr(random): Target {
  const roll = dice(random);
  const next = datagrams("manet", random);
  return {
    make() {
      for (;;) {
        const messages = messagesOf(next()).filter(({ type }) => type < 2);
        if (messages.length === 0) continue;
        const message = roll.pick(messages);
        for (let left = roll.int(0, 3); left > 0; left--) confuse(message, roll);
        const { value } = attempt(() => encodePacket({ messages: [message] }), RangeError);
        if (value) return value;
      }
    },
    check(bytes) {
      const [message] = messagesOf(bytes);
      const { value: data } = attempt(() => PROTOCOLS[message.type].read(message), DecodeError);
      if (data === undefined) return REFUSED;
      if (listAddresses(message).length <= 600) checkMaking(message, data, diceOf(bytes));
      return ACCEPTED;
    },
  };
}
