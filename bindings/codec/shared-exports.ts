// What `routewire` and `routewire/js` both export, beside their own createCodec and createWriter.

export { DecodeError } from "../common/decode-error.js";
export { ErrorCode } from "../kernel/error-code.js";
export type { Backend } from "../kernel/kernel.js";
export type { TableColumns, TableLayout } from "../kernel/table-layout.js";
export type { TimeScale } from "../time/scale.js";
export { explainError } from "./errors.js";
export type { Batch } from "./feeder.js";
export type { Scan } from "./scan.js";
export type { Codec, CodecOptions } from "./types.js";
export type { Walk } from "./walk.js";
export type { Flushed, Writer, WriterHeader, WriterOptions } from "./writer/types.js";
