// One row of a dump: an offset, groups of hex digits, and perhaps a column that shows the same octets as text.
//
// That column can itself look like hex, and spacing is no sure guide, since tools differ and pasting changes it.
// So it is known by what it says: with spaces left out, there is at most one place where the rest of the row has a
// character for each octet so far, and there the characters must be those octets.

import { concat } from "../../common/concat.js";
import { CaptureLimit } from "../numbers.js";
import { fromDigits, isHex, quote } from "./hex-line.js";

/** A line that starts as a row does. */
export interface RowStart {
  /** The offset's digits. */
  offset: string;
  /** Whether a colon follows the offset. */
  colon: boolean;
  /** The spaces after the offset. */
  gap: number;
  rest: string;
}

export interface Row {
  bytes: Uint8Array;
  /** Digits in each group. */
  groupWidth: number;
  hasText: boolean;
}

interface Word {
  text: string;
  /** The spaces before it. */
  gap: number;
}

const LITTLE_ENDIAN = -1;
/** A gap of two spaces before this many groups may only mark the middle of the row. */
const USUAL_GROUPS = 16;

export function splitRow(line: string): RowStart | undefined {
  const match = /^(?:0x)?([0-9a-f]{2,16})(:?)(\s+|$)/i.exec(line);
  if (match === null) return undefined;
  const gap = match[3].includes("\t") ? 2 : match[3].length;
  return { offset: match[1], colon: match[2] !== "", gap, rest: line.slice(match[0].length) };
}

/** How a dump shows octets as text, with `space` for a space. */
function asText(bytes: Uint8Array, space: string): string {
  let text = "";
  for (const octet of bytes) {
    if (octet === 0x20) text += space;
    else text += octet > 0x20 && octet < 0x7f ? String.fromCharCode(octet) : ".";
  }
  return text;
}

function countAgreeing(column: string, expected: string): number {
  let count = 0;
  for (let at = 0; at < column.length; at++) {
    // Wireshark's window has a middle dot where the others have a full stop.
    if ((column[at] > "~" ? "." : column[at]) === expected[at]) count++;
  }
  return count;
}

/** The leading words that can be groups: all as wide as the first, but for a shorter last one. */
function leadingGroups(words: readonly Word[]): Uint8Array[] {
  const groups: Uint8Array[] = [];
  for (const { text } of words) {
    if (text.length > words[0].text.length || text.length % 2 !== 0 || !isHex(text)) break;
    groups.push(fromDigits(text));
    if (text.length < words[0].text.length) break;
  }
  return groups;
}

/** Returns the number of groups before the text column, 0 if there is none, or LITTLE_ENDIAN. */
function findColumn(words: readonly Word[], groups: readonly Uint8Array[], space: string, expect: boolean): number {
  const squeezed = words.map((word) => word.text).join("");
  const likely = expect || groups.length < words.length;
  let digits = 0;
  let expected = "";
  for (let count = 1; count <= groups.length && count < words.length; count++) {
    digits += words[count - 1].text.length;
    expected += asText(groups[count - 1], space);
    const extra = squeezed.length - digits - expected.length;
    // hexdump puts the column between bars, and od between angle brackets.
    const framed = extra === 2 && /^(\|.*\||>.*<)$/.test(squeezed.slice(digits));
    if (extra !== 0 && !framed) continue;
    const column = framed ? squeezed.slice(digits + 1, -1) : squeezed.slice(digits);
    const agreeing = countAgreeing(column, expected);
    const setApart = words[count].gap >= 2;
    if (agreeing === column.length) return setApart || likely ? count : 0;
    const reversed = groups.slice(0, count).map((group) => asText(group.slice().reverse(), space));
    if (countAgreeing(column, reversed.join("")) === column.length) return LITTLE_ENDIAN;
    // Someone who edits an octet seldom edits the text too, so where the column is set apart, half is enough.
    if (setApart && likely && 2 * agreeing >= column.length) return count;
  }
  return 0;
}

/** `textExpected` says that the rows before had a text column. A string is the reason why the row is bad. */
function readWords(rest: string, textExpected: boolean): Row | string {
  const words = Array.from(rest.matchAll(/(\s*)(\S+)/g), (match) => ({ gap: match[1].length, text: match[2] }));
  const groups = leadingGroups(words);
  const groupWidth = words[0].text.length;
  // tcpdump shows a space as a dot.
  const count = findColumn(words, groups, "", textExpected) || findColumn(words, groups, ".", textExpected);
  if (count === LITTLE_ENDIAN) {
    return "the text column shows that the groups are little-endian; dump the octets in order, as plain xxd does";
  }
  if (count > 0) return { bytes: concat(groups.slice(0, count)), groupWidth, hasText: true };
  if (groups.length < words.length) {
    return `${quote(words[groups.length].text)} is neither a group of hex digits nor the octets as text`;
  }
  if (words.some((word, index) => word.gap > 2 || (word.gap === 2 && textExpected && index >= USUAL_GROUPS))) {
    return "what follows the wide gap could be octets or text; take the text column off";
  }
  return { bytes: concat(groups), groupWidth, hasText: false };
}

/** Reads what follows a row's offset. A "#" may start a comment or be part of the text column. */
export function readRow(rest: string, textExpected: boolean): Row | string {
  if (rest.length > CaptureLimit.Row) return `the row is longer than ${CaptureLimit.Row} characters`;
  const whole = readWords(rest, textExpected);
  if (typeof whole !== "string") return whole;
  for (const comment of [rest.lastIndexOf("#"), rest.indexOf("#")]) {
    const row = comment > 0 ? readWords(rest.slice(0, comment).trimEnd(), textExpected) : whole;
    if (typeof row !== "string") return row;
  }
  return whole;
}
