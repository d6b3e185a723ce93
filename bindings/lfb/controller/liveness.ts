// A controller's watch over one associated FE (RFC 5810 §4.3.3, §7.3.1). The RFC gives the CE no times of its own, so it
// beats three times in each CEHDI, and gives an FE up after three probes without an answer, or three times FEHI.

import { Alarm, type Clock } from "../../common/clock.js";
import { type Heartbeats, readHeartbeats } from "../heartbeats.js";

const TRIES = 3;

export class Liveness {
  private beats: Heartbeats = readHeartbeats(() => undefined);
  private readonly alarm: Alarm;
  private heardAt: number;
  private sentAt: number;
  private probedAt = Number.NEGATIVE_INFINITY;
  private unanswered = 0;

  /** `onDue` is called from a timer, to send a Heartbeat that asks for an answer or does not, or to give the FE up. */
  constructor(
    private readonly clock: Clock,
    onDue: (what: "probe" | "beat" | "dead") => void,
  ) {
    this.heardAt = clock.now();
    this.sentAt = this.heardAt;
    this.alarm = new Alarm(clock, (due) => {
      const what = this.take(Math.max(due, clock.now()));
      if (what !== "dead") this.schedule();
      if (what) onDue(what);
    });
    this.schedule();
  }

  /** Traffic only puts things off, so the alarm is left to ring early. */
  heard(): void {
    this.heardAt = this.clock.now();
    this.unanswered = 0;
  }

  sent(): void {
    this.sentAt = Math.max(this.sentAt, this.clock.now());
  }

  /** The FE's values, which count at once, from the last message. */
  follow(beats: Heartbeats): void {
    this.beats = beats;
    this.schedule();
  }

  stop(): void {
    this.alarm.set(Number.POSITIVE_INFINITY);
  }

  private get deadAt(): number {
    const { elementBeats, elementInterval } = this.beats;
    return elementBeats ? this.heardAt + TRIES * elementInterval : Number.POSITIVE_INFINITY;
  }

  /** An FE that only answers is probed when it has been silent, however much it is sent. */
  private get beatAt(): number {
    const { controllerBeats, deadInterval, elementBeats } = this.beats;
    const last = elementBeats ? this.sentAt : Math.min(this.sentAt, Math.max(this.heardAt, this.probedAt));
    return controllerBeats ? last + deadInterval / TRIES : Number.POSITIVE_INFINITY;
  }

  private schedule(): void {
    this.alarm.set(Math.min(this.deadAt, this.beatAt));
  }

  private take(now: number): "probe" | "beat" | "dead" | undefined {
    if (now >= this.deadAt) return "dead";
    if (now < this.beatAt) return undefined;
    this.sentAt = now;
    if (this.beats.elementBeats) return "beat";
    this.probedAt = now;
    return this.unanswered++ < TRIES ? "probe" : "dead";
  }
}
