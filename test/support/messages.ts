// Random ForCES messages, written field by field from RFC 5810 §6 and §7, each with what it says.

import { dice } from "./packets.js";

export const u32 = (value) => [value >>> 24, (value >> 16) & 0xff, (value >> 8) & 0xff, value & 0xff];
const pad = (bytes) => [...bytes, ...Array(-bytes.length & 3).fill(0)];
export const tlv = (type, value) => pad([...u32(type * 65536 + 4 + value.length), ...value]);
export const ilv = (id, value) => pad([...u32(id), ...u32(8 + value.length), ...value]);
export const pathData = (ids, inner = []) => tlv(0x110, [...u32(ids.length), ...ids.flatMap(u32), ...inner]);
export const lfbSelect = (inner, classId = 2, instanceId = 1) =>
  tlv(0x1000, [...u32(classId), ...u32(instanceId), ...inner]);

export function message(type, body, header = [...u32(0x40000001), ...u32(1), ...Array(12).fill(0)]) {
  const words = 6 + body.length / 4;
  return Uint8Array.from([0x10, type, words >> 8, words & 0xff].concat(header, body));
}

const some = (roll, least, most, make) => Array.from({ length: roll.int(least, most) }, make);
const word = (roll) => roll.pick([roll.int(0, 9), roll.int(0, 0xffffffff)]);
const randomIlvs = (roll) => some(roll, 0, 3, () => ({ id: word(roll), value: roll.octets(roll.int(0, 6)) }));
const ilvBytes = (ilvs) => ilvs.flatMap(({ id, value }) => ilv(id, value));

function randomData(roll) {
  const dataType = roll.pick([0x112, 0x112, 0x113, 0x114, 0x118]);
  const ilvs = dataType === 0x113 ? randomIlvs(roll) : [];
  const loose = roll.octets(roll.int(0, 9));
  const afterCode = dataType === 0x118 ? loose : roll.chance(0.2) ? tlv(0x112, loose) : [];
  const data = dataType === 0x112 ? loose : dataType === 0x113 ? ilvBytes(ilvs) : [...roll.octets(4), ...afterCode];
  return { dataType, data, ilvs };
}

function other(said, scope, type, value, { classId = 0, instanceId = 0 } = {}) {
  said.tlvs.push({ scope, type, classId, instanceId, value });
  return tlv(type, value);
}

function randomPath(roll, said, above, depth) {
  const own = some(roll, 0, roll.pick([2, 9]), () => word(roll));
  const here = { ...above, ids: [...above.ids, ...own], selectors: [...above.selectors] };
  const position = here.ids.length;
  const inner = [];
  if (roll.chance(0.2)) {
    const key = { type: 0x111, position, keyId: word(roll), value: roll.octets(roll.int(0, 6)) };
    here.selectors.push(key);
    inner.push(...tlv(0x111, [...u32(key.keyId), ...tlv(0x112, key.value)]));
  }
  if (roll.chance(0.1)) {
    const range = { type: 0x117, position, start: word(roll), end: word(roll) };
    here.selectors.push(range);
    inner.push(...tlv(0x117, [...u32(range.start), ...u32(range.end)]));
  }
  if (roll.chance(0.05)) inner.push(...other(said, 4, 0x8001, roll.octets(3), here));
  const children = roll.pick([0, 1, 1, 2, 3]);
  if (children === 0) said.paths.push({ ...here, dataType: 0, data: [], ilvs: [] });
  for (let child = 0; child < children; child++) {
    if (depth < 5 && roll.chance(0.5)) inner.push(...randomPath(roll, said, here, depth + 1));
    else {
      const leaf = randomData(roll);
      said.paths.push({ ...here, ...leaf });
      inner.push(...tlv(leaf.dataType, leaf.data));
    }
  }
  return pathData(own, inner);
}

function randomOperation(roll, said, lfb) {
  const operation = roll.chance(0.05) ? 0x8000 : roll.int(1, 14);
  if (operation === 12 || operation === 14) return other(said, 2, operation, [], lfb);
  if (operation === 0x8000) return other(said, 2, operation, roll.octets(5), lfb);
  if (operation === 13) {
    const result = [roll.int(0, 32), 0, 0, 0];
    const bytes = other(said, 2, 13, tlv(0x114, result), lfb);
    other(said, 3, 0x114, result, lfb);
    return bytes;
  }
  const paths = some(roll, 1, 3, () => randomPath(roll, said, { ...lfb, operation, ids: [], selectors: [] }, 1));
  return tlv(operation, [...paths.flat(), ...(roll.chance(0.05) ? other(said, 3, 0x4000, [], lfb) : [])]);
}

function randomTopLevel(roll, said) {
  const lfb = { classId: word(roll), instanceId: word(roll) };
  const kind = roll.int(0, 11);
  if (kind === 0) return other(said, 0, roll.pick([0x10, 0x11, 0x9000]), roll.octets(4));
  if (kind === 1) return other(said, 0, 0x1000, [...u32(lfb.classId), ...u32(lfb.instanceId)], lfb);
  if (kind > 2)
    return lfbSelect(some(roll, 1, 2, () => randomOperation(roll, said, lfb)).flat(), lfb.classId, lfb.instanceId);
  const ilvs = randomIlvs(roll);
  const packet = roll.octets(roll.int(0, 9));
  const bytes = other(said, 0, 1, [...tlv(0x115, ilvBytes(ilvs)), ...tlv(0x116, packet)]);
  other(said, 1, 0x115, ilvBytes(ilvs));
  other(said, 1, 0x116, packet);
  said.metadata.push(...ilvs);
  return bytes;
}

export function randomForcesMessage(random) {
  const roll = dice(random);
  const [sourceId, destinationId, high, low, flags] = some(roll, 5, 5, () => word(roll));
  const correlator = (BigInt(high) << 32n) | BigInt(low);
  const said = {
    type: roll.int(0, 255),
    sourceId,
    destinationId,
    correlator,
    flags,
    paths: [],
    tlvs: [],
    metadata: [],
  };
  const body = some(roll, 0, 2, () => randomTopLevel(roll, said)).flat();
  return { bytes: message(said.type, body, [sourceId, destinationId, high, low, flags].flatMap(u32)), said };
}
