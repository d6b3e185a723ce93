// How either end of ForCES reaches its host. Calls are queued until the work in hand is done, so the host never sees a
// state half changed, and may call back in: what that causes is told after what came before.

import { checkFunction } from "../common/arguments.js";
import type { OwnedBytes } from "../common/octets.js";

/** Takes a message that is to go to the element with that ID. */
export type Send = (bytes: OwnedBytes, destinationId: number) => void;

export class Outbox {
  /** The sender of the message that is being handled. */
  peer = -1;
  /** What `handle` is to return. */
  private replies: OwnedBytes[] | undefined;
  private readonly due: (() => void)[] = [];
  private isCalling = false;

  constructor(private readonly send: Send | undefined) {
    if (send !== undefined) checkFunction(send, "send");
  }

  get canSend(): boolean {
    return this.send !== undefined;
  }

  /** Returns false if there is no way to hand the message over. */
  post(bytes: OwnedBytes, destinationId: number): boolean {
    const { replies, send } = this;
    if (replies && (destinationId === this.peer || !send)) {
      // Most messages get one reply, and the first push would make room for 17.
      if (replies.length === 0) this.replies = [bytes];
      else replies.push(bytes);
    } else if (send) this.later(() => send(bytes, destinationId));
    else return false;
    return true;
  }

  later(call: () => void): void {
    this.due.push(call);
  }

  /** Makes the calls. If one throws, the others are still made, and then the first exception goes on. */
  flush(): void {
    const { due } = this;
    if (this.isCalling || due.length === 0) return;
    this.isCalling = true;
    const thrown: unknown[] = [];
    for (const call of due) {
      try {
        call();
      } catch (caught) {
        thrown.push(caught);
      }
    }
    due.length = 0;
    this.isCalling = false;
    if (thrown.length > 0) throw thrown[0];
  }

  /** Runs `work` for a message from `peer`, and returns what that and the calls it causes post to the same peer. */
  collect(peer: number, work: () => void): OwnedBytes[] {
    const { peer: outerPeer, replies: outerReplies } = this;
    this.peer = peer;
    this.replies = [];
    try {
      work();
      this.flush();
      return this.replies;
    } finally {
      this.peer = outerPeer;
      this.replies = outerReplies;
    }
  }
}
