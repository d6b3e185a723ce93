import { Limit } from "../../assembly/shared/layout.js";
import { checkInteger, checkObject } from "../common/arguments.js";
import { writePacketHeader } from "./encode.js";
import { within } from "./fields.js";
import type { PacketOptions } from "./types.js";
import { deliver, withWriter } from "./writer.js";

/** IPv6's least MTU of 1,280, less the IPv6 and UDP headers. */
export const SAFE_MTU = 1232;

/** The first packet's header, which leaves room in the MTU or fills it. */
export function packetHeader(options: PacketOptions): Uint8Array {
  const { mtu, sequence, tlvs } = checkObject(options, "options");
  checkInteger(mtu, "options.mtu", 1, Limit.PacketLength);
  return withWriter((writer) => {
    try {
      writePacketHeader(writer, { sequence, tlvs });
    } catch (error) {
      throw within("options", error);
    }
    if (writer.at > mtu) throw new RangeError(`options.mtu is ${mtu}, but the Packet Header takes ${writer.at} octets`);
    return deliver(writer.bytes, writer.at);
  });
}
