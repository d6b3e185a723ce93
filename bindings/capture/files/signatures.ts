// Tells a file's format from its first octets, and names the formats that people mistake for a capture.

import { toHex } from "../../common/octets.js";
import { CaptureError } from "../capture-error.js";
import { startsPcap } from "./pcap.js";
import { hasByteOrder, startsPcapng } from "./pcapng.js";

/** The most octets that it takes to tell. */
export const SIGNATURE_LENGTH = 12;

const UNPACK = "unpack it first";
const CONVERT = "convert it with editcap";
const BASE64 = "a capture in base64; undo that with base64 -d";
const FOREIGN: readonly (readonly [signature: string, what: string])[] = [
  ["1f8b", "compressed with gzip; readCaptureStream undoes one layer of that"],
  ["28b52ffd", `compressed with zstd; ${UNPACK}`],
  ["fd377a58", `compressed with xz; ${UNPACK}`],
  ["04224d18", `compressed with lz4; ${UNPACK}`],
  ["425a68", `compressed with bzip2; ${UNPACK}`],
  ["504b0304", `a zip archive; ${UNPACK}`],
  ["377abcaf", `a 7z archive; ${UNPACK}`],
  ["736e6f6f", `a snoop capture; ${CONVERT}`],
  ["474d4255", `a Network Monitor capture; ${CONVERT}`],
  // How base64 spells the usual magic numbers.
  ["314d4f79", BASE64],
  ["54547979", BASE64],
  ["6f624c44", BASE64],
  ["6f624938", BASE64],
  ["4367304e", BASE64],
  ["fffe0000", "UTF-32 text; save it as UTF-8"],
  ["0000feff", "UTF-32 text; save it as UTF-8"],
];

/** Returns undefined if more octets are needed. Whatever is not known to be something else is tried as hex text. */
export function findFormat(head: Uint8Array, last: boolean): "pcap" | "pcapng" | "hex" | undefined {
  if (head.length < 4 && !last) return undefined;
  if (startsPcap(head, 0)) return "pcap";
  if (startsPcapng(head)) {
    // pcapng's first four octets are also three blank lines.
    if (head.length < SIGNATURE_LENGTH) return last ? "pcapng" : undefined;
    if (hasByteOrder(head, 0)) return "pcapng";
  }
  const start = toHex(head);
  for (const [signature, what] of FOREIGN) {
    if (start.startsWith(signature)) throw new CaptureError(`the input is ${what}`);
  }
  return "hex";
}
