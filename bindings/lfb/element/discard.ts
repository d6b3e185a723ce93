// What an element forgets when it goes back to pre-association (RFC 5810 §4.2.2.3, §8.1).

import { CoreLfb } from "../schema/built-in.js";
import { childOf, isWritable, rootOf } from "./locate.js";
import type { Machine } from "./machine.js";
import type { Effect } from "./operations.js";
import { clearSettings } from "./settings.js";
import type { Stored } from "./table.js";

/** These say who the element is and whether it runs. */
const KEPT_OF_FE_OBJECT = ["FEID", "FEState"];

/**
 * Gives each component that a CE can write its first value, and drops the subscriptions and the targets of aliases.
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
        for (const { id, name, type } of instance.lfbClass.type.components) {
          const place = childOf(rootOf(instance), id);
          if (!isWritable(place.permission) || (classId === CoreLfb.FeObject && KEPT_OF_FE_OBJECT.includes(name)))
            continue;
          store.write(place, undefined, false);
          effects.push({ kind: "set", place, value: store.read(type, instance.slots[place.slot] as Stored) });
        }
      }
    }
    return { notices: [], effects };
  });
}
