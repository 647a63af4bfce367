/** The command from end to end: it reads and checks the flags, and then processes the inputs. */
import { encodeUtf8 } from "../../metadata/utf8.ts";
import { CommandError, parseFlags } from "../shared/flags.ts";
import { formatHelp, VERSION } from "../shared/help.ts";
import { isClosedPipe } from "../shared/reporter.ts";
import { CLOSED_PIPE_EXIT_CODE } from "../shared/terminal.ts";
import { defaultThreads } from "../shared/threads.ts";
import { inputsOf } from "../shared/wildcards.ts";
import type { Console } from "./console.ts";
import { Display } from "./display/display.ts";
import { checkRequest, idleFlags } from "./flags/check.ts";
import { defaultSettings, OWN_SHEET, type Settings } from "./flags/settings.ts";
import { FLAC_TABLE as table } from "./flags/table.ts";
import { processInputs } from "./process_inputs.ts";

const SHORT_USAGE = `Usage: ${table.name} ${table.usage}

  ${table.name} song.wav       Encode to song.flac
  ${table.name} -8 song.wav    The same, but smaller
  ${table.name} -d song.flac   Decode to song.wav
  ${table.name} -t song.flac   Check for damage
  ${table.name} album.cue      Split an album into its tracks
  ${table.name} --help         List every option
`;

/** Runs `flacstream`, and gives its exit code. */
export async function main(args: readonly string[], console: Console): Promise<number> {
  const settings = defaultSettings();
  const display = new Display(console, settings);
  console.signal.addEventListener("abort", () => display.clear());
  try {
    const inputs = await inputsOf(parse(args, settings));
    // A cue sheet names its own audio.
    const hasWork = inputs.length > 0 || (settings.splitCue ?? OWN_SHEET) !== OWN_SHEET;
    if (settings.version || settings.help || !hasWork) {
      await console.write(encodeUtf8(textToShow(settings, console)));
      return 0;
    }
    checkRequest(settings, inputs);
    for (const note of idleFlags(settings, inputs)) display.note(note);
    settleThreads(settings, display);
    return await processInputs({ settings, console, display }, inputs) ? 0 : 1;
  } catch (error) {
    display.clear();
    if (isClosedPipe(error)) return CLOSED_PIPE_EXIT_CODE;
    if (!console.signal.aborted) display.error(error);
    return 1;
  }
}

function parse(args: readonly string[], settings: Settings): string[] {
  try {
    return parseFlags(args, { table, settings });
  } catch (error) {
    // Parsing may have failed before it reached this flag, and that error must be silent too.
    if (args.includes("--totally-silent")) settings.shows = "nothing";
    throw error;
  }
}

const MOST_THREADS = 128;

function settleThreads(settings: Settings, display: Display): void {
  const { threads, warningsAreErrors } = settings;
  if (threads > MOST_THREADS) {
    const message = `Using ${MOST_THREADS} threads, not ${threads}`;
    if (warningsAreErrors) throw new CommandError(`A warning, taken as an error: ${message}`);
    display.warning({ message });
  }
  settings.threads = Math.min(threads, MOST_THREADS) || defaultThreads();
}

function textToShow({ version, help, shows }: Settings, { outputScreen }: Console): string {
  if (version) return `${table.name} ${VERSION}\n`;
  if (help) return formatHelp(table, outputScreen?.columns);
  return shows === "nothing" ? "" : SHORT_USAGE;
}
