// ForCES requests and their responses, by RFC 5810 §6.1.

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import { Ack, encodeMessage, MessageType as Type } from "../../bindings/forces/index.js";
import { ethernet, IP, ipv4, SACK, sctp } from "../capture/build.js";
import { routewire } from "../support/command.js";
import { corpusPath, noCorpus } from "../support/corpus.js";
import { followedBy, reportOf, timeAt } from "./support.js";

const [CE, FE] = [0x40000001, 2];
const select = (type, tlvs) => [
  { kind: "lfbSelect", classId: 1, instanceId: 1, operations: [{ kind: "operation", type, tlvs }] },
];
const path = (id, ...tlvs) => ({ kind: "pathData", ids: [id], tlvs });
const result = (code) => ({ kind: "result", code });

const fromCe = (type, correlator, ack = Ack.AlwaysACK, more = {}) =>
  encodeMessage({ type, sourceId: CE, destinationId: FE, correlator: BigInt(correlator), flags: { ack }, ...more });
const fromFe = (type, correlator, more = {}) =>
  fromCe(type, correlator, Ack.NoACK, { sourceId: FE, destinationId: CE, ...more });
const config = (correlator, ack = Ack.AlwaysACK, id = 1) =>
  fromCe(Type.Config, correlator, ack, { tlvs: select(5, [path(id)]) });
const response = (correlator, ...codes) =>
  fromFe(Type.ConfigResponse, correlator, {
    tlvs: select(
      6,
      codes.map((code) => path(1, result(code))),
    ),
  });
const later = fromFe(Type.Heartbeat, 0);

/** A number stands for a pause of that many seconds. */
function captureOf(...steps) {
  let at = 0;
  return writePcap(
    steps.flatMap((step) => {
      at += typeof step === "number" ? step : 0.01;
      return typeof step === "number" ? [] : [{ protocol: "forces", time: timeAt(at), bytes: step }];
    }),
  );
}
const report = (...steps) => reportOf(captureOf(...steps));
const kindsOf = async (...steps) => (await report(...steps)).findings.map(({ kind, frame }) => `${kind} ${frame}`);

describe("failed", () => {
  it("is a response with any result but success, paired with its request", async () => {
    const big = 2n ** 63n + 1n;
    const { findings } = await report(
      config(1),
      config(big, Ack.FailureACK),
      response(1, 0),
      response(big, 0, 0x0c, 0x0b),
      response(7, 0x77),
    );
    expect(findings).toMatchObject([
      {
        kind: "failed",
        frame: 4,
        originator: "FE 2",
        requestFrame: 2,
        correlator: `${big}`,
        result: "E_READ_ONLY",
        failures: 2,
      },
      { kind: "failed", frame: 5, result: "0x77", text: "FE 2 answered Config 7 with 0x77" },
    ]);
  });

  it("is also an extended result, a COMMIT's result and a refused setup", async () => {
    const extended = fromFe(Type.QueryResponse, 1, {
      tlvs: select(9, [path(1, { kind: "extendedResult", code: 0x1f })]),
    });
    const commit = fromFe(Type.ConfigResponse, 2, { tlvs: select(13, [result(0x17)]) });
    const refusal = fromCe(Type.AssociationSetupResponse, 3, 0, { tlvs: [{ kind: "asResult", code: 2 }] });
    const { findings, associations } = await report(extended, commit, fromFe(Type.AssociationSetup, 3), refusal);
    expect(findings.map(({ result }) => result)).toEqual(["E_EMPTY", "E_INTERNAL_ERROR", "Permission Denied"]);
    expect(associations).toMatchObject([{ ce: CE, fe: FE, state: "refused", failed: 3 }]);
  });
});

