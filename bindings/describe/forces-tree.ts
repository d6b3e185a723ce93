// The tree of a ForCES message that a walk has passed. It follows the TLVs for their nesting and their places, takes
// the paths from the walk's columns, and asks the LFB model what each leaf means.

import { ForcesHeader, ForcesOperation, ForcesSize, ForcesTlv } from "../../assembly/shared/wire.js";
import type { Walk } from "../codec/walk.js";
import { buildMessage, splitFlags } from "../forces/decode.js";
import { isCeId, isFeId } from "../forces/endpoints.js";
import {
  ackName,
  executionModeName,
  lfbClassName,
  messageTypeName,
  metadataName,
  operationName,
  resultName,
  setupResultName,
  teardownReasonName,
  tlvName,
  transactionPhaseName,
} from "../forces/names.js";
import type { PathSelector } from "../forces/types.js";
import { listWarnings } from "../forces/warnings.js";
import { align } from "../forces/wire.js";
import { readUint16, readUint32 } from "../kernel/octets.js";
import { describeLeaf, type LeafDescription } from "../lfb/describe-leaf.js";
import { escapeText } from "../lfb/errors.js";
import { type ValuePiece, valuePieces } from "../lfb/format-value.js";
import type { Model } from "../lfb/model.js";
import { count, hexNumber, octetsText, type RowKind, type TreeSink } from "./tree.js";

/** Each level repeats the path above it. Past this many characters it does not, and the rows above tell the rest. */
const LONGEST_PATH = 160;
const LONGEST_KEY = 32;

function endpointText(id: number): string {
  if (isFeId(id)) return `FE ${id}`;
  return `${isCeId(id) ? "CE " : ""}0x${id.toString(16)}`;
}

function flagsText(bits: number): string {
  const { ack, priority, executionMode, atomicTransaction, transactionPhase } = splitFlags(bits);
  const mode = executionModeName(executionMode) ?? "no execution mode";
  const transaction = atomicTransaction ? `, transaction ${transactionPhaseName(transactionPhase)}` : "";
  return `${ackName(ack)}, priority ${priority}, ${mode}${transaction}`;
}

function numbered(name: string | undefined, code: number): string {
  return name === undefined ? `${code}` : `${name} (${code})`;
}

function shortened(path: string): string {
  return path.length > LONGEST_PATH ? `...${path.slice(-LONGEST_PATH)}` : path;
}

/** The trees of the messages of one walk. */
export class ForcesTree {
  private readonly bytes: Uint8Array;
  /** Traffic repeats a few flags, and their words are a good part of a short message's cost. */
  private readonly flagTexts = new Map<number, string>();
  private sink!: TreeSink;
  private base = 0;
  /** The next row of `walk.paths`. */
  private leaf = 0;

  constructor(
    private readonly walk: Walk,
    private readonly model: Model,
  ) {
    this.bytes = walk.bytes;
  }

  /** Messages must be taken in order. */
  describe(row: number, sink: TreeSink): void {
    const { messages, paths } = this.walk;
    const start = messages.offset[row];
    const end = start + messages.length[row];
    this.sink = sink;
    this.base = start;
    while (this.leaf < paths.count && paths.message[this.leaf] < row) this.leaf++;

    const type = messages.type[row];
    const ends = `from ${endpointText(messages.sourceId[row])} to ${endpointText(messages.destinationId[row])}`;
    const name = messageTypeName(type) ?? `message type ${hexNumber(type, 2)}`;
    this.add(1, "message", name, `${ends}, correlator ${messages.correlator[row]}`, start, end);
    const flags = messages.flags[row] | 0;
    let text = this.flagTexts.get(flags);
    if (text === undefined) {
      text = flagsText(flags);
      this.flagTexts.set(flags, text);
    }
    this.add(2, "field", "flags", text, start + ForcesHeader.Flags, start + ForcesSize.Header);
    this.tlvs(2, start + ForcesSize.Header, end, "", 0);
    for (const warning of listWarnings(buildMessage(this.bytes.subarray(start, end)))) {
      this.add(2, "warning", "warning", `${warning.text}, in ${shortened(warning.field)}`, start, end);
    }
  }

  private add(depth: number, kind: RowKind, label: string, text: string, start: number, end: number): void {
    this.sink.add(depth, kind, label, text, start - this.base, end - this.base);
  }

