// What one ForCES message of a walk says, gathered from its rows in `paths` and in `tlvs`.

import { ForcesScope, ForcesTlv } from "../../assembly/shared/wire.js";
import type { Walk } from "../codec/walk.js";
import { readUint32 } from "../common/octets.js";
import { messageTypeName, resultName, setupResultName } from "../forces/names.js";
import { firstRow } from "./tree.js";
import { hexNumber } from "./words.js";

export interface Contents {
  classes: number[];
  operations: number[];
  paths: number;
  /** The code of each RESULT and EXTENDEDRESULT. */
  results: number[];
  /** The codes of ASResult and ASTreason, where the message has them. */
  setupResult: number | undefined;
  teardownReason: number | undefined;
}

/** Classes and operations are listed once for each run of rows that share them. */
export function contentsOf({ bytes, paths, tlvs }: Walk, message: number): Contents {
  const contents: Contents = {
    classes: [],
    operations: [],
    paths: 0,
    results: [],
    setupResult: undefined,
    teardownReason: undefined,
  };
  const { classes, operations, results } = contents;
  const addResult = (type: number, at: number): void => {
    if (type === ForcesTlv.Result) results.push(bytes[at]);
    else if (type === ForcesTlv.ExtendedResult) results.push(readUint32(bytes, at));
  };
  let row = firstRow(paths.message, paths.count, message);
  for (; row < paths.count && paths.message[row] === message; row++) {
    contents.paths++;
    if (classes.at(-1) !== paths.classId[row]) classes.push(paths.classId[row]);
    if (operations.at(-1) !== paths.operation[row]) operations.push(paths.operation[row]);
    addResult(paths.dataType[row], paths.offset[row]);
  }
  for (row = firstRow(tlvs.message, tlvs.count, message); row < tlvs.count && tlvs.message[row] === message; row++) {
    const [scope, type, at] = [tlvs.scope[row], tlvs.type[row], tlvs.offset[row]];
    if (scope >= ForcesScope.LfbSelect && classes.at(-1) !== tlvs.classId[row]) classes.push(tlvs.classId[row]);
    if (scope === ForcesScope.LfbSelect) operations.push(type);
    else if (scope === ForcesScope.Operation) addResult(type, at);
    else if (scope === ForcesScope.Message && type === ForcesTlv.AsResult) contents.setupResult = readUint32(bytes, at);
    else if (scope === ForcesScope.Message && type === ForcesTlv.AsTreason)
      contents.teardownReason = readUint32(bytes, at);
  }
  return contents;
}

/** The name of each result that is not success, that of an association's setup included. */
export function failuresOf({ results, setupResult }: Contents): string[] {
  const failures = results.filter((code) => code !== 0).map((code) => resultName(code) ?? hexNumber(code, 2));
  if (setupResult) failures.push(setupResultName(setupResult) ?? hexNumber(setupResult, 2));
  return failures;
}

export function forcesTypeName(type: number): string {
  return messageTypeName(type) ?? `message type ${hexNumber(type, 2)}`;
}
