// Event Notifications as a controller wants them: which event, of which rows, with which values.

import { type Message, MessageType, OperationType } from "../../forces/index.js";
import type { Model } from "../schema/model.js";
import { describe, leavesOf, readMessages, type TypedPath } from "./read-paths.js";

/** One event that an FE reported. `value` is a struct of its reports, each named by its path in the library. */
export interface ReportedEvent extends TypedPath {
  /** The FE that sent it. */
  elementId: number;
  /** The event's name, or undefined if the model has no event at this path. */
  event: string | undefined;
  /** The index of a row for each subscript of the event's target. */
  indices: number[];
}

/**
 * The events in the Event Notifications among `messages`. Any other message is ignored.
 * @throws DecodeError if a message is malformed.
 */
export function readEvents(
  model: Model,
  messages: Uint8Array | Message | readonly (Uint8Array | Message)[],
): ReportedEvent[] {
  return readMessages(messages, "messages").flatMap((message) => {
    const leaves = message.type === MessageType.EventNotification ? leavesOf(message) : [];
    return leaves
      .filter(({ entry }) => entry.operation === OperationType.REPORT)
      .map((leaf) => {
        const [baseId, eventId, ...indices] = leaf.entry.ids;
        const lfbClass = model.classes.get(leaf.entry.classId);
        const event = lfbClass?.eventBaseId === baseId ? lfbClass?.events.get(eventId)?.name : undefined;
        return { ...describe(model, leaf), elementId: message.sourceId, event, indices: event ? indices : [] };
      });
  });
}
