// Well-formed messages as bytes, written without the encoder, with every freedom that a sender has: any flags and
// reserved bits, padding that is not zero, and parents that count all, part or none of their last child's padding.
import fc from "fast-check";

const u16 = (value) => [value >>> 8, value & 0xff];
const u32 = (value) => [...u16(value >>> 16), ...u16(value & 0xffff)];
const octets = (minLength, maxLength = minLength) => fc.array(fc.nat(255), { minLength, maxLength });
const list = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const often = (usual, other) => fc.oneof(fc.constant(usual), other);

// A piece is { bytes, spare }: its padded bytes, and how many of them lie outside its length.
function padded(header, fixed) {
  return fc.tuple(fixed, octets(0, 9), often([0, 0, 0], octets(3))).map(([head, value, padding]) => {
    const body = [...head, ...value];
    const spare = -body.length & 3;
    return { bytes: [...header(body.length), ...body, ...padding.slice(0, spare)], spare };
  });
}

const none = fc.constant([]);
const leaf = (type, fixed = none) => padded((length) => [...u16(type), ...u16(4 + length)], fixed);
const ilv = octets(4).chain((id) => padded((length) => [...id, ...u32(8 + length)], none));

function parent(type, fixed, children = none) {
  return fc.tuple(fixed, children, often(0, fc.nat(3))).map(([head, pieces, wanted]) => {
    const body = [...head, ...pieces.flatMap(({ bytes }) => bytes)];
    const spare = Math.min(wanted, pieces.at(-1)?.spare ?? 0);
    return { bytes: [...u16(type), ...u16(4 + body.length - spare), ...body], spare };
  });
}

const unknown = fc.constantFrom(0x0002, 0x010f, 0x0119, 0x8000, 0xffff).chain((type) => leaf(type));
const fullData = leaf(0x0112);
const result = fc.oneof(parent(0x0114, octets(4), fc.array(fullData, { maxLength: 1 })), leaf(0x0118, octets(4)));
const key = parent(0x0111, octets(4), fc.tuple(fullData));
const range = parent(0x0117, octets(8));
const selectors = fc.oneof(none, none, fc.tuple(key), fc.tuple(range), fc.tuple(key, range), fc.tuple(range, key));

function pathData(depth) {
  const head = fc
    .tuple(fc.constantFrom(0, 0, 1, 2, 3, 0x8000, 0x1234), list(fc.constantFrom(0, 1, 2, 0xffffffff)))
    .map(([flags, ids]) => [...u16(flags), ...u16(ids.length), ...ids.flatMap(u32)]);
  const data = [fullData, parent(0x0113, none, list(ilv)), result, unknown];
  const child = depth === 0 ? fc.oneof(...data) : fc.oneof(fc.oneof(...data), pathData(depth - 1));
  const children = fc.tuple(selectors, list(child)).map((parts) => parts.flat());
  return parent(0x0110, head, children);
}

const paths = fc.oneof({ arbitrary: pathData(3), weight: 5 }, unknown);
const operation = fc.oneof(
  { arbitrary: fc.integer({ min: 1, max: 11 }).chain((type) => parent(type, none, list(paths, 1))), weight: 4 },
  parent(9, none, list(fc.oneof(paths, result), 1)),
  parent(13, none, list(fc.oneof(result, unknown), 1)),
  fc.constantFrom(12, 14).chain((type) => parent(type, none)),
  fc.constantFrom(15, 0x0110, 0x1000, 0x8000).chain((type) => leaf(type)),
);
const topLevel = fc.oneof(
  { arbitrary: parent(0x1000, octets(8), list(operation)), weight: 5 },
  parent(0x0010, octets(4)),
  parent(0x0011, octets(4)),
  parent(0x0001, none, list(fc.oneof(parent(0x0115, none, list(ilv)), leaf(0x0116), unknown))),
  unknown,
);

export const messageBytes = fc
  .tuple(often(0, fc.nat(15)), fc.nat(255), octets(20), list(topLevel))
  .map(([reserved, type, rest, pieces]) => {
    const body = pieces.flatMap(({ bytes }) => bytes);
    return Uint8Array.from([0x10 | reserved, type, ...u16(6 + body.length / 4), ...rest, ...body]);
  });
