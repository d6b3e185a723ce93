import { describe, expect, it } from "vitest";
import { checkEndpoints } from "../../bindings/forces/index.js";
import { CE, FE } from "./build.js";

const GROUP = 0xc0000005;
const fe = { id: FE, peers: [CE], multicastIds: [GROUP, 7, 0xfffffff0] };
const ce = { id: CE, peers: [FE, GROUP, 0xfffffffe] };
const [SETUP, CONFIG, SETUP_RESPONSE] = [0x01, 0x03, 0x11];

describe("checkEndpoints", () => {
  it.each([
    ["its own ID", fe, CONFIG, CE, FE, undefined],
    ["all FEs", fe, CONFIG, CE, 0xfffffffe, undefined],
    ["all elements", fe, CONFIG, CE, 0xffffffff, undefined],
    ["its group", fe, CONFIG, CE, GROUP, undefined],
    ["all CEs, at an FE", fe, CONFIG, CE, 0xfffffffd, "destinationId"],
    ["another FE", fe, CONFIG, CE, 2, "destinationId"],
    ["another group", fe, CONFIG, CE, GROUP + 1, "destinationId"],
    ["an FE's ID listed as a group", fe, CONFIG, CE, 7, "destinationId"],
    ["a reserved ID listed as a group", fe, CONFIG, CE, 0xfffffff0, "destinationId"],
    ["an unknown CE, to another FE", fe, CONFIG, CE + 1, 2, "sourceId"],
    ["all CEs, at a CE", ce, SETUP, FE, 0xfffffffd, undefined],
    ["all FEs, at a CE", ce, SETUP, FE, 0xfffffffe, "destinationId"],
    ["a configured group as the source", ce, SETUP, GROUP, CE, undefined],
    ["a broadcast source, even if listed", ce, SETUP, 0xfffffffe, CE, "sourceId"],
    ["a setup from 0", ce, SETUP, 0, CE, "sourceId"],
    ["a setup from 0, where IDs are assigned", { ...ce, assignsIds: true }, SETUP, 0, CE, undefined],
    ["a setup from a stranger, where IDs are assigned", { ...ce, assignsIds: true }, SETUP, 2, CE, "sourceId"],
    ["another message from 0", { ...ce, assignsIds: true }, CONFIG, 0, CE, "sourceId"],
    ["an assigned ID", { ...fe, id: 0 }, SETUP_RESPONSE, CE, 9, undefined],
    ["an assigned ID that is a CE's", { ...fe, id: 0 }, SETUP_RESPONSE, CE, CE, "destinationId"],
    ["a Config before an ID is assigned", { ...fe, id: 0 }, CONFIG, CE, 9, "destinationId"],
    ["a response to another FE's setup", fe, SETUP_RESPONSE, CE, 9, "destinationId"],
  ])("judges %s", (_, endpoint, type, sourceId, destinationId, field) => {
    expect(checkEndpoints({ type, sourceId, destinationId }, endpoint)?.field).toBe(field);
  });

  it("gives a result code and names the ID", () => {
    expect(checkEndpoints({ type: CONFIG, sourceId: 0x40000002, destinationId: FE }, fe)).toMatchObject({
      resultCode: 0x01,
      reason: expect.stringContaining("0x40000002"),
    });
    expect(checkEndpoints({ type: CONFIG, sourceId: CE, destinationId: 2 }, fe)).toMatchObject({
      resultCode: 0x04,
      reason: expect.stringContaining("0x00000002"),
    });
  });

  it("names a mistake in the configuration", () => {
    const header = { type: CONFIG, sourceId: CE, destinationId: FE };
    expect(() => checkEndpoints(header, { id: FE })).toThrow(/^peers must be an array/);
    expect(() => checkEndpoints(header, { id: FE, peers: [CE, "2"] })).toThrow(/^peers\[1\] must be a number/);
    expect(() => checkEndpoints(header, { ...fe, multicastIds: [GROUP | 0] })).toThrow(/^multicastIds\[0\] must be/);
  });
});
