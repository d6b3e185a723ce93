// routewire/manet: RFC 5444 packets as plain objects, and what a router needs to write them.

export { DecodeError } from "../common/decode-error.js";
export { ErrorCode } from "../kernel/error-code.js";
export type { TimeRange, TimeScale } from "../time/index.js";
export { formatAddress, parseAddress } from "./address.js";
export { decodePacket } from "./decode.js";
export { encodeMessage, encodePacket } from "./encode.js";
export { listAddresses } from "./list-addresses.js";
export { forwardMessage } from "./message-bytes.js";
export { fillPackets, splitMessage } from "./mtu.js";
export { packAddresses } from "./pack.js";
export * from "./registries.js";
export { addressTimes, messageTime, multivalueTimeTlv, type TimeTlvType, timeTlv, withMessageTime } from "./times.js";
export type * from "./types.js";
