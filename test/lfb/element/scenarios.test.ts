// The exchanges of test/vectors/element, which are model-labelled from the RFCs. The file's "format" says how to read them.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { decodeMessage, listPaths, listWarnings } from "../../../bindings/forces/index.js";
import { ForwardingElement } from "../../../bindings/lfb/index.js";
import { fromHex, hex } from "../../support/bytes.js";
import { gauges, useCases } from "../support.js";

const { element, scenarios } = JSON.parse(readFileSync("test/vectors/element/scenarios.json", "utf8"));

function fits({ classId, operation, ids, result, value, fields }, { data, ...leaf }) {
  if (leaf.classId !== classId || leaf.operation !== operation || `${leaf.ids}` !== `${ids ?? []}`) return false;
  if (typeof result === "string")
    return data.code !== undefined && data.code !== 0x15 && (result === "any" || data.code !== 0);
  if (result !== undefined) return data.code === result;
  return data.kind === "fullData" && hex(data.value) === (value ?? Object.values(fields).join(""));
}

it.each(scenarios)("$name", ({ steps }) => {
  const fe = new ForwardingElement({ id: element.id, controllers: element.controllers, libraries: [useCases, gauges] });
  for (const [classId, instanceId] of element.instances) fe.addInstance(classId, instanceId);
  for (const {
    note,
    send,
    expect: { response, reports },
  } of steps) {
    const messages = fe.handle(fromHex(send)).map((bytes) => decodeMessage(bytes));
    expect(messages.flatMap(listWarnings), note).toEqual([]);
    if (response !== "none" && messages[0]?.type !== 5) {
      const first = messages.shift();
      if (response !== "any") {
        expect(first, note).toMatchObject({ type: response.type, correlator: decodeMessage(fromHex(send)).correlator });
        expect(
          response.leaves.filter((each) => !listPaths(first).some((leaf) => fits(each, leaf))),
          note,
        ).toEqual([]);
      }
    } else expect(["none", "any"], note).toContain(response);
    expect(
      messages.map(({ type }) => type),
      note,
    ).toEqual(reports.map(() => 5));
    const leaves = messages.flatMap(listPaths);
    expect(
      reports.filter((each) => !leaves.some((leaf) => fits(each, leaf))),
      note,
    ).toEqual([]);
  }
});
