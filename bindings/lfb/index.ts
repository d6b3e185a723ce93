// routewire/lfb: LFB libraries (RFC 5812, RFC 7408), typed ForCES data, and both ends of the protocol.
export { DecodeError } from "../common/decode-error.js";
export type { TableColumns, TableLayout } from "../kernel/table-layout.js";
export { ControlElement, type ControllerOptions } from "./controller/control-element.js";
export type { TypedKey } from "./controller/describe-leaf.js";
export { encodeBulk } from "./controller/encode-bulk.js";
export {
  encodeRequest,
  type KeyStep,
  type LfbRequest,
  type RequestOptions,
} from "./controller/encode-request.js";
export { RequestError } from "./controller/exchanges.js";
export { type PairedResult, pairResults } from "./controller/pair-results.js";
export { readBulk } from "./controller/read-bulk.js";
export { type ReportedEvent, readEvents } from "./controller/read-events.js";
export { readPaths, type TypedPath } from "./controller/read-paths.js";
export type { Association, AssociationOptions } from "./element/association.js";
export { type ElementOptions, ForwardingElement } from "./element/forwarding-element.js";
export type { Change, Notice } from "./element/reports.js";
export { LibraryError } from "./errors.js";
export type * from "./schema/library.js";
export { createModel, type Model } from "./schema/model.js";
export { type ParseOptions, parseLibrary } from "./schema/parse-library.js";
export { type PathInput, type ResolvedPath, resolvePath } from "./schema/paths.js";
export { standardLibrary } from "./schema/standard/standard-library.js";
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
} from "./schema/types.js";
export { formatValue } from "./values/format-value.js";
export { tableLayout } from "./values/table-layout.js";
export { type DecodedValue, decodeValue, encodeValue, type ValueOptions } from "./values/values.js";
