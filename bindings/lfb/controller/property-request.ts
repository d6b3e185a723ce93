// Requests for properties, by name. They always name the whole struct and write it as SPARSEDATA, which is the one form
// that no FE can take for a row (see schema/property-paths.ts).

import { checkObject, show } from "../../common/arguments.js";
import { toId } from "../schema/compound.js";
import { findClass, type Model } from "../schema/model.js";
import { followInput, type PathInput } from "../schema/paths.js";
import { propertyStruct } from "../schema/properties.js";
import { LFB_PROPERTIES_ID } from "../schema/property-paths.js";
import type { LfbClass, StructType } from "../schema/types.js";

/**
 * A path that begins with `events` or is `properties`, as `readPaths` names them. Undefined for any other, and where a
 * component has that name.
 */
export function resolveReservedPath(
  lfbClass: LfbClass,
  steps: readonly unknown[],
  field: string,
): { ids: number[]; type: StructType } | undefined {
  const [first, name, ...rest] = steps;
  if ((first !== "events" && first !== "properties") || lfbClass.type.byName.has(first)) return undefined;
  if (first === "properties") {
    if (steps.length > 1) throw new RangeError(`${field}: nothing may follow "properties"`);
    return { ids: [LFB_PROPERTIES_ID], type: propertyStruct("LFB") };
  }
  const { eventBaseId, events } = lfbClass;
  if (eventBaseId === undefined) throw new RangeError(`${field}: ${lfbClass.name} has no events`);
  const type = propertyStruct("event");
  if (steps.length === 1) return { ids: [eventBaseId], type };
  const event = [...events.values()].find((each) => each.name === name) ?? events.get(toId(name as string) ?? -1);
  if (!event) throw new RangeError(`${field}: ${lfbClass.name} has no event ${show(name)}`);
  const indices = rest.map((step, at) => {
    const index = at < event.subscripts ? toId(step as string) : undefined;
    if (index !== undefined) return index;
    throw new RangeError(`${field}: ${event.name} has ${event.subscripts} row indices, and ${show(step)} is not one`);
  });
  return { ids: [eventBaseId, event.id, ...indices], type };
}

/** The properties to write, with the class and the path of an alias's target turned from names into IDs. */
export function withTargetIds(model: Model, type: StructType, value: unknown, field: string): unknown {
  if (type !== propertyStruct("alias")) return value;
  const given = checkObject(value, field) as { targetLFBClass?: number | string; targetComponentPath?: PathInput };
  const { targetLFBClass, targetComponentPath: path } = given;
  const isNamed = typeof path === "string" || Array.isArray(path);
  if (!isNamed && typeof targetLFBClass !== "string") return value;
  const target = findClass(model, targetLFBClass as number | string, `${field}.targetLFBClass`);
  if (!isNamed) return { ...given, targetLFBClass: target.id };
  const { ids } = followInput(target.type, path, `${field}.targetComponentPath`);
  const octets = new DataView(new ArrayBuffer(4 * ids.length));
  for (const [at, id] of ids.entries()) octets.setUint32(4 * at, id);
  return { ...given, targetLFBClass: target.id, targetComponentPath: new Uint8Array(octets.buffer) };
}