  /** Adds the TLVs from `at` to `limit`. `path` and `idCount` are those of the PATH-DATA that holds them, if any. */
  private tlvs(depth: number, at: number, limit: number, path: string, idCount: number): void {
    const { bytes } = this;
    while (at < limit) {
      const type = readUint16(bytes, at);
      const length = readUint16(bytes, at + 2);
      if (type === ForcesTlv.PathData) this.pathData(depth, at, at + length, path, idCount);
      else if (type === ForcesTlv.LfbSelect) this.lfbSelect(depth, at, at + length);
      else this.tlv(depth, type, at, at + length);
      at += align(length);
    }
  }

  private lfbSelect(depth: number, start: number, end: number): void {
    const { bytes } = this;
    const classId = readUint32(bytes, start + 4);
    const known = this.model.classes.get(classId);
    const name = known ? escapeText(known.name) : lfbClassName(classId);
    this.add(
      depth,
      "group",
      "LFBselect",
      `class ${numbered(name, classId)}, instance ${readUint32(bytes, start + 8)}`,
      start,
      end,
    );
    for (let at = start + ForcesSize.LfbSelectHeader; at < end; ) {
      const operation = readUint16(bytes, at);
      const length = readUint16(bytes, at + 2);
      const value = at + ForcesSize.TlvHeader;
      if (operation > ForcesOperation.TransactionComplete) {
        this.add(
          depth + 1,
          "group",
          `operation ${hexNumber(operation, 4)}`,
          octetsText(bytes, value, at + length),
          at,
          at + length,
        );
      } else {
        this.add(depth + 1, "group", operationName(operation) as string, "", at, at + length);
        this.tlvs(depth + 2, value, at + length, "", 0);
      }
      at += align(length);
    }
  }

  private pathData(depth: number, start: number, end: number, above: string, idsAbove: number): void {
    const { bytes, walk } = this;
    // The next leaf is in this PATH-DATA, so its whole path begins with this level's.
    const idStart = walk.paths.idStart[this.leaf];
    const idCount = idsAbove + readUint16(bytes, start + 6);
    let path = above;
    for (let index = idsAbove; index < idCount; index++)
      path += `${index === 0 ? "" : "."}${walk.ids[idStart + index]}`;
    const inner = start + ForcesSize.PathHeader + 4 * (idCount - idsAbove);
    let holdsPaths = false;
    let holdsData = false;
    for (let at = inner; at < end; at += align(readUint16(bytes, at + 2))) {
      const type = readUint16(bytes, at);
      if (type === ForcesTlv.PathData) holdsPaths = true;
      else if (type === ForcesTlv.KeyInfo || type === ForcesTlv.TableRange) path += `[${this.selectorText(type, at)}]`;
      else holdsData ||= isData(type);
    }
    path = shortened(path);
    const meaning = holdsPaths ? undefined : this.meaning();
    const names = meaning?.type === undefined || meaning.path === "" ? "" : ` (${shortened(escapeText(meaning.path))})`;
    this.add(depth, "address", "path", `${path || "(the whole LFB)"}${names}`, start, end);
    if (!holdsPaths && !holdsData) {
      this.remarks(depth + 1, meaning, start, end);
      this.leaf++;
    }
    let first = meaning;
    for (let at = inner; at < end; at += align(readUint16(bytes, at + 2))) {
      const type = readUint16(bytes, at);
      const tlvEnd = at + readUint16(bytes, at + 2);
      if (type === ForcesTlv.PathData) this.pathData(depth + 1, at, tlvEnd, path, idCount);
      else if (!isData(type)) this.tlv(depth + 1, type, at, tlvEnd);
      else {
        this.data(depth + 1, type, at, tlvEnd, first ?? this.meaning());
        first = undefined;
        this.leaf++;
      }
    }
  }

  private selectorText(type: number, at: number): string {
    const { bytes } = this;
    const [first, second] = [readUint32(bytes, at + 4), readUint32(bytes, at + 8)];
    if (type === ForcesTlv.TableRange) return `${first}..${second === 0xffffffff ? "" : second}`;
    return `key ${first}=${octetsText(bytes, at + ForcesSize.KeyInfo, at + 8 + (second & 0xffff), LONGEST_KEY)}`;
  }

