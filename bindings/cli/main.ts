// The command. Data goes to standard output and all else to standard error.

import { Command, CommanderError } from "commander";
import { version } from "../../package.json";
import { escapeText } from "../lfb/errors.js";
import { withSubcommand } from "./arguments.js";
import { addDecodeCommand } from "./decode.js";
import { addExamples } from "./examples.js";
import type { Io } from "./io.js";
import { PipeClosed } from "./output.js";
import { Status } from "./status.js";

/** Runs one call, and returns its exit status. */
export async function main(args: string[], io: Io): Promise<number> {
  let status = Status.Fine;
  const setStatus = (next: Status): void => {
    status = Math.max(status, next);
  };
  // A failed write is dealt with where it was made. Unheard, its event would end the process with a stack trace.
  for (const stream of [io.stdout, io.stderr]) stream.on("error", () => {});

  const program = new Command("routewire")
    .description("Reads and writes MANET (RFC 5444) and ForCES (RFC 5810) control traffic.")
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => io.stdout.write(text),
      writeErr: (text) => io.stderr.write(text),
      outputError: (text, write) => write(text.split("\n").map(escapeText).join("\n")),
    });
  // Loading is much of a short run's time, so `decode` leaves the code of the other subcommands unread.
  if (args[0] === "decode") addDecodeCommand(program, io, setStatus);
  else (await import("./subcommands.js")).addSubcommands(program, io, setStatus);
  addExamples(program);
  try {
    const subcommands = program.commands.map((command) => command.name());
    await program.parseAsync(withSubcommand(args, subcommands), { from: "user" });
  } catch (error) {
    if (error instanceof PipeClosed) return status;
    if (error instanceof CommanderError) return error.exitCode === 0 ? Status.Fine : Status.Unusable;
    io.stderr.write(`routewire: ${escapeText((error as Error).message)}\n`);
    return Status.Unusable;
  }
  return status;
}
