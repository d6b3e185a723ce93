// routewire/time: one time-code or one <time-data> at a time (RFC 5497). Every time is in seconds.

export { DecodeError } from "../common/decode-error.js";
export { decodeTime, encodeTime } from "./code.js";
export { decodeTimeData, encodeTimeData, type TimeRange, timeAtHop } from "./data.js";
export type { TimeScale } from "./scale.js";
