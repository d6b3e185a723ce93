import { describe, expect, it } from "vitest";
import { listWarnings, MessageType, OperationType } from "../../bindings/forces/index.js";
import { FE, full, key, message, nested, operation, path, range, result, select, unknown } from "./build.js";

const GROUP = 0xc0000001;
/** From a multicast ID, which may be either kind of element. */
const neutral = (type, ...tlvs) => ({ ...message(type, ...tlvs), sourceId: GROUP });
/** In a private message type, which may hold any operation. */
const within = (type, ...tlvs) => neutral(0x80, select(operation(type, ...tlvs)));
const lines = (value) => listWarnings(value).map(({ field, reason }) => `${field}: ${reason}`);
const passing = (registry, test) => Object.keys(registry).filter((name) => test(registry[name]));
const has = (value, field) => listWarnings(value).some((warning) => warning.field === field);
const PATH = "tlvs[0].operations[0].tlvs[0]";

describe("Table 1", () => {
  it.each([
    ["AssociationSetup", "REPORT"],
    ["AssociationSetupResponse", ""],
    ["AssociationTeardown", ""],
    ["Config", "SET SET_PROP DEL COMMIT TRCOMP"],
    ["ConfigResponse", "SET_RESPONSE SET_PROP_RESPONSE DEL_RESPONSE COMMIT_RESPONSE"],
    ["Query", "GET GET_PROP"],
    ["QueryResponse", "GET_RESPONSE GET_PROP_RESPONSE"],
    ["EventNotification", "REPORT"],
    ["PacketRedirect", ""],
    ["Heartbeat", ""],
  ])("%s holds: %s", (name, allowed) => {
    const holding = (type) => neutral(MessageType[name], select(operation(type, result())));
    expect(passing(OperationType, (type) => !has(holding(type), "tlvs[0].operations[0]")).join(" ")).toBe(allowed);
  });

  it.each([
    [select(), "AssociationSetup Config Query EventNotification ConfigResponse QueryResponse"],
    [{ kind: "asResult", code: 0 }, "AssociationSetupResponse"],
    [{ kind: "asTreason", code: 0 }, "AssociationTeardown"],
    [{ kind: "redirect", tlvs: [] }, "PacketRedirect"],
  ])("%o belongs in %s", (tlv, allowed) => {
    expect(passing(MessageType, (type) => lines(neutral(type, tlv)).length === 0).join(" ")).toBe(allowed);
  });

  it("lets only a setup and a heartbeat be empty, and counts no unknown TLV", () => {
    const quiet = passing(MessageType, (type) => lines(neutral(type, unknown())).length === 0);
    expect(quiet).toEqual(["AssociationSetup", "Heartbeat"]);
    expect(lines({ type: 3, sourceId: GROUP })).toEqual([
      "tlvs: Config holds at least 1 LFBselect, not 0 (RFC 5810 §7.6.1)",
    ]);
  });

  it("allows several events, and private operations", () => {
    const report = select(operation(11, path([1])), operation(11, path([2])), unknown());
    expect(lines(neutral(5, report, report, { kind: "lfbSelect", classId: 1, instanceId: 1 }))).toEqual([]);
  });
});

describe("Table 2", () => {
  const VALUES = "SET SET_PROP DEL GET_RESPONSE GET_PROP_RESPONSE REPORT";
  const RESULTS = "SET_RESPONSE SET_PROP_RESPONSE DEL_RESPONSE GET_RESPONSE GET_PROP_RESPONSE";

  it.each([
    [full("00"), VALUES],
    [{ kind: "sparseData", ilvs: [] }, VALUES],
    [result(), RESULTS],
    [{ kind: "extendedResult", code: 0 }, RESULTS],
    [unknown(), "DEL GET GET_PROP REPORT"],
  ])("%o may end a path of %s", (data, allowed) => {
    const quiet = (type) => type <= 11 && lines(within(type, path([1], [path([2], [data])]))).length === 0;
    expect(passing(OperationType, quiet).join(" ")).toBe(allowed);
  });

  it("says where and what", () => {
    expect(lines(within(1, { kind: "pathData", ids: [] }, path([1], [result()])))).toEqual([
      `${PATH}: a path of SET must carry FULLDATA or SPARSEDATA, but this one carries nothing (RFC 5810 §7.6.1)`,
      expect.stringMatching(/^tlvs\[0\]\.operations\[0\]\.tlvs\[1\]\.tlvs\[0\]: .* carries RESULT /),
    ]);
  });
});

describe("the other rules", () => {
  const metadata = { kind: "metadata", ilvs: [] };
  const packet = { kind: "redirectData", value: new Uint8Array(1) };
  const redirect = (...tlvs) => neutral(6, { kind: "redirect", tlvs });
  const heartbeat = (ack, fields?) => ({ ...message(0x0f), flags: { ack }, ...fields });
  const flagged = (flags, ...selectors) => within(7, { ...path([1], [], selectors), flags });

  it.each([
    ["sourceId: QueryResponse is sent by an FE", message(0x14, select())],
    ["sourceId: Query is sent by a CE", { ...message(4, select()), sourceId: FE }],
    ["flags.ack: a Heartbeat must have NoACK or AlwaysACK, not FailureACK", heartbeat(2)],
    ["flags.ack: only a CE", heartbeat(3, { sourceId: FE })],
    ["correlator: ", { ...neutral(2, { kind: "asTreason", code: 0 }), correlator: 1n }],
    ["tlvs: AssociationSetup holds at most 2", neutral(1, select(), select(), select())],
    ["tlvs[0].classId: ", neutral(1, { ...select(), classId: 3 })],
    ["tlvs[0].operations[0]: COMMIT-RESPONSE must hold", within(13, unknown())],
    ["tlvs[0].tlvs[1]: METADATA follows REDIRECTDATA", redirect(packet, metadata)],
    ["tlvs[0].tlvs[1]: METADATA follows METADATA", redirect(metadata, metadata)],
    [`${PATH}.flags: KEYINFO comes without`, flagged(0, key())],
    [`${PATH}.flags: F_SELKEY comes without`, flagged(0x8000)],
    [`${PATH}.flags: TABLERANGE comes without`, flagged(0, range())],
    [`${PATH}.flags: F_SELTABRANGE comes without`, flagged(2)],
    [`${PATH}.selectors: TABLERANGE is allowed only`, within(8, path([1], [], [range()]))],
    [`${PATH}: a PATH-DATA holds data or more paths`, within(1, path([1], [full("01"), path([2], [full("01")])]))],
    [`${PATH}.selectors: a path may not have both`, flagged(3, key(), range())],
    [`${PATH}.tlvs[0].selectors: a path may not have both`, within(7, path([1], [path([2], [], [key()])], [range()]))],
    [`${PATH}.tlvs[0].selectors: TABLERANGE may not`, within(5, path([1], [path([2], [], [range()])], [range()]))],
  ])("warns %s", (start, value) => {
    expect(lines(value).map((line) => line.slice(0, start.length))).toEqual([start]);
  });

  it.each([
    heartbeat(3),
    flagged(0x8000, key()),
    flagged(0x0004),
    within(5, path([1], [], [range()]), path([2], [], [key()])),
    within(13, result()),
    redirect(metadata, unknown(), packet),
    redirect(packet),
  ])("has nothing to say of case %#", (value) => {
    expect(lines(value)).toEqual([]);
  });

  it("refuses a tree past the depth limit", () => {
    expect(lines(within(7, nested(64)))).toEqual([]);
    expect(() => listWarnings(within(7, nested(65)))).toThrow(/past the limit of 64 levels/);
  });
});
