import { describe, expect, it } from "vitest";
import { DecodeError, decodePacket, ErrorCode } from "../../bindings/manet/index.js";
import { readHello, readTc } from "../../bindings/olsr/index.js";
import { fromHex } from "../support/bytes.js";
import { blocks, tlvs } from "./support.js";

const hello = (own, ...lines) => ({ type: 0, originator: "192.0.2.1", tlvs: tlvs(own), blocks: blocks(...lines) });
const tc = (own, ...lines) => ({ ...hello(own, ...lines), type: 1, hopLimit: 255, hopCount: 0, sequence: 9 });
const helloOf = (...lines) => hello("1=64 7=77", ...lines);
const tcOf = (...lines) => tc("1=64 8=0001", ...lines);
const host = (address) => ({ address, prefixLength: 32 });
const UNKNOWN = { linkIn: null, linkOut: null, neighborIn: null, neighborOut: null };

function expectInvalid(read, message, code, rule) {
  const error = expect.objectContaining({ code, message: expect.stringMatching(rule) });
  expect(() => read(message)).toThrow(DecodeError);
  expect(() => read(message)).toThrow(error);
}

describe("readHello", () => {
  it("reads a HELLO in the shape of RFC 6130 appendix C", () => {
    const text =
      "00 0073002d 01 00 0001 0008 01100164 00100158 058003c00002 0102030405 000e 02500001 00 03340104040202 0100";
    const read = readHello(decodePacket(fromHex(text)).messages[0]);
    expect(read).toMatchObject({ originator: null, hopLimit: 1, hopCount: 0, sequence: 1, validity: 6, interval: 2 });
    expect([read.willingness, read.interfaces]).toEqual([null, [{ ...host("192.0.2.1"), sending: true }]]);
    expect(read.neighbors.map(({ link }) => link)).toEqual(["heard", "heard", "symmetric", "lost"]);
  });

  it("gives every field, and merges the copies of an address", () => {
    const message = hello(
      "224=aa 1=64 7=3c 7.1=01",
      "192.0.2.1/24 2=00",
      "198.51.100.1 2=01",
      "192.0.2.2 3=01 7=8000 7=41ff 8=01",
      "192.0.2.3 3=02 4=01 7=3100 7.5=8000",
      "192.0.2.2 3=01 7=a000 8=02 225",
      "192.0.2.4 4=00",
      "192.0.2.5 7=8001 7=8002",
    );
    const noMpr = { floodingMpr: false, routingMpr: false };
    expect(readHello(message)).toStrictEqual({
      originator: "192.0.2.1",
      addressLength: 4,
      hopLimit: null,
      hopCount: null,
      sequence: null,
      validity: 6,
      validityByHops: null,
      interval: null,
      intervalByHops: null,
      willingness: { flooding: 3, routing: 12 },
      interfaces: [
        { address: "192.0.2.1", prefixLength: 24, sending: true },
        { ...host("198.51.100.1"), sending: false },
      ],
      neighbors: [
        {
          ...host("192.0.2.2"),
          link: "symmetric",
          neighbor: null,
          floodingMpr: true,
          routingMpr: true,
          metrics: { linkIn: 1, linkOut: 768, neighborIn: 1, neighborOut: null },
          tlvs: tlvs("225"),
        },
        {
          ...host("192.0.2.3"),
          link: "heard",
          neighbor: "symmetric",
          ...noMpr,
          metrics: { ...UNKNOWN, neighborIn: 258, neighborOut: 258 },
          tlvs: tlvs("7.5=8000"),
        },
        { ...host("192.0.2.4"), link: null, neighbor: "lost", ...noMpr, metrics: UNKNOWN },
      ],
      otherAddresses: [{ ...host("192.0.2.5"), tlvs: tlvs("7=8001 7=8002") }],
      tlvs: tlvs("224=aa 7.1=01"),
    });
  });

  it.each([
    ["an unknown value", "3=07 3=01 2=ff 4=02", { link: "symmetric", neighbor: null, tlvs: tlvs("3=07 2=ff 4=02") }],
    ["another type extension", "3=02 3.1=01 2.1=00", { link: "heard" }],
    ["a value that is too long", "3=0299 7=800599", { link: "heard", metrics: { linkIn: 6 } }],
    ["a value that is too short", "3 7=81", { link: "lost", metrics: { linkIn: 258 } }],
    ["MPR and LINK_METRIC that say nothing", "3=02 8=00 7=0fff 7=0000", { metrics: UNKNOWN, floodingMpr: false }],
    ["unknown MPR bits", "3=01 8=06", { floodingMpr: false, routingMpr: true, tlvs: tlvs("8=04") }],
    ["a lost neighbour on a symmetric link", "3=01 4=00", { link: "symmetric", neighbor: null }],
  ])("takes %s as RFC 7188 and RFC 6130 say", (_, text, expected) => {
    expect(readHello(helloOf(`192.0.2.2 ${text}`)).neighbors).toMatchObject([expected]);
  });

  it("takes the network's metric type and time constant", () => {
    const read = readHello(helloOf("192.0.2.2 3=01 7=8000 7.3=8001"), { metricType: 3, c: 1 });
    expect([read.validity, read.neighbors[0].metrics.linkIn, read.neighbors[0].tlvs]).toEqual([
      6144,
      2,
      tlvs("7=8000"),
    ]);
  });

  it("keeps an interval that it cannot read, and shares no memory with the message", () => {
    const message = hello("1=64 0=5801");
    const read = readHello(message);
    message.tlvs[1].value.fill(0);
    expect([read.interval, read.tlvs]).toEqual([null, tlvs("0=5801")]);
  });

  it.each([
    [{ ...helloOf(), hopLimit: 2 }, /hop limit is 2.*6130 §12.1/],
    [{ ...helloOf(), hopLimit: 0 }, /hop limit is 0/],
    [{ ...helloOf(), hopCount: 1 }, /hop count is 1/],
    [hello("1.1=64"), /no VALIDITY_TIME/],
    [hello("1"), /VALIDITY_TIME.*no time-data/],
    [hello("1=6401"), /VALIDITY_TIME.*no time-data/],
    [hello("1=64 1=64"), /more than one VALIDITY_TIME/],
    [hello("1=64 0=58 0=58"), /more than one INTERVAL_TIME/],
    [hello("1=64 7=77 7=77"), /more than one MPR_WILLING.*7181 §15.3.1/],
    [helloOf("192.0.2.2 2=00", "192.0.2.2 2=01"), /192.0.2.2 has more than one LOCAL_IF/],
    [helloOf("192.0.2.2 3=01", "192.0.2.2 3"), /more than one LINK_STATUS/],
    [helloOf("192.0.2.2 4=00 4=01"), /more than one OTHER_NEIGHB/],
    [helloOf("192.0.2.2 2=00", "192.0.2.2 3=00"), /both LOCAL_IF and LINK_STATUS/],
    [
      { type: 0, tlvs: tlvs("1=64"), blocks: blocks("2001:db8::a 2=01", "2001:DB8:0::A 4=01") },
      /both LOCAL_IF and OTHER_NEIGHB/,
    ],
    [helloOf("192.0.2.1 3=00"), /LINK_STATUS but overlaps the originator.*15.3.1/],
    [helloOf("192.0.2.6/29 4=01"), /192.0.2.6\/29 has OTHER_NEIGHB but overlaps/],
    [helloOf("192.0.2.0/24 4=01"), /overlaps/],
    [{ ...helloOf("10.0.0.1 2=00", "10.0.0.0/8 3=01"), originator: undefined }, /overlaps/],
    [helloOf("192.0.2.2 3=01 7=c001", "192.0.2.2 7=5002"), /two LINK_METRIC.*15.3.1/],
    [helloOf("192.0.2.2 2=00 7=1001 7=1002"), /two LINK_METRIC/],
    [helloOf("192.0.2.2 3=02 8=01"), /MPR TLV but no LINK_STATUS of SYMMETRIC/],
    [helloOf("192.0.2.2 4=01 8=02"), /MPR TLV/],
    [helloOf("192.0.2.2 3=01", "192.0.2.2/31 8=03"), /MPR TLV/],
  ])("refuses %#: $1", (message, rule) => expectInvalid(readHello, message, ErrorCode.HelloInvalid, rule));

  it("takes prefixes beside the originator, and one address under two prefix lengths", () => {
    const read = readHello(helloOf("192.0.2.2/31 3=01", "192.0.3.0/24 3=01", "192.0.2.2 3=02"));
    expect(read.neighbors).toHaveLength(3);
  });

  it("tells a caller's mistake from a peer's", () => {
    expect(() => readHello(tcOf())).toThrow(new RangeError("message.type must be 0 for a HELLO, not 1"));
    expect(() => readHello({ messages: [] })).toThrow(TypeError);
    expect(() => readHello({ type: 0, tlvs: [{ type: 1, value: "64" }] })).toThrow("message.tlvs[0].value");
    expect(() => readHello(helloOf(), { metrictype: 1 })).toThrow('options has no "metrictype"');
  });
});

