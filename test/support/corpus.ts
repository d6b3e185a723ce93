import { readFileSync } from "node:fs";
import { join } from "node:path";

const root = process.env.ROUTEWIRE_CORPUS;

/** For `describe.skipIf(noCorpus)`. Read the corpus inside a test, never while tests are collected. */
export const noCorpus = !root;
export const corpusPath = (name) => join(root, name);
export const corpusBytes = (name) => new Uint8Array(readFileSync(corpusPath(name)));
export const corpusJson = (name) => JSON.parse(readFileSync(corpusPath(name), "utf8"));
