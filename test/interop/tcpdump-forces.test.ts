// tcpdump reads what encodeMessage writes. Its indentation is wrong for siblings, so the nesting is worked out from
// the lengths that it prints. Left out, because tcpdump 4.99 cannot read them: KEYINFO (it takes the KeyID for a
// length), COMMIT, TRCOMP and COMMIT-RESPONSE (it wants a path), a FULLDATA inside a RESULT, and RFC 7391's results.
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import { decodeMessage, encodeMessage, groupPaths } from "../../bindings/forces/index.js";
import { APPENDIX_D } from "../forces/appendix-d.js";
import { message, range } from "../forces/build.js";
import { A, B, GAUGE, Network } from "../lfb/network.js";
import { fromHex, hex } from "../support/bytes.js";

/** What tcpdump prints for each message, which must hold no complaint. */
function tcpdump(messages, complaint = /illegal|Invalid|[Tt]runcated|Bad |Mess|\[\|forces\]|\(invalid\)/) {
  const input = writePcap(messages.map((each) => ({ protocol: "forces", bytes: each.bytes ?? encodeMessage(each) })));
  const options = { input, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 };
  const text = execFileSync("tcpdump", ["-nn", "-t", "-vvv", "-r", "-"], options);
  expect(text.split("\n").filter((line) => complaint.test(line))).toEqual([]);
  const frames = text.split(/^IP /m).slice(1);
  expect(frames).toHaveLength(messages.length);
  return frames;
}

