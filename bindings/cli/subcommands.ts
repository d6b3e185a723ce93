import type { Command } from "commander";
import { addDecodeCommand } from "./decode.js";
import { addEncodeCommand } from "./encode.js";
import { addInspectCommand } from "./inspect.js";
import type { Io } from "./io.js";
import { addJitterCommand } from "./jitter.js";
import { addReportCommand } from "./report.js";
import type { SetStatus } from "./status.js";
import { addTimeCommand } from "./time.js";
import { addTypesCommand } from "./types.js";

/** Adds every subcommand, in the order of the help. */
export function addSubcommands(program: Command, io: Io, setStatus: SetStatus): void {
  addReportCommand(program, io, setStatus);
  addDecodeCommand(program, io, setStatus);
  addInspectCommand(program, io);
  addEncodeCommand(program, io, setStatus);
  addTimeCommand(program, io, setStatus);
  addJitterCommand(program, io);
  addTypesCommand(program, io);
}
