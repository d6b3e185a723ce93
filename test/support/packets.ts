// Random RFC 5444 packets, written field by field from §5, each with what it says. Nothing here uses the library.

const u16 = (value) => [value >> 8, value & 0xff];

export function dice(random) {
  const int = (least, most) => least + Math.floor(random() * (most - least + 1));
  return {
    int,
    chance: (odds) => random() < odds,
    pick: (choices) => choices[int(0, choices.length - 1)],
    octets: (count) => Array.from({ length: count }, () => int(0, 255)),
  };
}

/** Mostly sound; now and then its hop counts repeat or reach 255. */
export function randomTimeData(roll, pairs, breakOdds = 0.02) {
  const data = [];
  for (let pair = 0, hops = -1; pair < pairs; pair++) {
    hops = roll.chance(breakOdds) ? roll.pick([Math.max(hops, 0), 255]) : Math.min(hops + roll.int(1, 4), 255);
    data.push(roll.int(0, 255), hops);
  }
  return [...data, roll.int(0, 255)];
}

function randomTlv(roll, addressCount) {
  const type = roll.chance(0.4) ? roll.int(0, 1) : roll.int(0, 255);
  const extension = roll.chance(0.25) ? [roll.pick([0, 1, 255])] : [];
  const start = roll.int(0, addressCount - 1);
  const indexes = addressCount === 0 ? [] : roll.pick([[], [start], [start, roll.int(start, addressCount - 1)]]);
  const first = indexes[0] ?? 0;
  const covered = addressCount === 0 ? 1 : (indexes.at(-1) ?? addressCount - 1) - first + 1;
  const hasValue = roll.chance(0.9);
  const multivalue = hasValue && addressCount > 0 && roll.chance(0.5);
  const size = roll.pick([0, 1, 1, 2, 3, 4]);
  const asTime = type < 2 && roll.chance(0.9);
  const share = () => (!hasValue ? [] : asTime ? randomTimeData(roll, size) : roll.octets(size));
  const common = share();
  const shares = Array.from({ length: covered }, () => (multivalue ? share() : common));
  const value = multivalue ? shares.flat() : common;
  const long = hasValue && (value.length > 255 || roll.chance(0.1));
  const flags =
    (extension.length << 7) | [0, 0x40, 0x20][indexes.length] | (hasValue << 4) | (long << 3) | (multivalue << 2);
  const length = !hasValue ? [] : long ? u16(value.length) : [value.length];
  const bytes = [type, flags | roll.pick([0, 0, 0, 3]), ...extension, ...indexes, ...length, ...value];
  return { bytes, fullType: 256 * type + (extension[0] ?? 0), first, shares };
}

function randomTlvBlock(roll, addressCount) {
  const tlvs = Array.from({ length: roll.int(0, 4) }, () => randomTlv(roll, addressCount));
  const body = tlvs.flatMap((tlv) => tlv.bytes);
  return { bytes: [...u16(body.length), ...body], tlvs };
}

function randomBlock(roll, addressLength) {
  const count = roll.chance(0.03) ? roll.int(100, 255) : roll.int(1, 19);
  const hasHead = roll.chance(0.7);
  const head = roll.octets(hasHead ? roll.int(0, addressLength) : 0);
  const tailFlag = roll.pick([0, 0x40, 0x20]);
  const tail = roll
    .octets(tailFlag ? roll.int(0, addressLength - head.length) : 0)
    .map((o) => (tailFlag === 0x40 ? o : 0));
  const mids = Array.from({ length: count }, () => roll.octets(addressLength - head.length - tail.length));
  const prefixFlag = roll.pick([0, 0x10, 0x08]);
  const prefixes = Array.from({ length: prefixFlag === 0x08 ? count : prefixFlag >> 4 }, () =>
    roll.int(0, 8 * addressLength),
  );
  const { bytes, tlvs } = randomTlvBlock(roll, count);
  return {
    bytes: [
      ...[count, (hasHead << 7) | tailFlag | prefixFlag | roll.pick([0, 0, 7])],
      ...(hasHead ? [head.length, ...head] : []),
      ...(tailFlag === 0x40 ? [tail.length, ...tail] : tailFlag ? [tail.length] : []),
      ...mids.flat(),
      ...prefixes,
      ...bytes,
    ],
    addresses: mids.map((mid, index) => ({
      octets: [...head, ...mid, ...tail],
      prefixLength: prefixes[index] ?? prefixes[0] ?? 8 * addressLength,
    })),
    tlvs,
  };
}

