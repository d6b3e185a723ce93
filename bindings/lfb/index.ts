// routewire/lfb: LFB libraries (RFC 5812, RFC 7408), typed ForCES data, and a forwarding element.
export {
  encodeRequest,
  type KeyStep,
  type LfbRequest,
  type RequestOptions,
  readPaths,
  type TypedPath,
} from "./controller.js";
export { describeLeaf, type Leaf, type LeafDescription, type TypedKey } from "./describe-leaf.js";
export { type ElementOptions, ForwardingElement } from "./element/forwarding-element.js";
export type { Change, Notice } from "./element/reports.js";
export { LibraryError } from "./errors.js";
export { formatValue, type ValuePiece, valuePieces } from "./format-value.js";
export type * from "./library.js";
export { createModel, type Model } from "./model.js";
export { libraryName, type ParseOptions, parseLibrary } from "./parse-library.js";
export { type PathInput, type ResolvedPath, resolvePath } from "./paths.js";
export type { LfbClass, LfbType, Value, ValueInput } from "./types.js";
export { type DecodedValue, decodeValue, encodeValue, type ValueOptions } from "./values.js";
