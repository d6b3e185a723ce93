// The filter's language, for the command and the inspector: terms that one message must all meet. A term is text to
// find, perhaps quoted, or a name, a colon and values with commas between them. A minus before it turns it round.
// Nothing typed is ever a pattern, so no filter can run long.

import type { CapturedDatagram, CaptureItem } from "../capture/types.js";
import type { Scan } from "../codec/scan.js";
import type { Walk } from "../codec/walk.js";
import { show } from "../common/arguments.js";
import type { Model } from "../lfb/schema/model.js";
import { readOctets } from "../manet/address.js";
import { AddressTlvType, MessageTlvType } from "../manet/registries.js";
import { describe, type Inspected, type Sieve } from "./inspect.js";
import { isWithin, parsePrefix } from "./prefix.js";
import { MESSAGE_TERMS, type MessageTest } from "./terms.js";
import { TreeText, type Verdict } from "./tree-text.js";

/** What a packet's tree comes to. The inspector keeps it, and the command works it out only if a term asks. */
export interface Searchable {
  verdict: Verdict;
  /** In lower case. */
  text: string;
}

type ItemTest = (item: CaptureItem) => boolean;

/** A term holds if one of its tests does, or with `negated` if none does. */
interface Term<Test> {
  tests: Test[];
  negated: boolean;
}

const VERDICTS = ["sound", "warning", "malformed", "problem", "faulty"];

function frame(value: string): ItemTest {
  const range = /^(\d+)(?:-(\d*))?$/.exec(value);
  if (!range) throw new RangeError(`${show(value)} is no frame or range of frames, such as 12, 10-20 or 10-`);
  const [first, last] = [Number(range[1]), range[2] === "" ? Infinity : Number(range[2] ?? range[1])];
  if (last < first) throw new RangeError("the range ends before it begins");
  return ({ frame }) => frame >= first && frame <= last;
}

function ipAddress(end: "source" | "destination", value: string): ItemTest {
  const prefix = parsePrefix(value);
  if (prefix.octets.length !== 4 && prefix.octets.length !== 16)
    throw new RangeError(`${show(value)} is no IP address`);
  const octets = new Uint8Array(16);
  return (item) => {
    const text = (item as CapturedDatagram)[end];
    return text !== undefined && isWithin(prefix, octets, 0, readOctets(text, text.length, octets, 0));
  };
}

const ITEM_TERMS: Readonly<Record<string, (value: string) => ItemTest>> = {
  frame,
  source: (value) => ipAddress("source", value),
  destination: (value) => ipAddress("destination", value),
};

function verdicts(value: string): string[] {
  if (!VERDICTS.includes(value)) throw new RangeError(`${show(value)} is none of ${VERDICTS.join(", ")}`);
  return value === "faulty" ? ["warning", "malformed", "problem"] : [value];
}

/** Whether a word that is no term was meant as one. Trees have colons too: in IPv6 addresses, and in "ICV:1". */
function isMistyped(word: string): boolean {
  const name = /^([a-z][\w.-]*)(?::.|==?)/.exec(word)?.[1].toUpperCase();
  if (name === undefined || Object.hasOwn(MessageTlvType, name) || Object.hasOwn(AddressTlvType, name)) return false;
  return !/^(?![cf]e:\d+$)[0-9a-f]{1,4}:([0-9a-f]*|[0-9a-f]*:[0-9a-f:.]*)(\/\d*|\].*|,)?$/.test(word);
}

/** Another tool's operators, which as text would quietly match nothing. Alone, "and" and "or" may well be text. */
function isOperator(word: string, query: string): boolean {
  return /^(&&|\|\||[=!]=)$/.test(word) || (/^(and|or)$/i.test(word) && /(^|\s)-?[a-z]+:[^\s:]/i.test(query));
}

const NO_OPERATORS =
  "there are no operators: write terms side by side, and alternatives with commas, as in type:hello,tc";

function treeText(item: Inspected): TreeText {
  const sink = new TreeText();
  describe(item, sink);
  return sink;
}

/** Only ForCES has warnings that it takes the tree to find. */
function verdictOf(item: Inspected): Verdict {
  if (item.findings.length > 0) return "malformed";
  return item.walk ? treeText(item).verdict : item.timeErrors.length > 0 ? "warning" : "sound";
}

/** The loops count, because most of a short run is over before the engine has optimized its iterators away. */
function meets(
  scan: Scan | undefined,
  walk: Walk | undefined,
  row: number,
  terms: readonly Term<MessageTest>[],
): boolean {
  for (let term = 0; term < terms.length; term++) {
    const { tests, negated } = terms[term];
    let holds = false;
    for (let at = 0; at < tests.length && !holds; at++)
      holds = (scan ? tests[at].manet?.(scan, row) : walk && tests[at].forces?.(walk, row)) === true;
    if (holds === negated) return false;
  }
  return true;
}

