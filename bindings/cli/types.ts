// `routewire types`: TypeScript declarations for LFB libraries.

import type { Command } from "commander";
import { declareTypes } from "../describe/declarations.js";
import type { Io } from "./io.js";
import { libraryChoices, readLibraries } from "./libraries.js";
import { Notes, write } from "./output.js";

export function addTypesCommand(program: Command, io: Io): void {
  program
    .command("types")
    .description("print TypeScript declarations for the named types of LFB libraries")
    .argument("<file...>", `${libraryChoices()}; - for standard input`)
    .option("--input", "also allow what only the encoders take: special values' names, and arrays for tables")
    .action(async (names: string[], flags: { input?: boolean }) => {
      const notes = new Notes(io);
      const { libraries } = await readLibraries(names, io, notes);
      await notes.flush();
      await write(io.stdout, declareTypes(libraries, flags.input === true));
    });
}
