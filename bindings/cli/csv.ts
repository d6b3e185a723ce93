// CSV as in RFC 4180, for a spreadsheet to open.

import { escapeText } from "../lfb/errors.js";

export type Cell = string | number | bigint | undefined;

function cellText(cell: Cell): string {
  if (typeof cell !== "string") return `${cell ?? ""}`;
  // A spreadsheet runs a cell that starts with one of these, and in some locales it starts a cell at each semicolon.
  const text = escapeText(cell).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(cellText).join(",")}\n`;
}