export class Filter {
  private readonly itemTerms: Term<ItemTest>[] = [];
  private readonly messageTerms: Term<MessageTest>[] = [];
  private readonly verdictTerms: Term<string>[] = [];
  private readonly textTerms: { wanted: string; negated: boolean }[] = [];

  /** Throws a RangeError that names the first term that it cannot read. `model` is asked only for a class's name. */
  constructor(query: string, model: () => Model) {
    for (const [typed, minus, phrase, word] of query.matchAll(/(-?)(?:"([^"]*)"?|(\S+))/g)) {
      const negated = minus !== "";
      try {
        if (word !== undefined && isOperator(word, query)) throw new RangeError(NO_OPERATORS);
        if (word === undefined || !this.addExact(word.toLowerCase(), negated, model))
          this.textTerms.push({ wanted: (phrase ?? word).toLowerCase(), negated });
      } catch (cause) {
        throw new RangeError(`the filter's term ${show(typed)}: ${(cause as Error).message}`, { cause });
      }
    }
  }

  /** Whether it has a term about one message, so that `keeps` cannot answer for a datagram and `select` must. */
  get readsMessages(): boolean {
    return this.messageTerms.length > 0;
  }

  /** Refuses the packets in which no message meets the terms about one, if there are such terms. */
  get sieve(): Sieve | undefined {
    if (!this.readsMessages) return undefined;
    return (scan, firstMessage, endMessage) => {
      for (let row = firstMessage; row < endMessage; row++)
        if (meets(scan, undefined, row, this.messageTerms)) return true;
      return false;
    };
  }

  /** The answer for an item whose tree is known, from the terms about a whole packet. */
  keeps(item: CaptureItem, { verdict, text }: Searchable): boolean {
    return !this.readsMessages && this.fitsItem(item) && this.fitsVerdict(verdict) && this.fitsText(text);
  }

  /** False if a packet's known tree already rules it out, which spares `select` building it again. */
  mayKeep({ verdict, text }: Searchable): boolean {
    return this.fitsVerdict(verdict) && this.textTerms.every(({ wanted, negated }) => negated || text.includes(wanted));
  }

  /** The rows of the messages that meet every term, or undefined if the packet is not kept. */
  select(item: Inspected): number[] | undefined {
    if (!this.fitsItem(item.datagram)) return undefined;
    let rows: number[] | undefined = this.readsMessages ? undefined : [];
    for (let row = item.firstMessage; row < item.endMessage; row++) {
      if (!meets(item.scan, item.walk, row, this.messageTerms)) continue;
      rows ??= [];
      rows.push(row);
    }
    if (rows === undefined || (this.verdictTerms.length > 0 && !this.fitsVerdict(verdictOf(item)))) return undefined;
    if (this.textTerms.length === 0) return rows;
    if (!this.readsMessages) return this.fitsText(treeText(item).text) ? rows : undefined;
    // Beside a term about one message, text is looked for in that message and in the packet's own rows.
    const [own, ...messages] = treeText(item).texts;
    for (const { wanted, negated } of this.textTerms) {
      const isShared = own.includes(wanted);
      rows = rows.filter((row) => (isShared || messages[row - item.firstMessage].includes(wanted)) !== negated);
    }
    return rows.length > 0 ? rows : undefined;
  }

  private fitsItem(item: CaptureItem): boolean {
    for (const { tests, negated } of this.itemTerms) if (tests.some((test) => test(item)) === negated) return false;
    return true;
  }

  private fitsVerdict(verdict: Verdict): boolean {
    return this.verdictTerms.every(({ tests, negated }) => tests.includes(verdict) !== negated);
  }

  private fitsText(text: string): boolean {
    return this.textTerms.every(({ wanted, negated }) => text.includes(wanted) !== negated);
  }

  /** Returns false for a word that is text to find. */
  private addExact(word: string, negated: boolean, model: () => Model): boolean {
    const [, name = "", list = ""] = /^([a-z]+):(.*)$/.exec(word) ?? [];
    const values = list.split(",");
    if (name === "is") this.verdictTerms.push({ tests: values.flatMap(verdicts), negated });
    else if (Object.hasOwn(ITEM_TERMS, name)) this.itemTerms.push({ tests: values.map(ITEM_TERMS[name]), negated });
    else if (Object.hasOwn(MESSAGE_TERMS, name))
      this.messageTerms.push({ tests: values.map((value) => MESSAGE_TERMS[name](value, model)), negated });
    else if (isMistyped(word)) {
      const names = [...Object.keys(MESSAGE_TERMS), ...Object.keys(ITEM_TERMS), "is"].map((each) => `${each}:`);
      throw new RangeError(`the name is none of ${names.join(" ")} (to find it as text, put it in double quotes)`);
    } else return false;
    return true;
  }
}
