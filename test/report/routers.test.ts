// Routers, their traffic, links and networks, and the limits.

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readCapture } from "../../bindings/capture/index.js";
import { decodePacket, encodeMessage, encodePacket, packAddresses } from "../../bindings/manet/index.js";
import { hex } from "../support/bytes.js";
import { corpusPath, noCorpus } from "../support/corpus.js";
import { captureOf, EPOCH, entry, HEARD, hello, LOST, reportOf, routerName, SYMMETRIC, tc } from "./support.js";

const [A, B, C] = ["192.0.2.1", "192.0.2.2", "192.0.2.3"];
const range = (count) => Array.from({ length: count }, (_, index) => index);
const report = (events) => reportOf(captureOf(events));
const changesOf = async (events) =>
  (await report(events)).changes.map(({ time, frame, originator, neighbor, status }) => [
    time - EPOCH,
    frame,
    originator,
    neighbor,
    status,
  ]);

describe("the sample, a line of four in two families", () => {
  const input = readFileSync("examples/line4.pcap");

  it("has each router hearing the ones beside it", async () => {
    const expected = ["198.51.100.", "2001:db8::"].flatMap((start) =>
      [1, 2, 3, 4].map((place) => ({
        originator: start + place,
        neighbors: [place - 1, place + 1].filter((other) => other >= 1 && other <= 4).map((other) => start + other),
      })),
    );
    expect((await reportOf(input)).routers).toMatchObject(expected);
  });

  it("has the traffic that the object decoder counts", async () => {
    const datagrams = readCapture(input).items.map((item) => ({
      ...item,
      messages: decodePacket(item.bytes).messages,
    }));
    for (const router of (await reportOf(input)).routers) {
      const isOwn = ({ originator }) => originator === router.originator;
      const own = datagrams.flatMap(({ messages }) => messages.filter(isOwn));
      const distinct = [
        ...own.filter(({ type }) => type === 0),
        ...new Map(own.filter(({ type }) => type === 1).map((each) => [each.sequence, each])).values(),
      ];
      const sources = new Set(
        datagrams
          .filter(({ messages }) => messages.some((each) => each.type === 0 && isOwn(each)))
          .map(({ source }) => source),
      );
      const sent = datagrams.filter(({ source }) => sources.has(source));
      expect(router).toMatchObject({
        sources: [...sources],
        messages: distinct.length,
        messageOctets: distinct.reduce((sum, each) => sum + encodeMessage(each).length, 0),
        packets: sent.length,
        octets: sent.reduce((sum, { bytes }) => sum + bytes.length, 0),
        forwarded: sent.flatMap(({ messages }) => messages.filter(({ hopCount }) => hopCount > 0)).length,
      });
    }
  });
});

it.skipIf(noCorpus)(
  "draws the whole 4 x 3 grid from one router's capture, and finds 640 networks in split TCs",
  async () => {
    const { routers } = await reportOf(readFileSync(corpusPath("manet/grid-node.pcapng")));
    const beside = (one, other) => Math.abs((one % 4) - (other % 4)) + Math.abs((one >> 2) - (other >> 2)) === 1;
    expect(routers.slice(0, 12).map(({ neighbors }) => neighbors)).toEqual(
      range(12).map((one) =>
        range(12)
          .filter((other) => beside(one, other))
          .map((other) => `198.51.100.${other + 1}`),
      ),
    );
    const { networks } = await reportOf(readFileSync(corpusPath("manet/many-networks.pcap")));
    expect(networks.filter(({ status }) => status === "advertised")).toHaveLength(640);
  },
);

describe("a link", () => {
  const says = (at, links, more = {}) => ({ at, message: hello(A, { links, ...more }) });

  it("comes, goes, and expires when its validity runs out", async () => {
    const events = [
      says(0, {}),
      says(2, { [B]: HEARD }),
      says(4, { [B]: SYMMETRIC }),
      says(6, { [B]: SYMMETRIC }),
      says(8, {}),
      says(14, { [B]: SYMMETRIC }),
      says(16, { [B]: LOST }),
    ];
    expect(await changesOf(events)).toEqual([
      [2, 2, A, B, "heard"],
      [4, 3, A, B, "symmetric"],
      [12, 4, A, B, "expired"],
      [14, 6, A, B, "symmetric"],
      [16, 7, A, B, "lost"],
    ]);
  });

  it("expires in a silence, although the same HELLO follows, and at the end", async () => {
    const same = (at) => says(at, { [B]: SYMMETRIC });
    const { changes, links } = await report([same(0), same(10), { at: 20, message: hello(C) }]);
    expect(changes.map(({ time, status, initial }) => [time - EPOCH, status, initial])).toEqual([
      [0, "symmetric", true],
      [6, "expired", false],
      [10, "symmetric", false],
      [16, "expired", false],
    ]);
    expect(links).toMatchObject([{ neighbor: B, status: "expired" }]);
  });

  it("joins routers, not addresses, and is up while any interface has it", async () => {
    const events = [
      { ...says(0, { "10.1.0.2": SYMMETRIC }), source: "10.1.0.1" },
      { ...says(0.5, { "10.2.0.2": SYMMETRIC, "10.1.0.2": LOST }), source: "10.2.0.1" },
      { at: 1, source: "10.1.0.2", message: hello(B, { own: ["10.2.0.2"] }) },
      { ...says(2, { "10.1.0.2": LOST }), source: "10.1.0.1" },
      { ...says(2.5, { "10.2.0.2": LOST }), source: "10.2.0.1" },
    ];
    expect(await changesOf(events)).toEqual([
      [0, 1, A, B, "symmetric"],
      [2.5, 5, A, B, "lost"],
    ]);
  });

  it("is given to no router by an address that several have, and ignores an unknown status", async () => {
    const shared = [B, C].map((name) => ({ at: 0, message: hello(name, { own: ["169.254.0.1"] }) }));
    const { links } = await report([
      ...shared,
      says(1, { "169.254.0.1": HEARD, [C]: 255 }, { others: { "10.9.9.9": 1, [B]: 1 } }),
    ]);
    expect(links.map(({ neighbor, status }) => [neighbor, status])).toEqual([
      [B, "symmetric"],
      ["169.254.0.1", "heard"],
    ]);
  });

  it("is believed from a HELLO before a TC, and shows both ways unless the far end denies it", async () => {
    const events = [
      says(0, { [B]: LOST }),
      { at: 1, message: tc(A, { neighbors: [B, C] }) },
      { at: 2, message: tc(B, { neighbors: [A] }) },
      { at: 3, message: tc(C) },
    ];
    expect((await report(events)).routers.map(({ neighbors }) => neighbors)).toEqual([[C], [A], [A]]);
  });
});

