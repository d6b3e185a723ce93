// The two ways in which things go wrong here: a library is unusable, or a path or value does not fit a usable one.

import { show } from "../common/arguments.js";
import { LfbLimit } from "./limits.js";

/** A library is broken, or past a limit. The message names the library, the line if there is XML, and the cause. */
export class LibraryError extends Error {
  override readonly name: string = "LibraryError";
  /** What the library at fault provides, if that could be read. */
  readonly library: string | undefined;
  /** The line in its XML, from 1. */
  readonly line: number | undefined;

  constructor(problem: string, library?: string, line?: number) {
    super(locate(problem, library, line));
    this.library = library;
    this.line = line;
  }
}

/** Makes control codes and invisible characters in text from a file or a packet harmless to a terminal. */
export function escapeText(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (found) => {
    let escaped = "";
    for (let at = 0; at < found.length; at++) escaped += `\\u${found.charCodeAt(at).toString(16).padStart(4, "0")}`;
    return escaped;
  });
}

/** Puts the place before a problem. */
function locate(problem: string, library?: string, line?: number): string {
  const place = [library, line && `line ${line}`].filter(Boolean).join(", ");
  return escapeText(place ? `${place}: ${problem}` : problem);
}

/** Why a name is unusable, if it is. Names are printed as they are, so they hold nothing that a terminal acts on. */
export function nameProblem(name: unknown): string | undefined {
  if (typeof name === "string" && /^[^\p{Cc}\p{Cf}\p{Zl}\p{Zp}]{1,256}$/u.test(name)) return undefined;
  return "a name must have 1 to 256 characters, none of them a control code";
}

/** Returns a library's name, which every warning and error repeats, if it is usable. */
export function checkLibraryName(name: string, line?: number): string {
  const problem = nameProblem(name);
  if (problem) throw new LibraryError(`library ${show(name)}: ${problem}`, undefined, line);
  return name;
}

/** The warnings about one library. Past the limit they are only counted. */
export class Warnings {
  private readonly kept: string[] = [];
  private count = 0;

  constructor(private readonly library: string) {}

  add(problem: string, line: number | undefined): void {
    if (++this.count <= LfbLimit.Warnings) this.kept.push(locate(problem, this.library, line));
  }

  /** These and then the `later` ones, with a last that says how many are left out. */
  listWith(later: Warnings): string[] {
    const listed = [...this.kept, ...later.kept].slice(0, LfbLimit.Warnings);
    const more = this.count + later.count - listed.length;
    if (more > 0) listed.push(locate(`${more} more, past the limit of ${LfbLimit.Warnings} warnings`, this.library));
    return listed;
  }
}

/**
 * Why a path, a value or an operation is refused. It never leaves this folder, and is no Error because a peer can
 * cause thousands in one message and a stack trace costs more than the rest of the work.
 */
export class Misfit {
  constructor(
    readonly resultCode: number,
    public reason: string,
  ) {}
}

/** Returns a caught Misfit, and throws anything else on. */
export function asMisfit(caught: unknown): Misfit {
  if (caught instanceof Misfit) return caught;
  throw caught;
}

/** Whether `work` ends without a misfit. */
export function fits(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (caught) {
    asMisfit(caught);
    return false;
  }
}

/** A caught Misfit as a mistake in a caller's `field`. Anything else is thrown on. */
export function callersError(field: string, caught: unknown): RangeError {
  return new RangeError(`${field}: ${asMisfit(caught).reason}`);
}

/** Runs `work` for a caller, whose misfit is a mistake in `field`. */
export function forCaller<T>(field: string, work: () => T): T {
  try {
    return work();
  } catch (caught) {
    throw callersError(field, caught);
  }
}