describe("readTc", () => {
  it("gives every field", () => {
    const message = tc(
      "1=6202640472 0=58 8.1=fffe99 8.2=00",
      "192.0.2.2 9=01 7=3005",
      "192.0.2.2 9=02",
      "192.0.2.8/29 9=02",
      "0.0.0.0/0 10=02 7=1fff",
      "192.0.2.1/24 10 7=1000",
      "192.0.2.1 9=00 7=1001 7=1002",
    );
    expect(readTc({ ...message, hopCount: 2 })).toStrictEqual({
      originator: "192.0.2.1",
      addressLength: 4,
      hopLimit: 255,
      hopCount: 2,
      sequence: 9,
      // RFC 5497 §2: the receiver is at hop 3.
      validity: 6,
      validityByHops: [
        { maxHops: 2, seconds: 5 },
        { maxHops: 4, seconds: 6 },
        { maxHops: 255, seconds: 20 },
      ],
      interval: 2,
      intervalByHops: null,
      ansn: 0xfffe,
      complete: false,
      neighbors: [
        { ...host("192.0.2.2"), originator: true, routable: true, metric: 6, tlvs: tlvs("7=2005") },
        { address: "192.0.2.8", prefixLength: 29, originator: false, routable: true, metric: null },
      ],
      networks: [
        { address: "0.0.0.0", prefixLength: 0, distance: 2, metric: 16_776_960 },
        { address: "192.0.2.1", prefixLength: 24, distance: 0, metric: 1 },
      ],
      otherAddresses: [{ ...host("192.0.2.1"), tlvs: tlvs("7=1001 7=1002") }],
      tlvs: tlvs("8.2=00"),
    });
  });

  it("takes a TC that advertises nothing without an ANSN or a hop count", () => {
    const read = readTc({ ...tc("1=64", "192.0.2.2 9=04"), hopCount: undefined });
    expect(read).toMatchObject({ ansn: null, complete: false, hopCount: null, neighbors: [] });
  });

  it.each([
    [{ ...tcOf(), originator: undefined }, /no originator.*7181 §16.3.1/],
    [{ ...tcOf(), sequence: undefined }, /no sequence number/],
    [{ ...tc("1=620264"), hopCount: undefined }, /VALIDITY_TIME depends on the hop count/],
    [{ ...tc("1=64 0=620264"), hopCount: undefined }, /INTERVAL_TIME depends on the hop count/],
    [tc("8=0001"), /no VALIDITY_TIME/],
    [tc("1=64 1=65"), /more than one VALIDITY_TIME/],
    [tc("1=64 0=58 0=59"), /more than one INTERVAL_TIME/],
    [tc("1=64 8.2=0001", "192.0.2.2 9=01"), /NBR_ADDR_TYPE but the message has no CONT_SEQ_NUM/],
    [tc("1=64", "10.0.0.0/8 10=01"), /GATEWAY but the message has no CONT_SEQ_NUM/],
    [tc("1=64 8=0001 8.1=0001"), /more than one CONT_SEQ_NUM/],
    [tc("1=64 8=01"), /CONT_SEQ_NUM.*7188 §4.2/],
    [tc("1=64 8"), /CONT_SEQ_NUM/],
    [tcOf("10.0.0.0/31 9=03"), /ORIGINATOR but is a prefix/],
    [tcOf("192.0.2.1 9=02"), /NBR_ADDR_TYPE but is the originator/],
    [tcOf("192.0.2.1 10=01"), /GATEWAY but is the originator/],
    [tcOf("10.0.0.0/8 10=01 7=1001", "10.0.0.0/8 7=f002"), /two LINK_METRIC.*16.3.1/],
    [tcOf("10.0.0.0/8 10=01", "10.0.0.0/8 10=ff"), /more than one GATEWAY/],
    [tcOf("192.0.2.2 9=01", "192.0.2.2 10=01"), /both NBR_ADDR_TYPE and GATEWAY/],
  ])("refuses %#: $1", (message, rule) => expectInvalid(readTc, message, ErrorCode.TcInvalid, rule));

  const advertising = (address, type) => ({
    ...tcOf(`${address} 9=${type}`),
    originator: address.includes(":") ? "2001:db8::1" : "192.0.2.1",
  });

  it.each("0.0.0.0 127.0.0.1 169.254.9.9 224.0.0.109 239.1.1.1 255.255.255.255 :: ::1 febf::1 ff02::6d".split(" "))(
    "takes %s as an originator address, but not as routable",
    (address) => {
      expect(readTc(advertising(address, "01")).neighbors).toHaveLength(1);
      expectInvalid(readTc, advertising(address, "02"), ErrorCode.TcInvalid, /ROUTABLE but is not routable/);
    },
  );

  it.each("10.0.0.1 169.255.0.1 223.1.1.1 0.0.0.0/0 fd00::1 7f00::1 ::2".split(" "))(
    "takes %s as routable",
    (address) => {
      expect(readTc(advertising(address, "02")).neighbors).toHaveLength(1);
    },
  );
});

describe("a message that was written by hand", () => {
  it("has one address in its two spellings", () => {
    const message = helloOf("192.0.2.2 3=01", "c0-00-02-02 3=02");
    expectInvalid(readHello, message, ErrorCode.HelloInvalid, /192.0.2.2 has more than one LINK_STATUS/);
  });

  it.each([
    [{ originator: "192.0.2.1/8" }, "message.originator must be"],
    [{ hopLimit: "255" }, "message.hopLimit must be a number"],
    [{ sequence: 65536 }, "message.sequence must be an integer"],
    [{ sequence: null }, "it has no sequence number"],
    [{ tlvs: [...tlvs("1=64"), { type: 99, values: [Uint8Array.of(1)] }] }, "message.tlvs[1].values is allowed only"],
  ])("is refused with %j", (change, text) => expect(() => readTc({ ...tcOf(), ...change })).toThrow(text));
});
