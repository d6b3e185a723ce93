// routewire/jitter: the timing rules of RFC 5148 §5. Every time is in seconds.

export type { Clock } from "../common/clock.js";
export type { JitterConstraints, JitterLimits, JitterParameters, JitterWarning } from "./limits.js";
export { checkJitter, jitterLimits } from "./limits.js";
export type { ForwardingQueueOptions } from "./queue.js";
export { ForwardingQueue } from "./queue.js";
export type { MessageScheduleOptions, ScheduleParameters } from "./schedule.js";
export { MessageSchedule } from "./schedule.js";
