// Dumps in the styles of the programs that write them.

import { hex } from "../../support/bytes.js";

const shown = (row, space = " ") =>
  [...row]
    .map((octet) => (octet === 32 ? space : octet > 32 && octet < 127 ? String.fromCharCode(octet) : "."))
    .join("");
export const grouped = (row, digits) =>
  hex(row)
    .match(new RegExp(`.{1,${digits}}`, "g"))
    ?.join(" ") ?? "";
const halves = (row) => `${grouped(row.subarray(0, 8), 2)}  ${grouped(row.subarray(8), 2)}`;
const at = (offset, width, radix = 16) => offset.toString(radix).padStart(width, "0");

export const STYLES = {
  Wireshark: (row, offset) => `${at(offset, 4)}  ${grouped(row, 2).padEnd(47)}   ${shown(row)}`,
  "Wireshark's window": (row, offset) =>
    `${at(offset, 4)}   ${halves(row).padEnd(48)}   ${shown(row.subarray(0, 8))} ${shown(row.subarray(8))}`.replaceAll(
      ".",
      "·",
    ),
  text2pcap: (row, offset) => `${at(offset, 6)} ${grouped(row, 2)}`,
  xxd: (row, offset) => `${at(offset, 8)}: ${grouped(row, 4).padEnd(39)}  ${shown(row)}`,
  "xxd -g1 -u": (row, offset) => `${at(offset, 8)}: ${grouped(row, 2).toUpperCase().padEnd(47)}  ${shown(row)}`,
  "hexdump -C": (row, offset) => `${at(offset, 8)}  ${halves(row).padEnd(48)}  |${shown(row)}|`,
  "od -tx1z": (row, offset) => `${at(offset, 7, 8)} ${grouped(row, 2).padEnd(47)}  >${shown(row)}<`,
  "od -Ad -tx1": (row, offset) => `${at(offset, 7, 10)} ${grouped(row, 2)}`,
  "tcpdump -x": (row, offset) => `\t0x${at(offset, 4)}:  ${grouped(row, 4)}`,
  "tcpdump -X": (row, offset) => `\t0x${at(offset, 4)}:  ${grouped(row, 4).padEnd(39)}  ${shown(row, ".")}`,
};

export function dump(bytes, style = "Wireshark") {
  const rows = [];
  for (let start = 0; start < bytes.length; start += 16)
    rows.push(STYLES[style](bytes.subarray(start, start + 16), start));
  return rows.join("\n");
}

/** 32 octets in a row, with one space before the text. */
export function olsrd2Dump(bytes) {
  const rows = [];
  for (let start = 0; start < bytes.length; start += 32) {
    const row = bytes.subarray(start, start + 32);
    rows.push(`${at(start, 4)}: ${grouped(row, 8).padEnd(71)} ${shown(row)}`);
  }
  return rows.join("\n");
}
