// GET-PROP and SET-PROP: the properties of components, aliases and events (RFC 5812 §4.8), and of an instance
// (RFC 7408 §2.5). Each kind is a struct whose values are worked out when they are asked for.

import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { octetsOf } from "../schema/atoms.js";
import { childType, noChild } from "../schema/compound.js";
import { propertiesOf, propertyStruct } from "../schema/properties.js";
import { isBareRegistration, LFB_PROPERTIES_ID, namesProperty, type PathEnd } from "../schema/property-paths.js";
import type { Atom, Component, LfbType, StructType, StructValue, Value } from "../schema/types.js";
import { readValue } from "../values/value-reader.js";
import { type Instances, reach, tryTarget } from "./aliases.js";
import { rulesOf } from "./event-rules.js";
import { doesNotExist, type Instance, idsOf, isReadable, type Place, typeAt } from "./locate.js";
import type { Data } from "./operations.js";
import { eventSettings, findNode, pathsFrom, Setting, writeSetting } from "./settings.js";
import type { Store } from "./store.js";
import type { Table } from "./table.js";

const enum Accessibility {
  Read = 1,
  Write = 2,
}

/** Something that has properties. */
interface Subject {
  readonly type: StructType;
  /** In the order of the struct. */
  read(): readonly Atom[];
  /** Absent if none can be written. `position` is in the struct, and is never that of the accessibility. */
  write?: ((position: number, value: Atom) => void) | undefined;
}

/** A subject, and the one property of it that is meant, if not all are. */
type Found = [Subject, Component | undefined];

function accessibilityOf({ stored, permission }: Place): number {
  if (stored === undefined || permission === "none") return 0;
  const isFixed = permission === "read-only" || permission === "capability";
  return (isReadable(permission) ? Accessibility.Read : 0) | (isFixed ? 0 : Accessibility.Write);
}

function componentSubject(store: Store, place: Place): Subject {
  const { type, stored } = place;
  const properties = propertiesOf(type);
  const more = (): number[] => {
    if (type.kind === "array") return stored === undefined ? [0, 0, 0] : store.measure(stored as Table);
    if (type.kind !== "atomic" || properties.components.length === 1) return [];
    return [octetsOf((stored ?? "") as string | Uint8Array).length, type.maxLength];
  };
  return { type: properties, read: () => [accessibilityOf(place), ...more()] };
}

function aliasSubject(state: Instances, place: Place): Subject {
  const { instance } = place;
  const ids = idsOf(place);
  const read = (): Atom[] => {
    const node = findNode(instance, ids) ?? [];
    const target = [node[Setting.TargetClass] ?? 0, node[Setting.TargetInstance] ?? 0];
    const path = node[Setting.TargetPath] ?? new Uint8Array(0);
    // RFC 5812 §4.5.6: the accessibility is that of the value.
    return [accessibilityOf(tryTarget(state, place) ?? place), ...target, path] as Atom[];
  };
  const write = (position: number, value: Atom): void => {
    if (place.stored === undefined) throw doesNotExist();
    const length = value instanceof Uint8Array ? value.length : undefined;
    if (length !== undefined && length % 4 !== 0) {
      throw new Misfit(ResultCode.E_INVALID_PARAMETERS, "targetComponentPath must have four octets for each ID");
    }
    // With all three as they were at first, the alias is not aimed.
    const isFirst = (length ?? value) === 0;
    writeSetting(state.store, instance, ids, Setting.TargetClass + position - 1, isFirst ? undefined : value);
  };
  return { type: propertyStruct("alias"), read, write: place.permission === "capability" ? undefined : write };
}

function eventSubject(store: Store, instance: Instance, ids: readonly number[]): Subject {
  const write = (position: number, value: Atom): void => {
    const setting: Setting = position - 1;
    let own: Atom | undefined = value;
    if (setting === Setting.Registration) {
      // RFC 5812 §4.7.6.4: a registration is for all that lies below its path.
      for (const below of pathsFrom(store, instance, ids).slice(1)) {
        writeSetting(store, instance, below, setting, undefined);
      }
      if (value === eventSettings(instance, ids.slice(0, -1))[setting]) own = undefined;
    }
    writeSetting(store, instance, ids, setting, own);
  };
  const read = () => [Accessibility.Read | Accessibility.Write, ...eventSettings(instance, ids)];
  return { type: propertyStruct("event"), read, write };
}

