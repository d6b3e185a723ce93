// routewire/sign: HMAC-SHA-256 and timestamps on RFC 5444 messages and packets (RFC 7182, RFC 7183).

export { signMessage, signPacket } from "./sign.js";
export type { PacketIcvOptions, Refusal, SignOptions, Verification, VerifyOptions } from "./types.js";
export { verifyMessage, verifyPacket } from "./verify.js";
