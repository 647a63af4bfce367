/**
 * The `flacstream` command, which encodes, decodes, tests and analyzes with the flags of `flac`.
 * Importing this module runs it.
 *
 * @module
 */
import { main } from "./flac/main.ts";
import { processConsole } from "./flac/process_console.ts";
import { runCommand } from "./shared/run_command.ts";

await runCommand((args, terminal) => main(args, processConsole(terminal)));
