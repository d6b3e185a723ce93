// The filter's language: terms that must all hold. A term is text to find, perhaps quoted, or one of a few
// keywords, and a minus before it turns it round. Nothing typed is ever a pattern, so no query can run long.

import type { Entry } from "../protocol.js";

export interface Searchable {
  frame: number;
  verdict: Entry["verdict"];
  /** In lower case. */
  text: string;
}

type Test = (item: Searchable) => boolean;

function keyword(word: string): Test | undefined {
  if (word === "is:faulty") return ({ verdict }) => verdict !== "sound";
  if (/^is:(sound|warning|malformed|problem)$/.test(word)) {
    const wanted = word.slice("is:".length);
    return ({ verdict }) => verdict === wanted;
  }
  const range = /^frame:(\d+)(?:-(\d+))?$/.exec(word);
  if (!range) return undefined;
  const [first, last] = [Number(range[1]), Number(range[2] ?? range[1])];
  return ({ frame }) => frame >= first && frame <= last;
}

export function parseQuery(query: string): Test {
  const tests = [...query.toLowerCase().matchAll(/(-?)(?:"([^"]*)"?|(\S+))/g)].map(([, minus, phrase, word]): Test => {
    const wanted = phrase ?? word;
    const test: Test = keyword(word ?? "") ?? (({ text }) => text.includes(wanted));
    return minus ? (item) => !test(item) : test;
  });
  return (item) => tests.every((test) => test(item));
}