const TOKEN = new RegExp(
  [
    /\(Classid (?<classId>\w+)\) instance (?<instanceId>\w+)/,
    /Oper TLV +\w+\(0x(?<operation>\w+)\)/,
    /PATH-DATA TLV, length (?<pathLength>\d+)/,
    /Pathdata: Flags \w+ ID count (?<idCount>\d+)/,
    /ID#\d+: (?<id>\d+)/,
    /FULLDATA TLV \(Length \d+ DataLen (?<dataLength>\d+)[^[]*\[(?<dump>[^\]]*)\]/,
    /Result: .*\(code 0x(?<code>\w+)\)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

/** The flat list of paths in one frame of tcpdump's output. */
function pathsIn(frame) {
  const paths = [];
  const target = {};
  /** The PATH-DATA that are open: their IDs, and how many of their octets are still to come. */
  let open = [];
  const consume = (octets) => {
    for (const level of open) level.left -= octets;
  };
  const leaf = (data?) => {
    paths.push({ ...target, ids: open.flatMap(({ ids }) => ids), selectors: [], ...(data && { data }) });
    open = open.filter(({ left }) => left > 0);
  };
  for (const { groups: token } of frame.matchAll(TOKEN)) {
    if (token.classId) {
      target.classId = Number.parseInt(token.classId, 16);
      target.instanceId = Number.parseInt(token.instanceId, 16);
    } else if (token.operation) target.operation = Number.parseInt(token.operation, 16);
    else if (token.pathLength) open.push({ ids: [], left: Number(token.pathLength) });
    else if (token.dataLength) {
      const padded = fromHex(token.dump.replace(/0x\w+:/g, ""));
      consume(4 + padded.length);
      leaf({ kind: "fullData", value: padded.slice(0, Number(token.dataLength)) });
    } else if (token.code) {
      consume(8);
      leaf({ kind: "result", code: Number.parseInt(token.code, 16) });
    } else {
      if (token.id) open.at(-1).ids.push(Number(token.id));
      consume(token.id ? 4 : 8);
      if (open.at(-1).left === 0) leaf();
    }
  }
  expect(open).toEqual([]);
  return paths;
}

describe("tcpdump", () => {
  it("reads the paths, values and results of appendix D", () => {
    const cases = APPENDIX_D.flatMap(({ request, response }) => [request, response]).filter(({ paths }) =>
      paths.every(({ selectors, data }) => selectors.length === 0 && !(data?.kind === "result" && data.value)),
    );
    expect(cases).toHaveLength(33);
    const frames = tcpdump(cases.map(({ bytes }) => decodeMessage(bytes)));
    expect(frames.map(pathsIn)).toEqual(cases.map(({ paths }) => paths));
  });

  it("reads nested PATH-DATA back to the flat list that it was built from, for every operation with paths", () => {
    const value = fc.uint8Array({ minLength: 1, maxLength: 21 }).map((bytes) => ({ kind: "fullData", value: bytes }));
    const result = fc.oneof(fc.nat(0x17), fc.constant(0xff)).map((code) => ({ kind: "result", code }));
    const nothing = fc.constant(undefined);
    const uses = [
      [0x03, [1, 2], value],
      [0x03, [5], nothing],
      [0x13, [3, 4, 6], result],
      [0x04, [7, 8], nothing],
      [0x14, [9, 10], fc.oneof(value, result)],
      [0x05, [11], value],
    ];
    const cases = uses.flatMap(([type, operations, data]) => {
      const entry = fc.record({
        classId: fc.constant(0x10001),
        // tcpdump holds an event to the one LFBselect of Table 1.
        instanceId: fc.oneof({ arbitrary: fc.constant(1), weight: 9 }, fc.constant(type === 0x05 ? 1 : 0x1f)),
        ids: fc.array(fc.constantFrom(0, 7, 7, 7, 0xffffffff), { maxLength: 6 }),
        data,
      });
      return fc
        .sample(fc.array(entry, { minLength: 1, maxLength: 12 }), { seed: type, numRuns: 40 })
        .map((list, at) => {
          const operation = operations[at % operations.length];
          return { type, paths: list.map((fields) => ({ ...fields, operation, selectors: [] })) };
        });
    });
    const frames = tcpdump(cases.map(({ type, paths }) => message(type, ...groupPaths(paths))));
    expect(frames.map(pathsIn)).toEqual(cases.map(({ paths }) => paths));
  });

  it("reads the header and each named flag", () => {
    const flags = { ack: 2, priority: 5, executionMode: 3, atomicTransaction: true, transactionPhase: 1 };
    const [frame] = tcpdump([{ ...message(0x0f), correlator: 0xfedcba9876543211n, flags }]);
    expect(frame).toContain("ForCES HeartBeat");
    expect(frame).toContain("SrcID 0x40000001(CE) DstID 0x1(FE) Correlator 0xfedcba9876543211");
    expect(frame).toMatch(
      /FailureACK\(0x2\), prio=5, continue-execute-on-failure\(0x3\),\s+2PCtransaction\(0x1\), Mid/,
    );
  });

  it("reads the association messages", () => {
    const report = { classId: 2, instanceId: 1, operation: 11, ids: [7], selectors: [] };
    const paths = [{ ...report, data: { kind: "fullData", value: fromHex("000001f4") } }];
    const [setup, response, teardown] = tcpdump([
      message(0x01, ...groupPaths(paths)),
      message(0x11, { kind: "asResult", code: 2 }),
      message(0x02, { kind: "asTreason", code: 1 }),
    ]);
    expect(setup).toContain("ForCES Association Setup");
    expect(pathsIn(setup)).toEqual(paths);
    expect(response).toContain("permission denied (2)");
    expect(teardown).toMatch(/Loss of Heartbeats ?\(1\)/i);
  });

  it("reads a table range, SPARSEDATA and a redirect", () => {
    const table = { classId: 2, instanceId: 1, ids: [1, 6] };
    const ilvs = [
      { id: 1, value: fromHex("abcdef") },
      { id: 5, value: fromHex("0800") },
    ];
    const packet = fromHex("deadbeef01");
    const tlvs = [
      { kind: "metadata", ilvs },
      { kind: "redirectData", value: packet },
    ];
    const [query, response, redirect] = tcpdump([
      message(0x04, ...groupPaths([{ ...table, operation: 7, selectors: [{ ...range(11, 23), position: 2 }] }])),
      message(0x14, ...groupPaths([{ ...table, operation: 9, data: { kind: "sparseData", ilvs } }])),
      message(0x06, { kind: "redirect", tlvs }),
    ]).map((frame) => frame.replace(/0x0000:|\s/g, ""));
    expect(query).toContain("Flags0x2IDcount2ID#01:1ID#02:6Tablerange:[11,23]");
    expect(response).toContain("ILV:type1length11[abcdefILV:type5length10[0800");
    expect(redirect).toContain("MetaID0x1length11[abcdef]MetaID0x5length10[0800]");
    expect(redirect).toContain(`RedirectDatalength5[${hex(packet)}]`);
  });
});

describe("tcpdump, on what an element and its controllers send", () => {
  const set = (lfbClass, path, value) => ({ operation: "SET", lfbClass, path, value });
  const squeeze = (frame) => frame.replace(/0x0000:|\s/g, "");
  const isControl = ({ tlvs }) => tlvs[0]?.operations?.[0].type >= 12;

  /** A setup, subscriptions, a transaction with its event, one that is aborted, heartbeats and a failover. */
  async function session() {
    const net = new Network();
    const [a] = [A, B].map((id) => net.controller(id, { associations: true }));
    net.element(1).associate();
    await a.request(1, [set(2, "events.PrimaryCEDown", { registration: 1 })]);
    await a.request(1, [set(GAUGE, "events.RowHigh", { registration: 1, threshold: 15 })]);
    await a.transact([[1, [set(GAUGE, "rows.5", { a: 1, b: 16 })]]]);
    await a.transact([[1, [set(GAUGE, "serial", 1)]]]).catch(() => {});
    await a.request(1, [{ operation: "GET", lfbClass: GAUGE, path: "rows", properties: true }]);
    net.clock.runUntil(10);
    net.cut(A);
    net.clock.runUntil(40);
    return net.sent;
  }

  it("reads the properties, steps, events, heartbeats and association messages", async () => {
    const frames = tcpdump((await session()).filter((each) => !isControl(each))).map(squeeze);
    const expected = [
      /AssociationSetup.*SrcID0x1\(FE\)DstID0x40000001\(CE\)Correlator0x1.*prio=7/,
      /AssociationResponse.*Correlator0x1.*prio=7.*Success\(0\)/,
      /SetProp\(0x2\).*ID#01:50ID#02:6.*ILV:type2length12\[00000001.*ILV:type3length12\[0000000f/,
      /SetPropResp\(0x4\).*ID#01:50ID#02:6.*SUCCESS/,
      /AlwaysACK.*execute-all-or-none.*2PCtransaction\(0x1\),StartofTransaction.*Set\(0x1\).*ID#01:3ID#02:5/,
      /ConfigResponse.*2PCtransaction\(0x1\),StartofTransaction.*SetResp\(0x3\).*SUCCESS/,
      /EventNotification.*Correlator0x0.*NoACK\(0x0\),prio=3.*Report\(0xb\).*ID#01:50ID#02:6ID#03:5.*\[00000010\]/,
      /ConfigResponse.*StartofTransaction.*ID#01:5.*READONLY/,
      /GetPropResp\(0xa\).*ID#01:3.*DataLen13.*\[03000000010000000500000000/,
      /HeartBeat.*SrcID0x40000001.*AlwaysACK\(0x3\),prio=1/,
      /HeartBeat.*SrcID0x1\(FE\).*NoACK\(0x0\),prio=1/,
      /AssociationTearDown.*SrcID0x1\(FE\)DstID0x40000001.*Correlator0x0.*prio=7.*LossofHeartbeats\(1\)/,
      /AssociationSetup.*DstID0x40000002/,
      /EventNotification.*DstID0x40000002.*FEProtoObjLFB.*ID#01:61ID#02:1.*\[40000001\]/,
    ];
    expect(expected.filter((pattern) => !frames.some((frame) => pattern.test(frame)))).toEqual([]);
  });

  it("reads the flags of each COMMIT, its response and TRCOMP, and shows the operations that it cannot read", async () => {
    const frames = tcpdump((await session()).filter(isControl), /\[\|forces\]/).map(squeeze);
    const expected = [
      /AlwaysACK.*2PCtransaction\(0x1\),EndofTransaction.*000c0004\]$/,
      /ConfigResponse.*2PCtransaction\(0x1\),EndofTransaction.*OperTLV\w+\(0xd\)/,
      /NoACK.*2PCtransaction\(0x1\),EndofTransaction.*000e0004\]$/,
      /AlwaysACK.*2PCtransaction\(0x1\),abort.*000c0004\]$/,
      /ConfigResponse.*2PCtransaction\(0x1\),abort.*OperTLV\w+\(0xd\)/,
    ];
    expect(frames).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });
});
