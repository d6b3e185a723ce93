import { describe, expect, it } from "vitest";
import { MessageType, OperationType, ResultCode, TlvType } from "../../bindings/forces/index.js";
import * as lookups from "../../bindings/forces/names.js";

const names = { ...lookups };

describe("the registries", () => {
  it.each([
    ["messageTypeName", 0x13, "ConfigResponse", 0x12],
    ["operationName", 4, "SET-PROP-RESPONSE", 0],
    ["tlvName", 0x0110, "PATH-DATA", 0x0119],
    ["resultName", 0x0f, "E_CONTENTS_TOO_LONG", 0x21],
    ["resultName", 0x12, "E_INVALID_FLAGS", 0x100],
    ["setupResultName", 1, "FE ID Invalid", 3],
    ["teardownReasonName", 255, "Error - Unspecified", 5],
    ["ackName", 1, "SuccessACK", 4],
    ["executionModeName", 2, "execute-until-failure", 0],
    ["transactionPhaseName", 3, "ABT", 4],
    ["lfbClassName", 65538, "Ext-Merger", 20],
    ["metadataName", 15, "MediaEncapInfoIndex", 0],
  ])("%s(%i) is %s", (lookup, value, name, unassigned) => {
    expect([names[lookup](value), names[lookup](unassigned)]).toEqual([name, undefined]);
  });

  it("has every assigned number once", () => {
    const run = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
    expect(Object.values(MessageType)).toEqual([...run(1, 6), 0x0f, 0x11, 0x13, 0x14]);
    expect(Object.values(OperationType)).toEqual(run(1, 14));
    expect(Object.values(TlvType)).toEqual([1, 0x10, 0x11, ...run(0x110, 0x118), 0x1000]);
    expect(Object.values(ResultCode)).toEqual([...run(0, 0x20), 0xff]);
  });
});
