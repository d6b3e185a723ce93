// Packets written as source code: arrays of numbers and strings, on one line or many, with or without a declaration.
// The languages differ little in this, so one small lexer reads C, Python, Go, Rust and JavaScript alike. Each
// innermost array is a packet, and so is each string.

import { CaptureLimit } from "../numbers.js";
import { isDerivedSource } from "./hex-dump.js";
import { fromDigits, quote } from "./hex-line.js";
import type { Packets } from "./packets.js";
import { readStrings, type StringLiteral } from "./strings.js";

const DECLARATION = /^[A-Za-z_][\w\s*&.:<>;[\]]{0,160}=\s*/;
/** Words before Python's bytes, as a program prints them. After a plus, the bytes would be only part of a packet. */
const LABEL = /^[^"'+#]{1,200}[\s:](?=b["']\\)/;
const CONSTRUCTOR =
  /^(?:new )?(?:\[\d*\]byte|byte(?:s|array)(?:\.fromhex)?|Uint8Array(?:\.\w+)?|Buffer\.from|vec!|&)\s*/;
/** With no declaration, "[10, 12]" could be decimal or hex, and a brace could start anything. */
const BARE_START = /^(?:b?["']|[([{][([{\s]{0,40}(?:0x|b["']|["']\\|\/[*/]|#|$))/i;
const START = /^(?:b?["']|[([{]|$)/;
/** A line that could be inside an array. */
const INSIDE = /^(?:0x|\d+\s*(?:,|$)|b?["']|[()[\]{}#]|\/[*/]|$)/i;
/** Wireshark's column of text, which may have the marks of a comment in it. */
const TEXT_COLUMN = /^((?:0x[0-9a-f]{2},?\s+){1,8})\/\* .{1,8} \*\/$/;

interface Statement {
  /** Where the packet being gathered starts. */
  line: number;
  /** What stands before the value. */
  declaration: string;
  /** Wireshark's reassembly of frames that are there too. */
  isDerived: boolean;
  depth: number;
  octets: number[];
  strings: StringLiteral[];
  /** Characters in `strings`. */
  size: number;
  hasValue: boolean;
  /** The last token was a backslash or a plus. */
  goesOn: boolean;
  /** The rest is passed over, so that no part of a packet is taken for a whole. */
  isBad: boolean;
}

function closingQuote(line: string, opening: number): number {
  let at = opening + 1;
  while (at < line.length && line[at] !== line[opening]) at += line[at] === "\\" ? 2 : 1;
  return at < line.length ? at : -1;
}

export class SourceCode {
  private statement: Statement | undefined;
  /** The line on which an open block comment starts. */
  private comment: number | undefined;
  /** The last comment was Wireshark's name for what is not a frame. */
  private namedDerived = false;

  constructor(private readonly packets: Packets) {}

  /** Takes a line that is a comment and nothing else. */
  remark(line: string): void {
    this.namedDerived = isDerivedSource(line.replace(/^\/[*/] | \*\/$/g, ""));
  }

  /** Whether a literal or a block comment starts on this line. */
  startsOn(line: string): boolean {
    return line.startsWith("/*") || this.declarationOf(line) !== undefined;
  }

  /** Reads a line for which `startsOn` is true. */
  start(line: string, number: number): void {
    const declaration = this.declarationOf(line);
    if (declaration === undefined) {
      this.remark(line);
      this.comment = number;
      return;
    }
    const isDerived = this.namedDerived && /\bpkt\d+_\d+\[/.test(declaration);
    this.namedDerived = false;
    const empty = { depth: 0, octets: [], strings: [], size: 0, hasValue: false, goesOn: false, isBad: false };
    this.statement = { line: number, declaration, isDerived, ...empty };
    this.lex(this.statement, line.slice(declaration.length), number);
  }

  /** Returns what is left of the line after any open comment, or undefined if an open literal took it. */
  resume(text: string, number: number): string | undefined {
    let line = text;
    while (this.comment !== undefined) {
      const close = line.indexOf("*/");
      if (close < 0) return undefined;
      line = line.slice(close + 2).trimStart();
      this.comment = line.startsWith("/*") ? number : undefined;
      if (this.comment !== undefined) line = line.slice(2);
    }
    const { statement } = this;
    if (statement === undefined) return line;
    if (!this.continues(statement, line)) {
      this.finish(statement);
      return line;
    }
    this.lex(statement, TEXT_COLUMN.exec(line)?.[1] ?? line, number);
    return undefined;
  }

  end(): void {
    if (this.statement !== undefined) this.finish(this.statement);
    if (this.comment !== undefined) this.packets.reject("the comment is never closed", this.comment);
    this.comment = undefined;
  }

  private declarationOf(line: string): string | undefined {
    const named = line.includes("=") ? (DECLARATION.exec(line)?.[0] ?? "") : "";
    const declaration = named + (CONSTRUCTOR.exec(line.slice(named.length))?.[0] ?? "");
    if ((declaration === "" ? BARE_START : START).test(line.slice(declaration.length))) return declaration;
    return line.includes("\\") ? LABEL.exec(line)?.[0] : undefined;
  }

  private continues({ depth, hasValue, isBad }: Statement, line: string): boolean {
    if (depth === 0) return (hasValue ? /^b?["']/ : /^(?:b?["']|[([{])/).test(line);
    if (line === "") return !isBad;
    return INSIDE.test(line) || (hasValue && !this.declarationOf(line));
  }

  private lex(statement: Statement, line: string, number: number): void {
    const tokens = /\/[*/]|b?["']|\w+|\S/g;
    let isEnded = false;
    for (let match = tokens.exec(line); match !== null; match = tokens.exec(line)) {
      const [token] = match;
      if (token === "//" || token === "#") break;
      if (token === "/*") {
        const close = line.indexOf("*/", tokens.lastIndex);
        if (close < 0) this.comment = number;
        tokens.lastIndex = close < 0 ? line.length : close + 2;
        continue;
      }
      isEnded = token === ";";
      statement.goesOn = token === "\\" || token === "+";
      if (/["']/.test(token)) {
        const close = closingQuote(line, tokens.lastIndex - 1);
        if (close < 0) this.spoil(statement, "the string has no closing quote", number);
        else this.addString(statement, { body: line.slice(tokens.lastIndex, close), mayBeC: token === '"' }, number);
        tokens.lastIndex = close < 0 ? line.length : close + 1;
      } else if (!statement.goesOn) this.readToken(statement, token, number);
    }
    // In C, strings on successive lines are one until the semicolon.
    const isOpenC = /\bchar\b|\[\d*\]\s*=/.test(statement.declaration) && statement.strings.length > 0 && !isEnded;
    const isAwaited = !statement.hasValue && !statement.isBad && line.trim() === "";
    if (statement.depth === 0 && !statement.goesOn && !isOpenC && !isAwaited) this.finish(statement);
  }

  private readToken(statement: Statement, token: string, number: number): void {
    const isEmpty = statement.octets.length + statement.strings.length === 0;
    if ("([{".includes(token)) {
      if (!isEmpty) this.spoil(statement, `${quote(token)} makes the value an expression, which is not read`, number);
      if (statement.hasValue || statement.depth > 0) statement.line = number;
      statement.depth++;
    } else if (")]}".includes(token) && statement.depth > 0) {
      statement.depth--;
      this.flush(statement);
    } else if (token === "," || token === ";") {
      if (statement.strings.length > 0) this.flush(statement);
    } else this.addNumber(statement, token, number);
  }

  private addNumber(statement: Statement, token: string, number: number): void {
    const { octets, declaration, depth } = statement;
    const ofOctets = /char|int8|u8|byte|Buffer/i.test(declaration);
    statement.hasValue = true;
    if (statement.isBad) return;
    if (depth === 0 || statement.strings.length > 0 || !/^(?:0x[0-9a-f]+|\d+)$/i.test(token)) {
      this.spoil(statement, `${quote(token)} is not an octet`, number);
    } else if (/^(?:0x..?|\d)$/i.test(token) || (ofOctets && /^[1-9]/.test(token) && Number(token) < 256)) {
      octets.push(Number(token));
    } else if (declaration === "" && /^0x(?:..)+$/i.test(token)) {
      for (const octet of fromDigits(token.slice(2))) octets.push(octet);
    } else this.spoil(statement, `${quote(token)} is not plainly one octet; write each as 0x and two digits`, number);
    if (octets.length > CaptureLimit.Dump) {
      this.spoil(statement, `the array is longer than the limit of ${CaptureLimit.Dump}`, number);
    }
  }

  private addString(statement: Statement, literal: StringLiteral, number: number): void {
    if (statement.hasValue && statement.strings.length === 0) statement.line = number;
    statement.hasValue = true;
    statement.size += literal.body.length + 1;
    if (statement.octets.length > 0) this.spoil(statement, "the array has both numbers and strings", number);
    else if (statement.size > CaptureLimit.Line) {
      this.spoil(statement, `the string is longer than ${CaptureLimit.Line} characters`, number);
    }
    if (!statement.isBad) statement.strings.push(literal);
  }

  private spoil(statement: Statement, reason: string, line: number): void {
    if (!statement.isBad) this.packets.reject(reason, line);
    statement.isBad = true;
    statement.octets = [];
    statement.strings = [];
  }

  private flush(statement: Statement): void {
    const { octets, strings, line, declaration } = statement;
    statement.octets = [];
    statement.strings = [];
    statement.size = 0;
    if (statement.isDerived || octets.length + strings.length === 0) return;
    const bytes = strings.length > 0 ? readStrings(strings) : Uint8Array.from(octets);
    const declared = Number(/\[(\d+)\]\s*=\s*$/.exec(declaration)?.[1] ?? octets.length);
    if (typeof bytes === "string") this.packets.reject(bytes, line);
    else if (octets.length > 0 && declared !== octets.length) {
      this.packets.reject(`the array is declared with ${declared} octets, and has ${octets.length}`, line);
    } else this.packets.addLine(bytes, line);
  }

  private finish(statement: Statement): void {
    this.statement = undefined;
    const { depth, goesOn, hasValue, line } = statement;
    if (depth > 0) this.spoil(statement, "the bracket is never closed", line);
    else if (goesOn) this.spoil(statement, "the string is to go on in the next line, and does not", line);
    else if (!hasValue) this.spoil(statement, "there are no octets in the value", line);
    this.flush(statement);
  }
}
