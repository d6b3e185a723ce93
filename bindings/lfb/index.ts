// routewire/lfb: LFB libraries (RFC 5812, RFC 7408), typed ForCES data, and a forwarding element.
export { DecodeError } from "../common/decode-error.js";
export type { TypedKey } from "./describe-leaf.js";
export { type ElementOptions, ForwardingElement } from "./element/forwarding-element.js";
export type { Change, Notice } from "./element/reports.js";
export {
  encodeRequest,
  type KeyStep,
  type LfbRequest,
  type RequestOptions,
} from "./encode-request.js";
export { LibraryError } from "./errors.js";
export { formatValue } from "./format-value.js";
export type * from "./library.js";
export { createModel, type Model } from "./model.js";
export { type ParseOptions, parseLibrary } from "./parse-library.js";
export { type PathInput, type ResolvedPath, resolvePath } from "./paths.js";
export { readPaths, type TypedPath } from "./read-paths.js";
export type {
  ArrayType,
  Atom,
  AtomicType,
  BuiltInName,
  Component,
  ContentKey,
  LfbClass,
  LfbEvent,
  LfbType,
  StructType,
  StructValue,
  TableValue,
  Value,
  ValueInput,
  ValueRange,
} from "./types.js";
export { type DecodedValue, decodeValue, encodeValue, type ValueOptions } from "./values.js";
