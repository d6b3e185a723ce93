import { describe, expect, it } from "vitest";
import {
  decodeMessage,
  encodeMessage,
  groupPaths,
  listPaths,
  listWarnings,
  nestPaths,
} from "../../bindings/forces/index.js";
import { hex } from "../support/bytes.js";
import { APPENDIX_D } from "./appendix-d.js";
import { operation, path, select } from "./build.js";

/** The cases whose shape is not the one that groupPaths chooses, written from their paths in the appendix's shape. */
const alone = (entry) => operation(entry.operation, ...nestPaths([entry]));
const under = ({ operation: type, ids, data }) =>
  operation(type, path(ids.slice(0, -1), [path(ids.slice(-1), [data])]));
const flat = (paths) => [operation(paths[0].operation, ...paths.map(({ ids, data }) => path(ids, [data])))];
const SHAPES = {
  "13 request": (paths) => paths.map(alone),
  "13 response": ([first, second]) => [alone(first), under(second)],
  "16 response": (paths) => paths.map(under),
  "17B request": flat,
  "17B response": flat,
};

const messages = APPENDIX_D.flatMap((useCase) =>
  ["request", "response"].map((side) => [`${useCase.name} ${side}`, useCase[side]]),
);

describe.each(messages)("RFC 5810 appendix D, case %s", (name, { header, bytes, paths }) => {
  it("is read to its paths, with no warning, and comes back", () => {
    const decoded = decodeMessage(bytes);
    expect(decoded).toMatchObject(header);
    expect(listPaths(decoded)).toStrictEqual(paths);
    expect(listWarnings(decoded)).toEqual([]);
    expect(hex(encodeMessage(decoded))).toBe(hex(bytes));
  });

  it("is written from its paths", () => {
    const shape = SHAPES[name];
    const tlvs = shape ? [{ ...select(...shape(paths)), classId: paths[0].classId }] : groupPaths(paths);
    expect(hex(encodeMessage({ ...header, tlvs }))).toBe(hex(bytes));
  });
});
