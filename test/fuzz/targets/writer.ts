// The writer: all three backends give the same octets and the same errors, and a strict reader finds in the octets just
// what was given. An input is one packet. Its messages are forwarded and written anew, and it seeds a random draft.

import assert from "node:assert/strict";
import { createCodec, createWriter, DecodeError } from "../../../bindings/index.js";
import { decodePacket } from "../../../bindings/manet/index.js";
import { seededRandom } from "../../support/bytes.js";
import { BACKENDS } from "../../support/columns.js";
import { checkFlush, draftOf, give, packetsOf, randomDraft, roomFor } from "../../support/drafts.js";
import { datagrams } from "../seeds.js";
import { ACCEPTED, attempt, diceOf, REFUSED, type Target } from "../target.js";

const SETTINGS = [60, 300, 1232].flatMap((mtu) => [
  { mtu, effort: "fast" },
  { mtu, effort: "fast", shortIndexes: true },
  { mtu, effort: "smallest" },
  { mtu, effort: "smallest", shortIndexes: true },
]);

/** Runs `work` on each writer, and returns the first one's outcome once the others have the same. */
function onAll(writers, work) {
  const [first, ...others] = writers.map((writer) => attempt(() => work(writer), RangeError, DecodeError));
  for (const other of others)
    assert.deepEqual([other.value, other.error?.message], [first.value, first.error?.message]);
  return first;
}

export function writer(random): Target {
  const teams = SETTINGS.map((options) => ({
    options,
    writers: BACKENDS.map((backend) => createWriter({ ...options, backend })),
  }));
  const codec = createCodec();
  return {
    make: datagrams("manet", random),
    check(bytes) {
      const roll = diceOf(bytes);
      const { options, writers } = roll.pick(teams);
      for (const each of writers) each.flush();
      const messages = attempt(() => decodePacket(bytes), DecodeError).value?.messages ?? [];
      const count = roll.chance(0.02) ? roll.int(0, 600) : roll.int(0, 20);
      const drafts = [...messages.map(draftOf), randomDraft(seededRandom(roll.int(0, 2 ** 30)), count)].filter(
        (draft) => {
          const { error } = onAll(writers, (each) => give(each, draft));
          assert(error === undefined || roomFor(draft) > options.mtu, `a draft that fits is refused: ${error}`);
          return error === undefined;
        },
      );
      onAll(writers, (each) => {
        const flushed = each.flush();
        if (each === writers[0]) checkFlush(flushed, drafts, options);
        return packetsOf(flushed);
      });

      let forwarded = 0;
      const forward = (...span) => onAll(writers, (each) => each.forward(...span)).value === true;
      for (const { bytes: scanned, messages: rows } of codec.scanPackets([bytes])) {
        for (let row = 0; row < rows.count; row++) forwarded += +forward(scanned, rows.offset[row], rows.length[row]);
      }
      forwarded += +forward(bytes, Math.min(roll.pick([1, 3]), bytes.length));
      const packets = onAll(writers, (each) => packetsOf(each.flush())).value.map(decodePacket);
      assert.equal(packets.flatMap((packet) => packet.messages).length, forwarded);
      return messages.length > 0 ? ACCEPTED : REFUSED;
    },
  };
}
