// The registries of RFC 5810 appendix A, with RFC 7391's additions, and the values of the header's fields.
// Where the RFC has a mnemonic the key keeps its spelling, with "_" for "-".

/** Message types (RFC 5810 appendix A.1). */
export const MessageType = {
  AssociationSetup: 0x01,
  AssociationTeardown: 0x02,
  Config: 0x03,
  Query: 0x04,
  EventNotification: 0x05,
  PacketRedirect: 0x06,
  Heartbeat: 0x0f,
  AssociationSetupResponse: 0x11,
  ConfigResponse: 0x13,
  QueryResponse: 0x14,
} as const;

/** OPER-TLV types (RFC 5810 appendix A.2): a namespace of their own, used directly inside an LFBselect. */
export const OperationType = {
  SET: 0x0001,
  SET_PROP: 0x0002,
  SET_RESPONSE: 0x0003,
  SET_PROP_RESPONSE: 0x0004,
  DEL: 0x0005,
  DEL_RESPONSE: 0x0006,
  GET: 0x0007,
  GET_PROP: 0x0008,
  GET_RESPONSE: 0x0009,
  GET_PROP_RESPONSE: 0x000a,
  REPORT: 0x000b,
  COMMIT: 0x000c,
  COMMIT_RESPONSE: 0x000d,
  TRCOMP: 0x000e,
} as const;

/** TLV types (RFC 5810 appendix A.4, RFC 7391 §4). */
export const TlvType = {
  REDIRECT: 0x0001,
  ASResult: 0x0010,
  ASTreason: 0x0011,
  PATH_DATA: 0x0110,
  KEYINFO: 0x0111,
  FULLDATA: 0x0112,
  SPARSEDATA: 0x0113,
  RESULT: 0x0114,
  METADATA: 0x0115,
  REDIRECTDATA: 0x0116,
  TABLERANGE: 0x0117,
  EXTENDEDRESULT: 0x0118,
  LFBselect: 0x1000,
} as const;

/**
 * The codes of RESULT and EXTENDEDRESULT (RFC 5810 appendix A.5 with erratum 4188, RFC 7391 §3.2.1).
 * Table 4 of RFC 5810 prints E_CONTENTS_TOO_LONG as 0x0D, which is taken; the appendix and IANA have 0x0F.
 */
export const ResultCode = {
  E_SUCCESS: 0x00,
  E_INVALID_HEADER: 0x01,
  E_LENGTH_MISMATCH: 0x02,
  E_VERSION_MISMATCH: 0x03,
  E_INVALID_DESTINATION_PID: 0x04,
  E_LFB_UNKNOWN: 0x05,
  E_LFB_NOT_FOUND: 0x06,
  E_LFB_INSTANCE_ID_NOT_FOUND: 0x07,
  E_INVALID_PATH: 0x08,
  E_COMPONENT_DOES_NOT_EXIST: 0x09,
  E_EXISTS: 0x0a,
  E_NOT_FOUND: 0x0b,
  E_READ_ONLY: 0x0c,
  E_INVALID_ARRAY_CREATION: 0x0d,
  E_VALUE_OUT_OF_RANGE: 0x0e,
  E_CONTENTS_TOO_LONG: 0x0f,
  E_INVALID_PARAMETERS: 0x10,
  E_INVALID_MESSAGE_TYPE: 0x11,
  E_INVALID_FLAGS: 0x12,
  E_INVALID_TLV: 0x13,
  E_EVENT_ERROR: 0x14,
  E_NOT_SUPPORTED: 0x15,
  E_MEMORY_ERROR: 0x16,
  E_INTERNAL_ERROR: 0x17,
  E_TIMED_OUT: 0x18,
  E_INVALID_TFLAGS: 0x19,
  E_INVALID_OP: 0x1a,
  E_CONGEST_NT: 0x1b,
  E_COMPONENT_NOT_A_TABLE: 0x1c,
  E_PERM: 0x1d,
  E_BUSY: 0x1e,
  E_EMPTY: 0x1f,
  E_UNKNOWN: 0x20,
  E_UNSPECIFIED_ERROR: 0xff,
} as const;

/** The codes of ASResult (RFC 5810 appendix A.6). */
export const SetupResult = {
  Success: 0,
  FeIdInvalid: 1,
  PermissionDenied: 2,
} as const;

/** The codes of ASTreason (RFC 5810 appendix A.7). */
export const TeardownReason = {
  Normal: 0x00,
  LossOfHeartbeats: 0x01,
  LossOfBandwidth: 0x02,
  OutOfMemory: 0x03,
  ApplicationCrash: 0x04,
  Unspecified: 0xff,
} as const;

/** The values of `flags.ack` (RFC 5810 §6.1). */
export const Ack = {
  NoACK: 0,
  SuccessACK: 1,
  FailureACK: 2,
  AlwaysACK: 3,
} as const;

/** The values of `flags.executionMode` (RFC 5810 §6.1). 0 is reserved, but real peers send it. */
export const ExecutionMode = {
  AllOrNone: 1,
  UntilFailure: 2,
  ContinueOnFailure: 3,
} as const;

/** The values of `flags.transactionPhase` (RFC 5810 §6.1): start, middle, end and abort. */
export const TransactionPhase = {
  SOT: 0,
  MOT: 1,
  EOT: 2,
  ABT: 3,
} as const;

/** The flags of a PATH-DATA (RFC 7391 §3.1). */
export const PathFlag = {
  F_SELKEY: 0x0001,
  F_SELTABRANGE: 0x0002,
  /** F_SELKEY where Figure 18 of RFC 5810 draws it. Either is read as announcing a key. */
  F_SELKEY_FIGURE_18: 0x8000,
} as const;

/** The destination IDs that reach every element of a kind (RFC 5810 §6.1, Figure 12). */
export const BroadcastId = {
  AllCEs: 0xfffffffd,
  AllFEs: 0xfffffffe,
  All: 0xffffffff,
} as const;