/** RFC 5812 §4.7.6.4: the baseID, an eventID and an index for each subscript, or any prefix of that. */
function findEvent(store: Store, instance: Instance, ids: readonly number[], end: PathEnd): Found {
  const { lfbClass } = instance;
  const type = propertyStruct("event");
  let path = ids;
  if (ids.length > 1) {
    const event = lfbClass.events.get(ids[1]);
    if (!event) throw new Misfit(ResultCode.E_INVALID_PATH, `${lfbClass.name} has no event ${ids[1]}`);
    const rule = rulesOf(lfbClass).byId.get(event.id);
    if (!rule) throw new Misfit(ResultCode.E_EVENT_ERROR, `${event.name} names a field that the class has not`);
    const canBeRow = ids.length <= 2 + event.subscripts;
    if (ids.length > 2 && namesProperty(type, ids[ids.length - 1], canBeRow ? type : undefined, end)) {
      path = ids.slice(0, -1);
    }
    if (path.length > 2 + event.subscripts || !rule.isPossible(path.slice(2))) {
      throw new Misfit(ResultCode.E_INVALID_PATH, `${event.name} has no such subscript or property`);
    }
  }
  const subject = eventSubject(store, instance, path);
  if (path !== ids) return [subject, type.byId.get(ids[path.length])];
  return [subject, isBareRegistration(end) ? type.byName.get("registration") : undefined];
}

function find(state: Instances, instance: Instance, ids: readonly number[], end: PathEnd): Found {
  const { lfbClass } = instance;
  if (ids[0] === LFB_PROPERTIES_ID) {
    const type = propertyStruct("LFB");
    typeAt(type, ids.slice(1));
    return [{ type, read: () => [...instance.traffic] }, type.byId.get(ids[1])];
  }
  if (ids.length > 0 && ids[0] === lfbClass.eventBaseId) return findEvent(state.store, instance, ids, end);
  let property: Component | undefined;
  if (ids.length > 1) {
    const last = ids[ids.length - 1];
    const parent = typeAt(lfbClass.type, ids.slice(0, -1));
    const child = childType(parent, last);
    if (namesProperty(propertiesOf(parent), last, child && propertiesOf(child), end)) {
      property = propertiesOf(parent).byId.get(last);
    } else if (!child) throw noChild(parent, last);
  }
  const place = reach(state, instance, property ? ids.slice(0, -1) : ids);
  if (place.stored === undefined && place.parent?.type.kind === "array") throw doesNotExist();
  return [place.type.alias ? aliasSubject(state, place) : componentSubject(state.store, place), property];
}

/** The properties at a path, or one of them. @throws Misfit */
export function getProperties(
  state: Instances,
  instance: Instance,
  ids: readonly number[],
  end: PathEnd,
): [LfbType, Value] {
  const [{ type, read }, property] = find(state, instance, ids, end);
  const values = read();
  if (property) return [property.type, values[property.position]];
  return [type, Object.fromEntries(type.components.map(({ name }, at) => [name, values[at]]))];
}

/** @throws Misfit */
export function setProperties(
  state: Instances,
  instance: Instance,
  ids: readonly number[],
  end: PathEnd,
  data: Data,
  warnings: string[],
): void {
  const [{ type, read, write }, property] = find(state, instance, ids, end);
  if (!write || property?.position === 0) throw new Misfit(ResultCode.E_READ_ONLY, "the property is read-only");
  const given = readValue(property?.type ?? type, data.bytes.subarray(data.start, data.end), data.isSparse, warnings);
  const values = property ? { [property.name]: given } : (given as StructValue);
  for (const { name, position } of type.components) {
    const value = values[name] as Atom | undefined;
    if (value === undefined) continue;
    // FULLDATA must hold the accessibility too, so it may hold it as it is.
    if (position > 0) write(position, value);
    else if (value !== read()[0]) throw new Misfit(ResultCode.E_READ_ONLY, "the accessibility is read-only");
  }
}
