import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readCapture } from "../../bindings/capture/index.js";
import { decodePacket, encodeMessage, encodePacket, fillPackets } from "../../bindings/manet/index.js";
import { makeHello, makeTc, readHello, readTc } from "../../bindings/olsr/index.js";
import { signMessage } from "../../bindings/sign/index.js";
import { corpusBytes, noCorpus } from "../support/corpus.js";
import { blocks, facts, heading, tlvs } from "./support.js";

const HELLO = { originator: "192.0.2.1", validity: 6 };
const TC = { ...HELLO, sequence: 65534, ansn: 0x1234 };
const LINK = { address: "192.0.2.2", link: "symmetric", metrics: { linkIn: 1 } };
const NETWORK = { address: "10.0.0.0/8", distance: 1, metric: 1 };
const RANGES = [
  { maxHops: 2, seconds: 5 },
  { maxHops: 255, seconds: 6 },
];

const onWire = (message) => decodePacket(encodePacket({ messages: [message] })).messages[0];
const sizeOf = (message) => encodePacket({ messages: [message] }).length;
const remake = (message, options?) =>
  (message.type === 0 ? makeHello(readHello(message), options) : makeTc(readTc(message), options)).map(onWire);
const scattered = (count) => Array.from({ length: count }, (_, at) => `10.${(at * 37) % 251}.${at % 256}.${at >> 8}`);

describe("makeHello", () => {
  it("writes each field as its TLV", () => {
    const [message, ...more] = makeHello({
      ...HELLO,
      interval: 1.9,
      willingness: { flooding: 3, routing: 12 },
      interfaces: [
        { address: "192.0.2.1/24", sending: true },
        { address: "10.0.0.1", prefixLength: 8, sending: false },
      ],
      neighbors: [
        { ...LINK, floodingMpr: true, metrics: { linkIn: 257, linkOut: 258, neighborIn: 1, neighborOut: 16_776_960 } },
        { address: "192.0.2.3", link: "heard", neighbor: "symmetric", metrics: { linkIn: null } },
        { ...LINK, address: "192.0.2.4", routingMpr: true },
        { address: "192.0.2.5", link: "lost" },
        { address: "192.0.2.6", neighbor: "lost", tlvs: tlvs("224=01") },
      ],
      otherAddresses: [{ address: "192.0.2.7" }],
      tlvs: tlvs("225"),
    }).map(onWire);
    expect(more).toEqual([]);
    expect(heading(message)).toEqual({
      type: 0,
      addressLength: 4,
      originator: "192.0.2.1",
      tlvs: "0=58 1=64 225 7=3c",
    });
    const expected = blocks(
      "192.0.2.1/24 2=00",
      "10.0.0.1/8 2=01",
      "192.0.2.2 3=01 8=01 7=c100 7=2000 7=1fff",
      "192.0.2.3 3=02 4=01",
      "192.0.2.4 3=01 8=02 7=8000",
      "192.0.2.5 3=00",
      "192.0.2.6 4=00 224=01",
      "192.0.2.7",
    );
    expect(facts(message)).toEqual(facts({ type: 0, blocks: expected }));
  });

  it("is willing by default, and needs no metric for NHDP alone", () => {
    expect(heading(makeHello(HELLO)[0]).tlvs).toBe("1=64 7=77");
    const neighbors = [{ address: "fe80::2%eth0", link: "heard" }];
    const [plain] = makeHello({ originator: null, validity: 6, willingness: null, neighbors });
    expect(heading(plain)).toEqual({ type: 0, addressLength: 16, tlvs: "1=64" });
  });

  it("uses the network's constants, and one TLV for known and unknown bits", () => {
    const neighbors = [{ ...LINK, routingMpr: true, tlvs: tlvs("8=04") }];
    const [message] = makeHello({ ...HELLO, validity: 6144, neighbors }, { metricType: 9, c: 1 });
    expect([heading(message).tlvs, heading(message.blocks[0]).tlvs]).toEqual(["1=64 7=77", "3=01 7.9=8000 8=06"]);
  });

  it.each([
    [{ originator: undefined }, "hello.originator is missing"],
    [{ originator: "192.0.2.1/24" }, "hello.originator must be"],
    [{ addressLength: 16 }, "hello.originator has 4 octets"],
    [{ validity: undefined }, "hello.validity must be a number"],
    [{ validity: 0 }, "hello.validity is 0"],
    [{ validity: 7, validityByHops: RANGES }, "hello.validity is 7, which is none of the times"],
    [{ interval: 2, intervalByHops: [] }, "hello.intervalByHops: "],
    [{ hopLimit: 2 }, /^hello would be an invalid HELLO: its hop limit is 2 and not 1 \(RFC 6130 §12.1\)$/],
    [{ neighbours: [] }, 'hello has no "neighbours"'],
    [{ willingness: { flooding: 16, routing: 0 } }, "hello.willingness.flooding"],
    [{ tlvs: tlvs("1=64") }, "more than one VALIDITY_TIME"],
    [{ tlvs: tlvs("0=58") }, "hello.tlvs has a TLV that has a field of its own"],
    [{ tlvs: [{ type: 256 }] }, "hello.tlvs[0].type"],
    [{ interfaces: [{ address: "192.0.2.1" }] }, "hello.interfaces[0].sending must be true or false"],
    [{ interfaces: [{ address: LINK.address, sending: true }], neighbors: [LINK] }, "both LOCAL_IF and LINK_STATUS"],
    [{ otherAddresses: Array(65537) }, "passes the limit of 65536 addresses"],
  ])("refuses the HELLO %#: $1", (change, error) => expect(() => makeHello({ ...HELLO, ...change })).toThrow(error));

  it.each([
    [{ metrics: undefined }, "hello.neighbors[0].metrics.linkIn is missing"],
    [{ link: "heard", metrics: { linkOut: 1 } }, ".metrics.linkIn is missing"],
    [{ metrics: { linkIn: 0 } }, ".metrics.linkIn must be from 1"],
    [{ metrics: { linkIn: 1, out: 1 } }, '.metrics has no "out"'],
    [{ link: undefined }, "hello.neighbors[0] must have a link or a neighbor"],
    [{ link: 1 }, '.link must be "lost" or "symmetric" or "heard"'],
    [{ neighbor: "heard" }, ".neighbor must be"],
    [{ link: "heard", routingMpr: true }, "MPR TLV but no LINK_STATUS"],
    [{ mpr: true }, 'hello.neighbors[0] has no "mpr"'],
    [{ address: "::1" }, "hello.neighbors[0].address has 16 octets"],
    [{ address: "10.0.0.0/8", prefixLength: 9 }, ".prefixLength is 9"],
    [{ prefixLength: 24 }, "overlaps the originator"],
  ])("refuses the neighbour %#: $1", (change, error) => {
    expect(() => makeHello({ ...HELLO, neighbors: [{ ...LINK, ...change }] })).toThrow(error);
  });
});

