// Calls an element's host, once a unit of work is committed or rolled back. Calls are queued, so a listener may use
// the element again, and what it changes is told after what came before.

import { checkFunction } from "../../common/arguments.js";
import { namePath } from "../schema/paths.js";
import type { Write } from "./execution.js";
import type { Change, Notice } from "./reports.js";

function changesOf({ instance, ids: path, effects }: Write, sourceId: number | undefined): Change[] {
  const { lfbClass, id: instanceId } = instance;
  return effects.map(({ kind, value, below = [] }) => {
    const ids = [...path, ...below];
    return { kind, classId: lfbClass.id, instanceId, ids, path: namePath(lfbClass.type, ids), value, sourceId };
  });
}

export class Notifier {
  private readonly watchers = new Set<{ listener: (change: Change) => void }>();
  /** Calls to the host that are due, in order. */
  private readonly due: (() => void)[] = [];

  constructor(private readonly onNotice: ((notice: Notice) => void) | undefined) {
    if (onNotice !== undefined) checkFunction(onNotice, "onNotice");
  }

  /** Returns a function that stops the watching. */
  watch(listener: (change: Change) => void): () => void {
    const watcher = { listener: checkFunction(listener, "listener") };
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }

  /** If a listener throws, the others are still called, and then the first exception goes on. */
  tell(notices: readonly Notice[], writes: readonly Write[], sourceId?: number): void {
    const { due, onNotice, watchers } = this;
    const isNested = due.length > 0;
    if (onNotice) for (const notice of notices) due.push(() => onNotice(notice));
    for (const change of watchers.size > 0 ? writes.flatMap((write) => changesOf(write, sourceId)) : []) {
      for (const watcher of watchers) due.push(() => watchers.has(watcher) && watcher.listener(change));
    }
    if (isNested) return;
    const thrown: unknown[] = [];
    for (const call of due) {
      try {
        call();
      } catch (caught) {
        thrown.push(caught);
      }
    }
    due.length = 0;
    if (thrown.length > 0) throw thrown[0];
  }
}
