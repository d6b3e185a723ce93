// The tree of a ForCES message that a walk has passed. It follows the TLVs for their nesting and their places, takes
// the paths from the walk's columns, and asks the LFB model what each leaf means. A breach of the rules of usage is a
// warning under the TLV at fault.

import { ForcesHeader, ForcesOperation, ForcesSize, ForcesTlv } from "../../assembly/shared/wire.js";
import type { Walk } from "../codec/walk.js";
import { align, readUint16, readUint32 } from "../common/octets.js";
import { lfbClassName, metadataName, operationName, tlvName } from "../forces/names.js";
import type { PathSelector } from "../forces/types.js";
import * as usage from "../forces/usage.js";
import { FlagShift } from "../forces/wire.js";
import { describeLeaf, type LeafDescription } from "../lfb/controller/describe-leaf.js";
import { escapeText } from "../lfb/errors.js";
import type { Model } from "../lfb/schema/model.js";
import { forcesTypeName } from "./forces-rows.js";
import { endpointText, flagsText, selectorText, valueText } from "./forces-values.js";
import { firstRow, type RowKind, type TreeWriter } from "./tree.js";
import { ValueRows } from "./value-rows.js";
import { hexNumber, numbered, octetsText, remembered } from "./words.js";

/** Each level repeats the path above it. Past this many characters it does not, and the rows above tell the rest. */
const LONGEST_PATH = 160;
/** Every leaf reads the keys above it again, so under keys longer than this in all, data is left as octets. */
const LONGEST_KEYS = 256;

/** What a PATH-DATA hands down. */
interface Above {
  operation: number;
  path: string;
  idCount: number;
  keys: number;
  ranges: number;
  /** Whether it is a PATH-DATA that has no selector. */
  isBare: boolean;
}

function shortened(path: string): string {
  return path.length > LONGEST_PATH ? `...${path.slice(-LONGEST_PATH)}` : path;
}

function isData(type: number): boolean {
  return (type >= ForcesTlv.FullData && type <= ForcesTlv.Result) || type === ForcesTlv.ExtendedResult;
}

/** Describes the messages of one walk after another. */
export class ForcesTree {
  private readonly endpointText = remembered(endpointText);
  private readonly flagsText = remembered(flagsText);
  private readonly classText = remembered((id) => {
    return ["class ", numbered(this.model.classes.get(id)?.name ?? lfbClassName(id), id), ", instance "].join("");
  });
  // The message in hand.
  private walk!: Walk;
  private bytes!: Uint8Array;
  private sink!: TreeWriter;
  private base = 0;
  private messageType = 0;
  /** The next row of `walk.paths`. */
  private leaf = 0;

  constructor(readonly model: Model) {}

  describe(walk: Walk, row: number, sink: TreeWriter): void {
    const { bytes, messages, paths } = walk;
    const start = messages.offset[row];
    const end = start + messages.length[row];
    const type = messages.type[row];
    this.walk = walk;
    this.bytes = bytes;
    this.sink = sink;
    this.base = start;
    this.messageType = type;
    this.leaf = firstRow(paths.message, paths.count, row);

    const sourceId = messages.sourceId[row];
    const flags = messages.flags[row];
    const name = forcesTypeName(type);
    const body = start + ForcesSize.Header;
    this.add(1, "message", name, "from ", start, end).append(this.endpointText(sourceId));
    sink.append(" to ").append(this.endpointText(messages.destinationId[row])).append(", correlator ");
    // A number prints several times as fast as a bigint.
    const high = readUint32(bytes, start + ForcesHeader.Correlator);
    const low = readUint32(bytes, start + ForcesHeader.Correlator + 4);
    if (high === 0) sink.appendNumber(low);
    else sink.append(`${messages.correlator[row]}`);
    this.add(2, "field", "flags", this.flagsText(flags), start + ForcesHeader.Flags, body);
    this.warn(2, usage.directionWarning(type, sourceId), start, body);
    this.warn(2, usage.correlatorWarning(type, (high | low) === 0), start, body);
    this.warn(2, usage.ackWarning(type, sourceId, flags >>> FlagShift.Ack), start, body);

    let expected = 0;
    for (let at = body; at < end; at = this.next(at)) {
      const tlvType = readUint16(bytes, at);
      if (tlvType === usage.bodyTlvType(type)) expected++;
      if (tlvType === ForcesTlv.LfbSelect) this.lfbSelect(at);
      else this.tlv(2, at);
      this.warn(3, usage.topLevelWarning(type, tlvType), at, this.end(at));
    }
    this.warn(2, usage.bodyWarning(type, expected), start, end);
  }