describe("makeTc", () => {
  it("writes each field as its TLV, with the header that olsrd2 needs", () => {
    const [message] = makeTc({
      ...TC,
      validityByHops: RANGES,
      neighbors: [
        { address: "192.0.2.2", originator: true, routable: true, metric: 257 },
        { address: "169.254.0.3", originator: true, metric: null },
        { address: "192.0.2.4", routable: true, metric: 1 },
      ],
      networks: [{ address: "0.0.0.0", prefixLength: 0, distance: 255, metric: 1000 }],
    }).map(onWire);
    expect(heading(message)).toEqual({
      type: 1,
      addressLength: 4,
      originator: "192.0.2.1",
      hopLimit: 255,
      hopCount: 0,
      sequence: 65534,
      tlvs: "1=620264 8=1234",
    });
    const expected = blocks(
      "192.0.2.2 9=03 7=1100",
      "169.254.0.3 9=01",
      "192.0.2.4 9=02 7=1000",
      "0.0.0.0/0 10=ff 7=1239",
    );
    expect(facts(message)).toEqual(facts({ type: 1, blocks: expected }));
  });

  it.each([
    [{ ansn: undefined }, "tc.ansn is missing"],
    [{ ansn: 65536 }, "tc.ansn must be"],
    [{ ansn: null, networks: [NETWORK] }, "no CONT_SEQ_NUM"],
    [{ sequence: undefined }, "no sequence number"],
    [{ originator: undefined }, "tc.originator must be a string"],
    [{ complete: 0 }, "tc.complete"],
    [{ hopCount: null, validityByHops: RANGES }, "depends on the hop count"],
    [{ networks: [{ ...NETWORK, metric: undefined }] }, "tc.networks[0].metric is missing"],
    [{ networks: [{ ...NETWORK, distance: undefined }] }, "tc.networks[0].distance"],
    [{ networks: [NETWORK, { ...NETWORK, metric: 2 }] }, "two LINK_METRIC values"],
    [{ neighbors: [{ address: "192.0.2.2", metric: 1 }] }, "must be originator, routable or both"],
    [{ neighbors: [{ address: "224.0.0.1", routable: true, metric: 1 }] }, "is not routable"],
  ])("refuses %#: $1", (change, error) => expect(() => makeTc({ ...TC, ...change })).toThrow(error));

  it("refuses an option that it does not know, or that leaves no room", () => {
    expect(() => makeTc(TC, { MTU: 100 })).toThrow('options has no "MTU"');
    expect(() => makeTc(TC, { mtu: 100, reserve: 100 })).toThrow(RangeError);
    expect(() => makeTc({ ...TC, networks: [NETWORK] }, { mtu: 30 })).toThrow("tc does not fit");
  });
});

