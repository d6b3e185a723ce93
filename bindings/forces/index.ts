// routewire/forces: ForCES messages (RFC 5810, RFC 7391) as plain objects.
export { DecodeError } from "../common/decode-error.js";
export { ErrorCode } from "../kernel/error-code.js";
export {
  Ack,
  BroadcastId,
  ExecutionMode,
  MessageType,
  OperationType,
  PathFlag,
  ResultCode,
  SetupResult,
  TeardownReason,
  TlvType,
  TransactionPhase,
} from "./constants.js";
export { decodeMessage } from "./decode.js";
export { type EncodeOptions, encodeMessage } from "./encode.js";
export { checkEndpoints, type Endpoint, type EndpointFault } from "./endpoints.js";
export { listPaths } from "./list-paths.js";
export { groupPaths, nestPaths } from "./nest-paths.js";
export { MessageSplitter } from "./splitter.js";
export type * from "./types.js";
export { listWarnings, type MessageWarning } from "./warnings.js";
