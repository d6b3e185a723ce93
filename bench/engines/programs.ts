// Finds the engines beside Node. The platform tests use this too.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = {
  chromium: ["chromium", "chromium-browser", "google-chrome"],
  firefox: ["firefox-esr", "firefox"],
  jsc: ["jsc"],
};

export type Engine = keyof typeof NAMES;

/** Without these, Chromium calls home at every start. */
export const CHROMIUM_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** The same for Firefox, which can then reach a host only by its number. */
export const FIREFOX_PREFERENCES = { "network.dns.disabled": true };

const variableOf = (engine: Engine): string => `ROUTEWIRE_${engine.toUpperCase()}`;

export function findEngine(engine: Engine): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES[engine].flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env[variableOf(engine)] || onPath.find(existsSync);
}

export function adviceFor(engine: Engine): string {
  return `${engine} is not on PATH: install it, or name its program in ${variableOf(engine)}`;
}

export function requireEngine(engine: Engine): string {
  const path = findEngine(engine);
  if (path === undefined) throw new Error(adviceFor(engine));
  return path;
}