describe("splitting", () => {
  const interfaces = ["192.0.2.1", "198.51.100.1", "203.0.113.1"].map((address, at) => ({
    address,
    sending: at === 0,
  }));
  const neighbors = scattered(300).map((address, at) => ({ ...LINK, address, metrics: { linkIn: 1 + (at % 9) } }));
  const networks = scattered(300).map((address, at) => ({ address, distance: at % 3, metric: 1 + (at % 9) }));
  const hello = { ...HELLO, sequence: 65535, interfaces, neighbors, tlvs: tlvs("224=01") };
  const signedSize = (part) =>
    1 + signMessage(encodeMessage(part), { key: Uint8Array.of(1), source: "192.0.2.1" }).length;
  const byAddress = (list) => list.toSorted((one, other) => (one.address < other.address ? -1 : 1));

  it.each([130, 131, 577, 900])("gives every part of a HELLO all its interfaces, at an MTU of %i", (mtu) => {
    const parts = makeHello(hello, { mtu, reserve: 47 }).map(onWire);
    expect(parts.length).toBeGreaterThan(1);
    for (const [at, part] of parts.entries()) {
      expect(signedSize(part)).toBeLessThanOrEqual(mtu);
      expect(heading(part)).toMatchObject({ sequence: (65535 + at) % 65536, tlvs: "1=64 224=01 7=77" });
      expect(byAddress(readHello(part).interfaces)).toMatchObject(interfaces);
    }
    expect(byAddress(parts.flatMap((part) => readHello(part).neighbors))).toMatchObject(byAddress(neighbors));
  });

  it.each([100, 101, 577, 900])("makes the parts of a TC incomplete and numbers them, at an MTU of %i", (mtu) => {
    const parts = makeTc({ ...TC, networks }, { mtu, reserve: 47 }).map(onWire);
    expect(parts.length).toBeGreaterThan(1);
    for (const [at, part] of parts.entries()) {
      expect(signedSize(part)).toBeLessThanOrEqual(mtu);
      expect(heading(part)).toMatchObject({ sequence: (65534 + at) % 65536, tlvs: "1=64 8.1=1234" });
    }
    expect(byAddress(parts.flatMap((part) => readTc(part).networks))).toMatchObject(byAddress(networks));
  });

  it.each([
    [makeHello, hello],
    [makeTc, { ...TC, networks }],
  ])("splits only what does not fit (%#)", (make, data) => {
    const [whole] = make(data, { mtu: 65535 });
    expect(make(data, { mtu: sizeOf(whole) })).toHaveLength(1);
    expect(Math.max(...make(data, { mtu: sizeOf(whole) - 1 }).map(sizeOf))).toBeLessThan(sizeOf(whole));
    expect(Math.max(...make(data).map(sizeOf))).toBeLessThanOrEqual(1232);
    const packets = { mtu: sizeOf(whole) + 1, sequence: 0, tlvs: tlvs("224=0102") };
    expect(fillPackets(make(data, packets), packets).length).toBeLessThan(3);
  });

  it("refuses a HELLO whose interfaces do not fit", () => {
    const many = scattered(50).map((address) => ({ address, sending: false }));
    expect(() => makeHello({ ...HELLO, interfaces: many }, { mtu: 100 })).toThrow("must all be in every HELLO");
  });
});

describe("reading and making again", () => {
  function expectKept(message) {
    const parts = remake(message, { mtu: 65535 });
    expect(parts.map(heading)).toEqual([heading(message)]);
    expect(facts(...parts).join()).toBe(facts(message).join());
  }

  function expectCaptureKept(bytes, step) {
    const messages = readCapture(bytes).items.flatMap((item) => decodePacket(item.bytes).messages);
    expect(messages.length).toBeGreaterThan(50);
    for (let at = 0; at < messages.length; at += step) expectKept(messages[at]);
  }

  it.each([
    [0, {}, "1=620264 0=5801 7.1=00 255.255", "::1 2=00 7=8001", "::2 3=01 4=00 8=81 7=9001 7.1=01 1=72", "::3 3=09"],
    [0, { hopLimit: 1, hopCount: 0, sequence: 0, addressLength: 6 }, "1=00"],
    [1, { originator: "::9", sequence: 0 }, "1=ff 8.1=0000", "::2 9=07 7=f001 7=2001", "::/0 10=00 8=01", "::3 2=00"],
    [1, { originator: "01-02", sequence: 1, hopCount: 254 }, "1=64 0=620264", "01-03 7=1001"],
  ])("keeps what is odd (%#)", (type, header, own, ...lines) => {
    expectKept(onWire({ type, ...header, tlvs: tlvs(own), blocks: blocks(...lines) }));
  });

  it("keeps olsrd2's messages", () => expectCaptureKept(readFileSync("examples/line4.pcap"), 3));

  it.skipIf(noCorpus).each(["manet/grid-node.pcapng", "manet/many-networks.pcap", "signed/signed-line.pcap"])(
    "keeps those of %s",
    (name) => expectCaptureKept(corpusBytes(name), 7),
  );
});
