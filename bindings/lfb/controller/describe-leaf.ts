// Says what one leaf of a PATH-DATA tree means: walks its IDs and selectors down the class, naming each, and reads
// its data as the type at the end. Whatever a peer sent, the outcome is a description and never an exception.

import { ForcesTlv } from "../../../assembly/shared/wire.js";
import { toHex } from "../../common/octets.js";
import { type PathSelector, ResultCode } from "../../forces/index.js";
import { isPropertyOperation } from "../../forces/usage.js";
import { asMisfit, Misfit } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { childType, noChild } from "../schema/compound.js";
import type { Model } from "../schema/model.js";
import { propertiesOf, propertyStruct } from "../schema/properties.js";
import { isBareRegistration, LFB_PROPERTIES_ID, namesProperty, type PathEnd } from "../schema/property-paths.js";
import type { Component, LfbClass, LfbType, StructType, StructValue, Value } from "../schema/types.js";
import { formatValue } from "../values/format-value.js";
import { readFields, readValue } from "../values/value-reader.js";

/** One leaf, as a row of `walk.paths` or an entry of `listPaths` has it. */
export interface Leaf {
  /** The LFB class. */
  classId: number;
  /** An `OperationType`. */
  operation: number;
  /** The whole path. */
  ids: ArrayLike<number>;
  /** The selectors along it, outermost first. */
  selectors?: readonly PathSelector[];
  /** The `TlvType` of its data. Only FULLDATA and SPARSEDATA are read. */
  dataType?: number;
  /** The V of that TLV. */
  bytes?: Uint8Array;
  /** See `PathEnd`. */
  standsAlone?: boolean;
}

/** A content key in a path. */
export interface TypedKey {
  /** Which of the table's keys. */
  keyId: number;
  /** How many IDs come before it. */
  position: number;
  /** Its fields as a struct. */
  type: LfbType;
  /** Their values. */
  value: StructValue;
}

/** What a leaf means. */
export interface LeafDescription {
  /** Undefined if no library defines the class. */
  className: string | undefined;
  /** By names as far as they are known, such as `table4[j1=100].j2` or `table2[11..23]`. Empty for a whole LFB. */
  path: string;
  /** The content keys that could be read. */
  keys: TypedKey[];
  /** The type at the end of the path, if the path is possible. */
  type: LfbType | undefined;
  /** The data, if there is some and it fits. */
  value: Value | undefined;
  /** Each way in which the sender departed from the RFC. */
  warnings: string[];
  /** Why the class, the path, a key or the data could not be read. */
  reason: string | undefined;
}

const NO_SELECTORS: readonly PathSelector[] = [];
const REGISTRATION_ID = 2;

/** Names a leaf's class and path, and reads its keys and data. It never throws on what a peer sent. */
export function describeLeaf(model: Model, leaf: Leaf): LeafDescription {
  const lfbClass = model.classes.get(leaf.classId);
  const walk = new LeafWalk(leaf, lfbClass?.name);
  if (!lfbClass) return walk.giveUp(`no library defines class ${leaf.classId}`);
  try {
    return walk.describe(lfbClass);
  } catch (caught) {
    return walk.giveUp(asMisfit(caught).reason);
  }
}

function impossible(reason: string): Misfit {
  return new Misfit(ResultCode.E_INVALID_PATH, reason);
}

class LeafWalk {
  private readonly found: LeafDescription;
  private readonly selectors: readonly PathSelector[];
  /** How many IDs, and how many selectors, are in `found.path`. */
  private taken = 0;
  private selected = 0;

  constructor(
    private readonly leaf: Leaf,
    className: string | undefined,
  ) {
    this.selectors = leaf.selectors ?? NO_SELECTORS;
    this.found = { className, path: "", keys: [], type: undefined, value: undefined, warnings: [], reason: undefined };
  }

  describe(lfbClass: LfbClass): LeafDescription {
    const { found, leaf } = this;
    const first = leaf.ids.length > 0 && this.selectors[0]?.position !== 0 ? leaf.ids[0] : -1;
    const isEvent = first === lfbClass.eventBaseId;
    let type: LfbType;
    if (isEvent) type = this.event(lfbClass);
    else if (first === LFB_PROPERTIES_ID) {
      this.name("properties");
      type = this.descend(propertyStruct("LFB"));
    } else type = isPropertyOperation(leaf.operation) ? this.property(lfbClass.type) : this.descend(lfbClass.type);
    found.type = type;

    const { dataType, bytes } = leaf;
    if (bytes === undefined || (dataType !== ForcesTlv.FullData && dataType !== ForcesTlv.SparseData)) return found;
    const sparse = dataType === ForcesTlv.SparseData;
    const isReport = isEvent && !sparse && !isPropertyOperation(leaf.operation);
    found.value = isReport
      ? readFields(type as StructType, bytes, found.warnings)
      : readValue(type, bytes, sparse, found.warnings);
    return found;
  }

