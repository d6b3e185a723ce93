// What one PATH-DATA of a request says of itself, and the checks of its flags and selectors (RFC 5810 §7.1, RFC 7391
// §3.1).

import { ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import { readUint16, readUint32 } from "../../common/octets.js";
import { nextTlv } from "../../forces/decode.js";
import { type KeyInfo, OperationType, PathFlag, ResultCode, type TableRange } from "../../forces/index.js";
import { mixedPathWarning, pathFlagsWarning, rangeWarning } from "../../forces/usage.js";
import { isAssigned } from "../../kernel/fallback/forces/tlv.js";
import { Misfit } from "../errors.js";
import { readFields } from "../values/value-reader.js";
import { type Instances, reach, targetOf } from "./aliases.js";
import { type Instance, tableAt, typeAt } from "./locate.js";

function refuse(resultCode: number, reason: string | undefined): void {
  if (reason !== undefined) throw new Misfit(resultCode, reason);
}

export class PathHead {
  readonly ids: number[];
  /** Where its TLVs begin and end. */
  readonly body: number;
  readonly end: number;
  readonly key: KeyInfo | undefined;
  readonly range: TableRange | undefined;
  readonly holdsPaths: boolean = false;
  readonly holdsData: boolean = false;
  private readonly holdsUnknown: boolean = false;
  private readonly flags: number;

  constructor(bytes: Uint8Array, start: number) {
    const ids = new Array<number>(readUint16(bytes, start + 6));
    let at = start + ForcesSize.PathHeader;
    for (let index = 0; index < ids.length; index++, at += 4) ids[index] = readUint32(bytes, at);
    this.ids = ids;
    this.flags = readUint16(bytes, start + 4);
    this.body = at;
    this.end = nextTlv(bytes, start);
    for (; at < this.end; at = nextTlv(bytes, at)) {
      const type = readUint16(bytes, at);
      if (type === ForcesTlv.PathData) this.holdsPaths = true;
      else if (type === ForcesTlv.KeyInfo) {
        const inner = at + ForcesSize.KeyInfo - ForcesSize.TlvHeader;
        const value = bytes.subarray(at + ForcesSize.KeyInfo, inner + readUint16(bytes, inner + 2));
        this.key = { kind: "keyInfo", keyId: readUint32(bytes, at + 4), value };
      } else if (type === ForcesTlv.TableRange) {
        this.range = { kind: "tableRange", start: readUint32(bytes, at + 4), end: readUint32(bytes, at + 8) };
      } else if (isAssigned(type)) this.holdsData = true;
      else this.holdsUnknown = true;
    }
  }

  /** Whether there is nothing for `resolve` to do. */
  get isOrdinary(): boolean {
    return this.flags === 0 && !this.key && !this.range && !this.holdsUnknown && !(this.holdsPaths && this.holdsData);
  }

  /** Checks it, at the end of `ids`. Returns the index of the row that its key selects, if it has one. @throws Misfit */
  resolve(
    state: Instances,
    instance: Instance,
    operation: number,
    ids: readonly number[],
    keyCount: number,
    warnings: string[],
  ): number[] {
    const { flags, key, range } = this;
    refuse(ResultCode.E_INVALID_TLV, mixedPathWarning(this.holdsPaths, this.holdsData));
    this.checkUnknown(instance, operation, ids, warnings);
    const code = range || flags & PathFlag.F_SELTABRANGE ? ResultCode.E_INVALID_TFLAGS : ResultCode.E_INVALID_FLAGS;
    refuse(code, pathFlagsWarning(flags, key !== undefined, range !== undefined));
    if (range) {
      refuse(code, rangeWarning(operation, keyCount, 1));
      if (this.holdsPaths) refuse(code, "a path cannot go on after a range");
      if (typeAt(instance.lfbClass.type, ids).kind !== "array") refuse(code, "a range needs a table");
    }
    if (!key) return [];
    const place = targetOf(state, reach(state, instance, ids));
    if (place.type.kind !== "array") throw new Misfit(ResultCode.E_COMPONENT_NOT_A_TABLE, "a key needs a table");
    const { type, table } = tableAt(place);
    const contentKey = type.keys.get(key.keyId);
    if (!contentKey) throw new Misfit(ResultCode.E_INVALID_PATH, `the table has no key ${key.keyId}`);
    const index = state.store.find(table, contentKey, readFields(contentKey.type, key.value, warnings));
    if (index === undefined) throw new Misfit(ResultCode.E_NOT_FOUND, `no row has this value of key ${key.keyId}`);
    return [index];
  }

  /** A flag or a TLV that is unknown might narrow a write, which without it would take more than was meant. */
  private checkUnknown({ lfbClass }: Instance, operation: number, ids: readonly number[], warnings: string[]): void {
    const writes = operation !== OperationType.GET && operation !== OperationType.GET_PROP;
    const unknown = this.flags & ~(PathFlag.F_SELKEY | PathFlag.F_SELKEY_FIGURE_18 | PathFlag.F_SELTABRANGE);
    if (unknown !== 0) {
      const which = `the unknown path flags 0x${unknown.toString(16).padStart(4, "0")}`;
      if (writes) refuse(ResultCode.E_INVALID_FLAGS, `a write has ${which}`);
      warnings.push(`${which} were ignored`);
    }
    if (!this.holdsUnknown || !writes) return;
    // In a SET of anything but a table it cannot be a selector, and RFC 5810 §6.2 holds.
    if (operation !== OperationType.SET || typeAt(lfbClass.type, ids, true).kind === "array") {
      refuse(ResultCode.E_INVALID_TLV, "a write holds a TLV of an unknown type, which may be a selector");
    }
  }
}
