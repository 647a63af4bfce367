/**
 * The `flacstream` command, which encodes, decodes, tests and analyzes with the flags of `flac`.
 * Importing this module runs it.
 *
 * @module
 */
import { main } from "./flac/main.ts";
import { runCommand } from "./shared/run_command.ts";

await runCommand(main);