  /** Where the TLV at `at` ends, and where the next begins. */
  private end(at: number): number {
    return at + readUint16(this.bytes, at + 2);
  }

  private next(at: number): number {
    return at + align(readUint16(this.bytes, at + 2));
  }

  private add(depth: number, kind: RowKind, label: string, text: string, start: number, end: number): TreeWriter {
    return this.sink.add(depth, kind, label, text, start - this.base, end - this.base);
  }

  private warn(depth: number, text: string | undefined, start: number, end: number): void {
    if (text !== undefined) this.add(depth, "warning", "warning", text, start, end);
  }

  private lfbSelect(start: number): void {
    const { bytes } = this;
    const end = this.end(start);
    const classId = readUint32(bytes, start + 4);
    this.add(2, "group", "LFBselect", this.classText(classId), start, end).appendNumber(readUint32(bytes, start + 8));
    this.warn(3, usage.classWarning(this.messageType, classId), start, end);
    for (let at = start + ForcesSize.LfbSelectHeader; at < end; at = this.next(at)) this.operation(at);
  }

  private operation(start: number): void {
    const { bytes } = this;
    const end = this.end(start);
    const operation = readUint16(bytes, start);
    const value = start + ForcesSize.TlvHeader;
    if (operation > ForcesOperation.TransactionComplete) {
      this.add(3, "group", `operation ${hexNumber(operation, 4)}`, octetsText(bytes, value, end), start, end);
      return;
    }
    this.add(3, "group", operationName(operation) as string, "", start, end);
    this.warn(4, usage.operationWarning(this.messageType, operation), start, end);
    const above = { operation, path: "", idCount: 0, keys: 0, ranges: 0, isBare: false };
    let results = 0;
    for (let at = value; at < end; at = this.next(at)) {
      const type = readUint16(bytes, at);
      if (isData(type)) results++;
      if (type === ForcesTlv.PathData) this.pathData(4, at, above);
      else this.tlv(4, at);
    }
    this.warn(4, usage.commitResponseWarning(operation, results), start, end);
  }

  private pathData(depth: number, start: number, above: Above): void {
    const { bytes, walk } = this;
    const { operation } = above;
    const end = this.end(start);
    const idCount = above.idCount + readUint16(bytes, start + 6);
    const inner = start + ForcesSize.PathHeader + 4 * (idCount - above.idCount);
    let { path, keys, ranges } = above;
    // The next leaf is in this PATH-DATA, so its whole path begins with this level's.
    for (let index = above.idCount, first = walk.paths.idStart[this.leaf]; index < idCount; index++) {
      path = index === 0 ? `${path}${walk.ids[first]}` : `${path}.${walk.ids[first + index]}`;
    }
    let holdsPaths = false;
    let holdsData = false;
    for (let at = inner; at < end; at = this.next(at)) {
      const type = readUint16(bytes, at);
      holdsPaths ||= type === ForcesTlv.PathData;
      holdsData ||= isData(type);
      if (type === ForcesTlv.KeyInfo) keys++;
      else if (type === ForcesTlv.TableRange) ranges++;
      else continue;
      path += `[${selectorText(bytes, at)}]`;
    }
    path = shortened(path);

    const standsAlone = above.isBare && idCount === above.idCount + 1;
    let meaning = holdsPaths ? undefined : this.meaning(standsAlone);
    const row = this.add(depth, "address", "path", path || "(the whole LFB)", start, end);
    if (meaning?.type !== undefined && meaning.path !== "")
      row.append(" (").append(shortened(meaning.path)).append(")");
    const hasKey = keys > above.keys;
    const hasRange = ranges > above.ranges;
    this.warn(depth + 1, usage.pathFlagsWarning(readUint16(bytes, start + 4), hasKey, hasRange), start, inner);
    if (hasKey || hasRange) this.warn(depth + 1, usage.rangeWarning(operation, keys, ranges), start, end);
    this.warn(depth + 1, usage.mixedPathWarning(holdsPaths, holdsData), start, end);
    if (!holdsPaths && !holdsData) this.endLeaf(depth + 1, meaning, start, end);

    const here = { operation, path, idCount, keys, ranges, isBare: !hasKey && !hasRange };
    for (let at = inner; at < end; at = this.next(at)) {
      const type = readUint16(bytes, at);
      if (type === ForcesTlv.PathData) this.pathData(depth + 1, at, here);
      else if (!isData(type)) this.tlv(depth + 1, at);
      else {
        meaning ??= this.meaning(standsAlone);
        if (meaning?.type === undefined || meaning.value === undefined) this.tlv(depth + 1, at);
        else
          new ValueRows(this.sink, at - this.base, this.end(at) - this.base).add(
            depth + 1,
            tlvName(type) as string,
            meaning.type,
            meaning.value,
          );
        this.endLeaf(depth + 1, meaning, at, this.end(at));
        meaning = undefined;
      }
    }
  }

