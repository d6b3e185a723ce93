// What an element forgets when it goes back to pre-association (RFC 5810 §4.2.2.3, §8.1).

import { fits } from "../errors.js";
import { CoreLfb } from "../schema/built-in.js";
import { isUniform, touchesKey } from "./access.js";
import { childOf, isWritable, type Place, relocate, rootOf } from "./locate.js";
import type { Machine } from "./machine.js";
import type { Effect } from "./operations.js";
import { clearSettings } from "./settings.js";
import type { Store } from "./store.js";
import type { Stored } from "./table.js";

/** These say who the element is and whether it runs. */
const KEPT_OF_FE_OBJECT = ["FEID", "FEState"];

/** Whether a new element lacks what is at the place, even where it has what holds it. */
function startsAbsent({ parent, removable, type }: Place): boolean {
  if (!removable || !parent?.parent) return false;
  return parent.type.kind === "union" || type.kind !== "atomic" || type.defaultValue === undefined;
}

function restore(store: Store, place: Place, effects: Effect[]): void {
  if (!startsAbsent(place)) {
    store.write(place, undefined, false);
    effects.push({ kind: "set", place, value: store.read(place.type, relocate(place)?.stored as Stored) });
  } else if (place.stored !== undefined) {
    store.remove(place);
    effects.push({ kind: "delete", place });
  }
}

/** A field's own access mode overrides that of its struct (RFC 7408 §2.3). The rows that stay keep their keys. */
function discard(store: Store, place: Place, effects: Effect[]): void {
  const { type, stored } = place;
  const isMixed = stored !== undefined && !isUniform(place);
  const isWritten = isWritable(place.permission);
  const hasKeptFields = isMixed && type.kind === "struct" && !startsAbsent(place);
  if (isWritten && !hasKeptFields && !touchesKey(place)) {
    // A row of a fixed-size table may start without its key. No CE can have written to it then, and nor can this.
    const mark = store.mark();
    if (!fits(() => restore(store, place, effects))) store.rollBack(mark);
  } else if (isMixed || (isWritten && stored !== undefined && type.kind !== "atomic")) {
    for (const id of store.idsIn(place)) discard(store, childOf(place, id), effects);
  }
}

/**
 * Gives all that a CE can write its first value, and drops the subscriptions and the targets of aliases.
 * The FE Protocol Object stays as it is, or PrimaryCEDown could never be sent.
 */
export function discardConfiguration(machine: Machine): void {
  const { store } = machine;
  machine.perform("state", undefined, () => {
    store.isBounded = false;
    const effects: Effect[] = [];
    for (const [classId, instances] of machine.instances) {
      for (const instance of classId === CoreLfb.Fepo ? [] : instances.values()) {
        clearSettings(store, instance);
        for (const { id, name } of instance.lfbClass.type.components) {
          if (classId === CoreLfb.FeObject && KEPT_OF_FE_OBJECT.includes(name)) continue;
          discard(store, childOf(rootOf(instance), id), effects);
        }
      }
    }
    return { notices: [], effects };
  });
}
