import type { Command } from "commander";
import { parseDuration } from "../describe/duration.js";
import { scaleC, type TimeScale } from "../time/scale.js";
import { inFlag } from "./arguments.js";

export interface ScaleFlags {
  c: string;
  zero?: boolean;
  infinite?: boolean;
  clamp?: boolean;
}

export function addScaleFlags(command: Command): Command {
  return command
    .option("--c <time>", "the constant C of RFC 5497", "1/1024")
    .option("--zero", "time-code 0 means 0 s")
    .option("--infinite", "time-code 255 means an infinite time");
}

export function readScale({ c, zero, infinite, clamp }: ScaleFlags): TimeScale {
  return { c: inFlag("--c", () => scaleC({ c: parseDuration(c) })), zero, infinite, clamp };
}