  /** What the model makes of the next leaf, if it has the class. */
  private meaning(): LeafDescription | undefined {
    const { bytes, leaf } = this;
    const { paths, selectors, ids } = this.walk;
    if (!this.model.classes.has(paths.classId[leaf])) return undefined;
    const along: PathSelector[] = [];
    for (let row = paths.selector[leaf]; row >= 0; row = selectors.parent[row]) {
      const position = selectors.position[row];
      // Every leaf under a key reads it again, so a huge key is left as bytes.
      if (selectors.length[row] > 8 * LONGEST_KEY) return undefined;
      const value = bytes.subarray(selectors.offset[row], selectors.offset[row] + selectors.length[row]);
      along.push(
        selectors.type[row] === ForcesTlv.KeyInfo
          ? { kind: "keyInfo", position, keyId: selectors.keyId[row], value }
          : { kind: "tableRange", position, startIndex: selectors.start[row], endIndex: selectors.end[row] },
      );
    }
    return describeLeaf(this.model, {
      classId: paths.classId[leaf],
      operation: paths.operation[leaf],
      ids: ids.subarray(paths.idStart[leaf], paths.idStart[leaf] + paths.idCount[leaf]),
      selectors: along.reverse(),
      dataType: paths.dataType[leaf],
      bytes: bytes.subarray(paths.offset[leaf], paths.offset[leaf] + paths.length[leaf]),
    });
  }

  private data(depth: number, type: number, start: number, end: number, meaning: LeafDescription | undefined): void {
    if (meaning?.type === undefined || meaning.value === undefined) this.tlv(depth, type, start, end);
    else this.piece(depth, valuePieces(meaning.type, meaning.value, tlvName(type)), start, end);
    this.remarks(depth, meaning, start, end);
  }

  private piece(depth: number, { name, text, children }: ValuePiece, start: number, end: number): void {
    this.add(depth, "field", escapeText(name), escapeText(text), start, end);
    for (const child of children ?? []) this.piece(depth + 1, child, start, end);
  }

  private remarks(depth: number, meaning: LeafDescription | undefined, start: number, end: number): void {
    if (meaning === undefined) return;
    for (const text of meaning.warnings) this.add(depth, "warning", "warning", escapeText(text), start, end);
    if (meaning.reason !== undefined)
      this.add(depth, "warning", "does not fit its class", escapeText(meaning.reason), start, end);
  }

  /** Any TLV but LFBselect and PATH-DATA, without a schema. */
  private tlv(depth: number, type: number, start: number, end: number): void {
    const value = start + ForcesSize.TlvHeader;
    const label = tlvName(type) ?? `TLV ${hexNumber(type, 4)}`;
    if (type === ForcesTlv.SparseData || type === ForcesTlv.Metadata) {
      this.add(depth, "group", label, "", start, end);
      this.ilvs(depth + 1, value, end, type === ForcesTlv.Metadata);
    } else if (type === ForcesTlv.Redirect) {
      this.add(depth, "group", label, "", start, end);
      this.tlvs(depth + 1, value, end, "", 0);
    } else {
      this.add(depth, "field", label, this.valueText(type, value, end), start, end);
      if (type === ForcesTlv.Result) this.tlvs(depth + 1, start + ForcesSize.Result, end, "", 0);
    }
  }

  private valueText(type: number, at: number, end: number): string {
    const { bytes } = this;
    const word = readUint32(bytes, at);
    switch (type) {
      case ForcesTlv.Result:
        return resultName(bytes[at]) ?? hexNumber(bytes[at], 2);
      case ForcesTlv.ExtendedResult: {
        const cause = new TextDecoder().decode(bytes.slice(at + 4, end));
        return `${resultName(word) ?? hexNumber(word, 2)}${cause && ` ${escapeText(JSON.stringify(cause))}`}`;
      }
      case ForcesTlv.AsResult:
        return numbered(setupResultName(word), word);
      case ForcesTlv.AsTreason:
        return numbered(teardownReasonName(word), word);
      case ForcesTlv.KeyInfo:
        return `key ${word}, ${octetsText(bytes, at + 8, at + 4 + readUint16(bytes, at + 6))}`;
      case ForcesTlv.TableRange:
        return `rows ${this.selectorText(type, at - ForcesSize.TlvHeader)}`;
      case ForcesTlv.RedirectData:
        return `${count(end - at, "octet")}, ${octetsText(bytes, at, end)}`;
      default:
        return octetsText(bytes, at, end);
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

function isData(type: number): boolean {
  return (type >= ForcesTlv.FullData && type <= ForcesTlv.Result) || type === ForcesTlv.ExtendedResult;
}
