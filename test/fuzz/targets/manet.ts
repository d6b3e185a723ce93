// routewire/manet: decodePacket throws only DecodeError, says what the SIMD kernel's columns say, and encodes to the
// same octets; packing, splitting and forwarding keep a message's meaning. An input is one packet.

import assert from "node:assert/strict";
import { createCodec } from "../../../bindings/index.js";
import {
  addressTimes,
  DecodeError,
  decodePacket,
  encodeMessage,
  encodePacket,
  forwardMessage,
  listAddresses,
  messageTime,
  packAddresses,
  parseAddress,
  splitMessage,
} from "../../../bindings/manet/index.js";
import { amidJunk, hex } from "../../support/bytes.js";
import { readScans } from "../../support/columns.js";
import { concat } from "../mutate.js";
import { datagrams } from "../seeds.js";
import { ACCEPTED, attempt, diceOf, REFUSED, type Target } from "../target.js";

const asColumns = ({ type, typeExtension = 0, value = [] }) => ({
  fullType: 256 * type + typeExtension,
  value: [...value],
});

/** What entries say, in an order of its own. */
function meaning(entries): string[] {
  const attribute = ({ type, typeExtension = 0, value = [] }) => `${type}.${typeExtension}=${hex(value)}`;
  return entries
    .map(({ address, prefixLength, tlvs }) => `${address}/${prefixLength} ${tlvs.map(attribute).sort()}`)
    .sort();
}

const reread = (message) => decodePacket(encodePacket({ messages: [message] })).messages[0];

function checkAgainstColumns(message, entries, row): void {
  for (const field of ["type", "addressLength", "hopLimit", "hopCount", "sequence"])
    assert.equal(message[field], row[field], field);
  assert.deepEqual(message.originator && [...parseAddress(message.originator)], row.originator);
  assert.deepEqual(message.tlvs.map(asColumns), row.tlvs);
  const said = entries.map(({ address, prefixLength, tlvs }) => [
    [...parseAddress(address)],
    prefixLength,
    tlvs.map(asColumns),
  ]);
  const scanned = row.addresses.map(({ octets, prefixLength, tlvs }) => [
    octets.slice(0, row.addressLength),
    prefixLength,
    tlvs,
  ]);
  assert.equal(JSON.stringify(said), JSON.stringify(scanned));
  for (const type of [0, 1]) {
    const read = attempt(() => [messageTime(message, type), ...addressTimes(message, type)], DecodeError);
    if (read.error) assert(row.timeErrors.length > 0, "only the objects have a broken Time TLV");
    else
      assert.deepEqual(
        read.value.map((time) => time ?? Number.NaN),
        [row, ...row.addresses].map(({ times }) => times[type]),
      );
  }
}

function checkRewriting(message, entries, bytes: Uint8Array, roll): void {
  const forwarded = forwardMessage(bytes);
  if (forwarded)
    assert.deepEqual(decodePacket(concat([Uint8Array.of(0), forwarded])).messages[0].blocks, message.blocks);
  if (entries.length > 600) return;
  const shortIndexes = roll.chance(0.5);
  assert.deepEqual(
    meaning(listAddresses(reread({ ...message, blocks: packAddresses(entries, { shortIndexes }) }))),
    meaning(entries),
  );
  if (roll.chance(0.7)) return;
  const mtu = roll.int(40, 400);
  const { value: parts } = attempt(() => splitMessage(message, { mtu, shortIndexes }), RangeError);
  if (parts === undefined) return;
  for (const part of parts) assert(encodePacket({ messages: [part] }).length <= mtu, "a part is over the MTU");
  assert.deepEqual(meaning(parts.flatMap((part) => listAddresses(reread(part)))), meaning(entries));
}

export function manet(random): Target {
  const codec = createCodec({ backend: "simd", memoryBytes: 0 });
  return {
    make: datagrams("manet", random),
    check(bytes) {
      const roll = diceOf(bytes);
      const [columns] = readScans(codec, [bytes]);
      const { value: packet, error } = attempt(() => decodePacket(amidJunk(bytes)), DecodeError);
      const faults = (list) => list.map(({ code, offset }) => [code, offset]);
      assert.deepEqual(faults(error ? [error] : packet.discarded), faults(columns.errors));
      if (error) return REFUSED;

      const kept = bytes.filter(
        (_, at) => !columns.errors.some(({ start, length }) => at >= start && at < start + length),
      );
      assert.equal(hex(encodePacket(packet)), hex(kept));
      assert.equal(packet.sequence, columns.sequence);
      assert.deepEqual((packet.tlvs ?? []).map(asColumns), columns.tlvs);
      assert.equal(packet.messages.length, columns.messages.length);
      for (const [index, message] of packet.messages.entries()) {
        const [row, entries] = [columns.messages[index], listAddresses(message)];
        assert.equal(hex(encodeMessage(message)), hex(row.bytes));
        checkAgainstColumns(message, entries, row);
        checkRewriting(message, entries, Uint8Array.from(row.bytes), roll);
      }
      return packet.discarded.length === 0 ? ACCEPTED : REFUSED;
    },
  };
}