it("a complete TC withdraws what it lacks, an incomplete one does not, and an overtaken one brings nothing back", async () => {
  const [kept, dropped, old] = ["198.51.100.0/24", "198.51.100.0/25", "0.0.0.0/0"];
  const sent = [
    { sequence: 1, ansn: 1, networks: [kept, dropped], neighbors: [B] },
    { sequence: 2, ansn: 2, networks: [kept], complete: false },
    { sequence: 4, ansn: 3, networks: [kept] },
    { sequence: 3, ansn: 2, networks: [old, dropped] },
  ];
  const { networks, links } = await report(
    sent.map((options, at) => ({ at, source: C, message: tc(A, { hopCount: 1, ...options }) })),
  );
  expect(networks).toMatchObject([
    { network: kept, originator: A, distance: 2, status: "advertised", frame: 1 },
    { network: dropped, status: "withdrawn", frame: 3 },
  ]);
  expect(links).toMatchObject([{ neighbor: B, status: "withdrawn", frame: 3 }]);
});

it("names a router with no originator after its first source, and counts what it cannot place", async () => {
  const { routers, notes } = await report([
    { at: 0, source: A, message: hello(undefined, { own: [B] }) },
    { at: 1, source: B, message: hello(undefined, { own: [A] }) },
    { at: 2, source: A, message: hello(undefined, { own: [B] }) },
    { at: 3, source: C, message: { type: 200, hopCount: 3 } },
  ]);
  expect(routers).toMatchObject([{ originator: A, anonymous: true, sources: [A, B], hellos: 3 }]);
  expect(notes).toEqual([
    "No router is known to have sent 1 packet.",
    "No router is known to have originated 1 message.",
  ]);
});

it("reads hex text, which has no times, and addresses of any length", async () => {
  const message = hello("02-00-00-00-00-01", {
    blocks: [{ addresses: ["02-00-00-00-00-02"], tlvs: [{ type: 3 }] }, entry("02-00-00-00-00-03", 3, HEARD)],
  });
  const line = `${hex(encodePacket({ messages: [message] }))}\n`;
  expect(await reportOf(line.repeat(20))).toMatchObject({
    findings: [],
    routers: [{ originator: "02-00-00-00-00-01", hellos: 20, neighbors: ["02-00-00-00-00-03"] }],
    links: [{ status: "lost" }, { status: "heard" }],
  });
});

describe("past a limit, the report says what it left out", () => {
  it("of routers and sources", async () => {
    const { routers, leftOut } = await report(
      range(10_002).map((index) => ({ at: 0, message: { type: 0, originator: routerName(index) } })),
    );
    expect([routers.length, leftOut]).toEqual([
      5_000,
      [
        "Past the limit of 5000 routers, the report left out 5000 messages of further routers.",
        "Past the limit of 10000 IP sources, the report left out 2 packets of further sources.",
      ],
    ]);
  });

  it("of changes, and still knows how each link ended", async () => {
    const neighbors = range(250).map((index) => `10.0.0.${index}`);
    const blocksOf = (status) =>
      packAddresses(neighbors.map((address) => ({ address, tlvs: [{ type: 3, value: Uint8Array.of(status) }] })));
    const blocks = [blocksOf(SYMMETRIC), blocksOf(LOST)];
    const { links, changes, leftOut } = await report(
      range(82).map((at) => ({ at, message: hello(A, { blocks: blocks[at % 2] }) })),
    );
    expect([changes.length, new Set(links.map(({ status, frame }) => `${status} ${frame}`))]).toEqual([
      20_250,
      new Set(["lost 82"]),
    ]);
    expect(leftOut).toEqual(["Past the limit of 20000 changes of links, the report left out 250 later changes."]);
  });
});
