import { Pack } from "../../../assembly/shared/writer-layout.js";
import { checkFlag, checkOptions, show } from "../../common/arguments.js";
import { packetHeader, SAFE_MTU } from "../../manet/packet-header.js";
import { scaleC, scaleOptions } from "../../time/scale.js";
import { checkBackend, type Wish } from "../options.js";
import type { WriterOptions } from "./types.js";

/** WriterOptions, checked and as the kernel takes them. */
export interface WriterSettings extends Wish {
  mtu: number;
  /** The Packet Header, and the first packet's sequence number. */
  header: Uint8Array;
  sequence: number;
  pack: number;
  c: number;
  timeOptions: number;
}

export function readWriterOptions(options: WriterOptions): WriterSettings {
  const known = "mtu sequence tlvs effort shortIndexes backend module c zero infinite clamp".split(" ");
  const { mtu = SAFE_MTU, sequence, tlvs, effort = "fast" } = checkOptions(options, known as (keyof WriterOptions)[]);
  if (effort !== "fast" && effort !== "smallest") {
    throw new RangeError(`options.effort must be "fast" or "smallest", not ${show(effort)}`);
  }
  const shortIndexes = checkFlag(options.shortIndexes, "options.shortIndexes");
  return {
    backend: checkBackend(options.backend),
    module: options.module,
    mtu,
    header: packetHeader({ mtu, sequence, tlvs }),
    sequence: sequence ?? 0,
    pack: (effort === "smallest" ? Pack.Smallest : 0) | (shortIndexes ? Pack.ShortIndexes : 0),
    c: scaleC(options),
    timeOptions: scaleOptions(options),
  };
}
