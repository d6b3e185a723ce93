// The TypeScript kernel's verdict on one packet or message, for the object decoders, so that they state no rule again.

import type { Fault } from "../../assembly/shared/faults.js";
import { Control, Errors, Host, Limit, Memory } from "../../assembly/shared/layout.js";
import { walkPaths } from "./fallback/forces/path-walk.js";
import { scanPackets } from "./fallback/manet/packet-scan.js";
import { Views } from "./fallback/memory.js";

/** One row of the errors table. A `start` of 0 means that the whole packet is discarded. */
export interface Finding {
  code: Fault;
  offset: number;
  start: number;
  length: number;
}

/** Made on first use. The system commits only the few pages of it that a packet reaches. */
let workspace: Views | undefined;

function readFinding({ bytes, words }: Views, row: number): Finding {
  return {
    code: bytes[Errors.Code + row],
    offset: words[(Errors.Offset >> 2) + row],
    start: words[(Errors.Start >> 2) + row],
    length: words[(Errors.Length >> 2) + row],
  };
}

function check(input: Uint8Array, kernel: typeof scanPackets): Finding[] {
  workspace ??= new Views(new ArrayBuffer(Host.Heap));
  const { bytes, words } = workspace;
  // Past the limit, a kernel looks at no more than the header.
  bytes.set(input.length > Limit.PacketLength ? input.subarray(0, Memory.Margin) : input, Host.Packets);
  const length = Math.min(input.length, 0x7fffffff);
  words[Host.Lengths >> 2] = length;
  kernel(workspace, Host.Packets, length, Host.Offsets, Host.Lengths, 1);
  const findings: Finding[] = [];
  for (let row = 0; row < words[Control.Errors >> 2]; row++) findings.push(readFinding(workspace, row));
  return findings;
}

/** What RFC 5444 discards of a packet, in wire order. */
export function checkPacket(bytes: Uint8Array): Finding[] {
  return check(bytes, scanPackets);
}

/** Why a ForCES message is malformed, if it is. */
export function checkMessage(bytes: Uint8Array): Finding | undefined {
  return check(bytes, walkPaths)[0];
}