function randomMessage(roll) {
  const maybe = (value) => (roll.chance(0.6) ? value : undefined);
  const addressLength = roll.pick([4, 16, roll.int(1, 16)]);
  const message = {
    type: roll.int(0, 255),
    addressLength,
    originator: maybe(roll.octets(addressLength)),
    hopLimit: maybe(roll.int(0, 255)),
    hopCount: maybe(roll.pick([0, 1, 2, 3, 5, 8, 254, 255])),
    sequence: maybe(roll.int(0, 65535)),
    blocks: Array.from({ length: roll.int(0, 3) }, () => randomBlock(roll, addressLength)),
  };
  const { bytes, tlvs } = randomTlvBlock(roll, 0);
  const { originator, hopLimit, hopCount, sequence } = message;
  const fields = [originator, hopLimit, hopCount, sequence === undefined ? undefined : u16(sequence)];
  const flags = fields.reduce((bits, field) => (bits << 1) | (field !== undefined), 0);
  const body = [
    ...fields.filter((field) => field !== undefined).flat(),
    ...bytes,
    ...message.blocks.flatMap((b) => b.bytes),
  ];
  return {
    ...message,
    tlvs,
    bytes: [message.type, (flags << 4) | (addressLength - 1), ...u16(4 + body.length), ...body],
  };
}

export function randomPacket(random) {
  const roll = dice(random);
  const sequence = roll.chance(0.5) ? roll.int(0, 65535) : undefined;
  const block = roll.chance(0.3) ? randomTlvBlock(roll, 0) : undefined;
  const messages = Array.from({ length: roll.int(0, 3) }, () => randomMessage(roll));
  const header = [(sequence === undefined ? 0 : 8) | (block ? 4 : 0) | roll.pick([0, 0, 3])];
  const bytes = [
    header,
    sequence === undefined ? [] : u16(sequence),
    block?.bytes ?? [],
    ...messages.map((m) => m.bytes),
  ];
  return { bytes: Uint8Array.from(bytes.flat()), sequence, tlvs: block?.tlvs ?? [], messages };
}

/** One to three changes: an octet set, nudged or flipped, or the end cut or extended. */
export function damage(bytes, random) {
  const roll = dice(random);
  let out = Uint8Array.from(bytes);
  for (let left = roll.int(1, 3); left > 0; left--) {
    const at = roll.int(0, out.length - 1);
    const how = roll.int(0, 11);
    if (how < 3) out[at] = roll.pick([0, 1, 4, 8, 0x10, 0x11, 0x12, 0x14, 0x17, 0xff, roll.int(0, 255)]);
    else if (how < 6) out[at] += roll.pick([-4, -1, 1, 4]);
    else if (how < 10) out[at] ^= 1 << roll.int(0, 7);
    else out = how === 10 ? out.slice(0, at) : Uint8Array.from([...out, ...roll.octets(roll.int(1, 8))]);
  }
  return out;
}

/** A message of type 224 with one-octet addresses and no Message TLV. */
export function bareMessage(body) {
  return [224, 0, ...u16(6 + body.length), 0, 0, ...body];
}

/** A block of `count` addresses, 5 octets long, and `tlvs` TLVs of 2 octets that each cover them all. */
export function denseBlock(count, tlvs) {
  return [count, 0x20, 1, ...u16(2 * tlvs), ...Array(tlvs).fill([9, 0]).flat()];
}
