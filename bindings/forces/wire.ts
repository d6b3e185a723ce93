// What the decoder, the encoder and the splitter must agree on: the common header, alignment and the path flags.
import { checkInteger } from "../common/arguments.js";
import { PathFlag } from "./constants.js";
import type { PathDataInit, Selector } from "./types.js";

/** RFC 5810 §6.1, Figure 13: how far each field lies above the lowest bit of the flags. */
export const enum FlagShift {
  Ack = 30,
  Priority = 27,
  ExecutionMode = 22,
  AtomicTransaction = 21,
  TransactionPhase = 19,
}

export const VERSION = 1;
export const RESERVED_FLAGS = 0x0707ffff;
export const MAX_UINT32 = 0xffffffff;
export const MAX_TLV_LENGTH = 0xffff;
/** The header counts 32-bit words in 16 bits. */
export const MAX_MESSAGE_LENGTH = 262140;

/** The path flags that announce these selectors. */
export function selectorFlags(selectors: readonly Selector[]): number {
  let flags = 0;
  for (const { kind } of selectors) flags |= kind === "keyInfo" ? PathFlag.F_SELKEY : PathFlag.F_SELTABRANGE;
  return flags;
}

/** The flags that a PATH-DATA is written with. `usual` announces the selectors that the path has now. */
export function pathFlags(path: PathDataInit, usual: number, keyFlag: number = PathFlag.F_SELKEY): number {
  const announced = usual & PathFlag.F_SELKEY ? (usual ^ PathFlag.F_SELKEY) | keyFlag : usual;
  if (path.flags === undefined) return announced;
  const flags = checkInteger(path.flags, "flags", 0, 0xffff);
  if ((path.layout?.selectorFlags ?? usual) === usual) return flags;
  // The selectors were edited after the flags were read, so the bits that announce them give way.
  return (flags & ~(PathFlag.F_SELKEY | PathFlag.F_SELKEY_FIGURE_18 | PathFlag.F_SELTABRANGE)) | announced;
}