  /** Finishes the path in numbers. */
  giveUp(reason: string): LeafDescription {
    const { ids } = this.leaf;
    for (;;) {
      for (let selector = this.selectorHere(); selector; selector = this.selectorHere()) this.select(plainly(selector));
      if (this.taken === ids.length) break;
      this.name(ids[this.taken]);
    }
    this.found.reason = reason;
    return this.found;
  }

  private name(name: string | number): void {
    this.found.path = this.found.path === "" ? `${name}` : `${this.found.path}.${name}`;
    this.taken++;
  }

  private select(text: string): void {
    this.found.path += `[${text}]`;
    this.selected++;
  }

  private selectorHere(): PathSelector | undefined {
    if (this.selected === this.selectors.length) return undefined;
    const selector = this.selectors[this.selected];
    return selector.position <= this.taken ? selector : undefined;
  }

  /** Follows the path from `type` until `end` IDs have been taken. */
  private descend(from: LfbType, end = this.leaf.ids.length): LfbType {
    let type = from;
    for (;;) {
      for (let selector = this.selectorHere(); selector; selector = this.selectorHere()) {
        type = this.applySelector(type, selector);
      }
      if (this.taken >= end) return type;
      const id = this.leaf.ids[this.taken];
      const component: Component | undefined =
        type.kind === "atomic" || type.kind === "array" ? undefined : type.byId.get(id);
      const child: LfbType | undefined = component?.type ?? childType(type, id);
      if (!child) throw noChild(type, id);
      this.name(component?.name ?? id);
      type = child;
    }
  }

  private applySelector(type: LfbType, selector: PathSelector): LfbType {
    if (type.kind !== "array") throw impossible(`a selector needs a table, and ${type.name} is not one`);
    if (selector.kind === "tableRange") {
      if (this.taken < this.leaf.ids.length) throw impossible("a path cannot go on after a range");
      this.select(plainly(selector));
      return type;
    }
    const { keyId, position } = selector;
    const key = type.keys.get(keyId);
    if (!key) throw impossible(`the table has no key ${keyId}`);
    const value = readFields(key.type, selector.value, this.found.warnings);
    this.found.keys.push({ keyId, position, type: key.type, value });
    this.select(
      key.type.components.map((field) => `${field.name}=${formatValue(field.type, value[field.name])}`).join(", "),
    );
    return type.element;
  }

  /** A path names a component and so all of its properties, unless its last ID is that of one. */
  private property(root: LfbType): LfbType {
    const { ids } = this.leaf;
    if (ids.length === 0 || this.selectors.at(-1)?.position === ids.length) return propertiesOf(this.descend(root));
    const parent = this.descend(root, ids.length - 1);
    const last = ids[ids.length - 1];
    const properties = propertiesOf(parent);
    const child = childType(parent, last);
    const isProperty = parent !== root && namesProperty(properties, last, child && propertiesOf(child), this.end());
    return isProperty ? this.descend(properties) : propertiesOf(this.descend(parent));
  }

  private end(): PathEnd {
    const { dataType, bytes, standsAlone = false } = this.leaf;
    const data = bytes === undefined ? "none" : dataType === ForcesTlv.FullData ? "full" : "sparse";
    return { data, length: bytes?.length ?? 0, standsAlone };
  }

  /** RFC 5812 §4.7.6.4: the baseID, the eventID, and an index for each subscript of the target. */
  private event(lfbClass: LfbClass): LfbType {
    const { ids, operation } = this.leaf;
    if (this.selectors.length > 0) throw impossible("the path of an event has no selectors");
    this.name("events");
    const event = ids.length > 1 ? lfbClass.events.get(ids[1]) : undefined;
    if (ids.length > 1 && !event) throw impossible(`${lfbClass.name} has no event ${ids[1]}`);
    if (event) this.name(event.name);
    // Even the RFCs' libraries leave subscripts out of a target, so in a report every further ID counts as one.
    const isProperty = isPropertyOperation(operation);
    const properties = propertyStruct("event");
    let end = isProperty ? Math.min(ids.length, 2 + (event?.subscripts ?? 0)) : ids.length;
    if (isProperty && end === ids.length && end > 2 && namesProperty(properties, ids[end - 1], properties, this.end()))
      end--;
    while (this.taken < end) this.name(ids[this.taken]);
    if (!isProperty) {
      if (event?.report) return event.report;
      throw impossible(event ? `the reports of ${event.name} name an unknown field` : "the path has no eventID");
    }
    const registration = childType(properties, REGISTRATION_ID) as LfbType;
    if (this.taken < ids.length || !isBareRegistration(this.end())) return this.descend(properties);
    this.found.path += ".registration";
    this.found.warnings.push("the path names no property, so the value is taken as the registration");
    return registration;
  }
}

function plainly(selector: PathSelector): string {
  if (selector.kind === "keyInfo") return `key ${selector.keyId}=0x${toHex(selector.value)}`;
  return `${selector.start}..${selector.end === LfbLimit.Id ? "" : selector.end}`;
}