describe("unanswered", () => {
  it("follows the ACK flag for a Config and a CE's Heartbeat, and ignores it elsewhere", async () => {
    const acks = [Ack.NoACK, Ack.SuccessACK, Ack.FailureACK, Ack.AlwaysACK];
    expect(await kindsOf(...acks.map((ack) => config(ack + 1, ack)), 9, later)).toEqual([
      "unconfirmed 2",
      "unanswered 4",
    ]);
    expect(await kindsOf(...acks.map((ack) => fromCe(Type.Heartbeat, ack + 1, ack)), 9, later)).toEqual([
      "unanswered 4",
    ]);
    expect(await kindsOf(fromCe(Type.Query, 1, Ack.NoACK), fromFe(Type.AssociationSetup, 1), 9, later)).toEqual([
      "unanswered 1",
      "unanswered 2",
    ]);
    const unasked = [Type.Heartbeat, Type.EventNotification, Type.PacketRedirect].map((type) =>
      fromFe(type, 1, { flags: { ack: 3 } }),
    );
    expect(await kindsOf(...unasked, fromCe(Type.Config, 5, 3, { tlvs: select(14, []) }), 9, later)).toEqual([]);
  });

  it("is not a request near the end, unless a later one was answered or the association ended", async () => {
    expect(await report(config(1), 2.9, later)).toMatchObject({
      findings: [],
      associations: [{ requests: 1, open: 1 }],
    });
    expect(await kindsOf(config(1), 5, response(1, 0), config(2), 9, later)).toEqual([]);
    expect(await kindsOf(config(1), fromCe(Type.Heartbeat, 2), fromFe(Type.Heartbeat, 2))).toEqual([]);
    expect(await kindsOf(config(1), config(2), response(2, 0))).toEqual(["unanswered 1"]);
    expect(await kindsOf(config(1), fromCe(Type.AssociationTeardown, 0))).toEqual(["unanswered 1"]);
  });

  it("is not a request that a later one overtook just before the end", async () => {
    expect(await kindsOf(config(1), config(2), 0.2, response(2, 0))).toEqual([]);
  });

  it("is a last request after which the capture has only other traffic, and says what it could not read", async () => {
    const [acknowledged, cut] = [ipv4(132, sctp([SACK])), IP.subarray(0, 16)].map((ip) => ethernet(ip));
    expect((await reportOf(followedBy(captureOf(config(1)), 4, acknowledged))).findings).toMatchObject([
      { kind: "unanswered", frame: 1, text: "no answer came from FE 2 to Config 1 of CE 0x40000001" },
    ]);
    expect((await reportOf(followedBy(captureOf(config(1), 9, later), 10, cut))).notes).toEqual([
      "1 frame could not be read, and may hold messages that seem to be missing.",
    ]);
  });

  it("is listed with the warning that a frame which could not be read may hold the answer", async () => {
    const input = followedBy(captureOf(config(1), 9, later), 10, ethernet(IP.subarray(0, 16)));
    const { out, err } = await routewire(["report", "-", "--show", "findings"], { input });
    expect(out).toMatch(/^frame 1: unanswered: /);
    expect(err).toContain("may hold messages that seem to be missing");
  });

  it("needs a response of the right type, correlator and FE, however late or malformed", async () => {
    const wrong = [
      fromFe(Type.QueryResponse, 1),
      response(2 ** 32 + 1, 0),
      fromFe(Type.ConfigResponse, 1, { sourceId: 3 }),
    ];
    expect(await kindsOf(config(1), ...wrong, 9, later)).toEqual(["unanswered 1"]);
    expect(await kindsOf(config(1), config(2), response(2, 0), 60, response(1, 0))).toEqual([]);
    expect(await kindsOf(config(1), response(1, 0).fill(0xff, 26, 27), later.subarray(0, 8), 9, later)).toEqual([
      "malformed 2",
      "malformed 3",
    ]);
  });

  it("takes any FE's answer to a broadcast, and the answer to an FE that asks for an ID", async () => {
    const accepted = fromCe(Type.AssociationSetupResponse, 2, 0, { tlvs: [{ kind: "asResult", code: 0 }] });
    const steps = [
      fromCe(Type.Query, 1, 3, { destinationId: 0xfffffffe }),
      fromFe(Type.QueryResponse, 1),
      fromFe(Type.AssociationSetup, 2, { sourceId: 0 }),
      accepted,
    ];
    expect(await kindsOf(...steps, 9, later)).toEqual([]);
  });

  it("counts a request that is sent again once, and tells it from a correlator that is used again", async () => {
    expect(await report(config(1), 9, config(1), response(1, 0), 30, later)).toMatchObject({
      findings: [],
      associations: [{ requests: 1, retransmissions: 1 }],
    });
    expect(await kindsOf(config(1), 9, config(1, 3, 2), response(1, 0))).toEqual(["unanswered 1"]);
    expect(await kindsOf(config(1), config(1, 3, 2), response(1, 0), response(1, 0), 9, later)).toEqual([]);
  });
});

it("passes over SCTP's retransmissions", async () => {
  const once = captureOf(config(1), response(1, 0x0c));
  const { findings, associations } = await reportOf(Buffer.concat([once, once.subarray(24)]));
  expect([findings.length, associations]).toMatchObject([
    1,
    [{ messages: 2, retransmissions: 2, requests: 1, slowest: 0.01 }],
  ]);
});

it("says how many requests it could not follow", async () => {
  const query = fromCe(Type.Query, 0);
  const lines = Array.from({ length: 30_003 }, (_, index) => {
    new DataView(query.buffer).setUint32(16, index);
    return Buffer.from(query).toString("hex");
  });
  expect(await reportOf(lines.join("\n"))).toMatchObject({
    associations: [{ requests: 30_003, open: 30_000 }],
    leftOut: ["Past the limit of 30000 open requests, the report left out 3 further requests."],
  });
});

it.skipIf(noCorpus)(
  "finds nothing in two whole real sessions, and the requests of one whose responses were cut out",
  async () => {
    const reports = await Promise.all(
      [1, 2, 3].map((number) => reportOf(readFileSync(corpusPath(`forces/forces${number}.pcap`)))),
    );
    expect(reports.map(({ findings }) => findings.map(({ frame }) => frame))).toEqual([
      [2, 4, 5, 7, 8, 10, 17],
      [],
      [],
    ]);
  },
);