  /** What the model makes of the next leaf, if it has the class. */
  private meaning(standsAlone: boolean): LeafDescription | undefined {
    const { bytes, leaf } = this;
    const { paths, selectors, ids } = this.walk;
    if (!this.model.classes.has(paths.classId[leaf])) return undefined;
    const along: PathSelector[] = [];
    for (let row = paths.selector[leaf], keyOctets = 0; row >= 0; row = selectors.parent[row]) {
      keyOctets += selectors.length[row];
      if (keyOctets > LONGEST_KEYS) return undefined;
      const position = selectors.position[row];
      const value = bytes.subarray(selectors.offset[row], selectors.offset[row] + selectors.length[row]);
      along.unshift(
        selectors.type[row] === ForcesTlv.KeyInfo
          ? { kind: "keyInfo", position, keyId: selectors.keyId[row], value }
          : { kind: "tableRange", position, start: selectors.start[row], end: selectors.end[row] },
      );
    }
    const path: number[] = [];
    for (let index = 0; index < paths.idCount[leaf]; index++) path.push(ids[paths.idStart[leaf] + index]);
    const dataType = paths.dataType[leaf];
    const isValue = dataType === ForcesTlv.FullData || dataType === ForcesTlv.SparseData;
    return describeLeaf(this.model, {
      classId: paths.classId[leaf],
      operation: paths.operation[leaf],
      ids: path,
      selectors: along,
      standsAlone,
      dataType,
      bytes: isValue ? bytes.subarray(paths.offset[leaf], paths.offset[leaf] + paths.length[leaf]) : undefined,
    });
  }

  /** Adds what is amiss with the next leaf, and moves past it. */
  private endLeaf(depth: number, meaning: LeafDescription | undefined, start: number, end: number): void {
    const { operation, dataType } = this.walk.paths;
    this.warn(depth, usage.dataWarning(operation[this.leaf], dataType[this.leaf]), start, end);
    this.leaf++;
    if (meaning === undefined) return;
    for (const text of meaning.warnings) this.warn(depth, escapeText(text), start, end);
    if (meaning.reason === undefined) return;
    this.add(depth, "warning", "does not fit its class", escapeText(meaning.reason), start, end);
  }

  /** Any TLV but LFBselect and PATH-DATA, without a schema. */
  private tlv(depth: number, start: number): void {
    const end = this.end(start);
    const type = readUint16(this.bytes, start);
    const label = tlvName(type) ?? `TLV ${hexNumber(type, 4)}`;
    const holdsIlvs = type === ForcesTlv.SparseData || type === ForcesTlv.Metadata;
    if (holdsIlvs || type === ForcesTlv.Redirect) this.add(depth, "group", label, "", start, end);
    else this.add(depth, "field", label, valueText(this.bytes, start, end), start, end);
    if (holdsIlvs) this.ilvs(depth + 1, start + ForcesSize.TlvHeader, end, type === ForcesTlv.Metadata);
    if (type === ForcesTlv.Redirect) this.redirect(depth + 1, start + ForcesSize.TlvHeader, end);
    if (type === ForcesTlv.Result && end > start + ForcesSize.Result) this.tlv(depth + 1, start + ForcesSize.Result);
  }

  private redirect(depth: number, start: number, end: number): void {
    for (let at = start, previous = 0; at < end; at = this.next(at)) {
      const type = readUint16(this.bytes, at);
      this.tlv(depth, at);
      if (type !== ForcesTlv.Metadata && type !== ForcesTlv.RedirectData) continue;
      this.warn(depth + 1, usage.redirectWarning(previous, type), at, this.end(at));
      previous = type;
    }
  }

  private ilvs(depth: number, at: number, limit: number, areMetadata: boolean): void {
    const { bytes } = this;
    while (at < limit) {
      const [id, length] = [readUint32(bytes, at), readUint32(bytes, at + 4)];
      const label = numbered(areMetadata ? metadataName(id) : undefined, id);
      this.add(depth, "field", label, octetsText(bytes, at + ForcesSize.IlvHeader, at + length), at, at + length);
      at += align(length);
    }
  }
}
