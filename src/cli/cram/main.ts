import { encodeUtf8 } from "../../metadata/utf8.ts";
import { Display } from "../shared/display.ts";
import { CommandError, parseFlags } from "../shared/flags.ts";
import { formatHelp, VERSION } from "../shared/help.ts";
import { isClosedPipe } from "../shared/reporter.ts";
import type { Screens } from "../shared/screen.ts";
import { CLOSED_PIPE_EXIT_CODE, type Terminal } from "../shared/terminal.ts";
import { list } from "./list.ts";
import { pack } from "./pack.ts";
import {
  type Action,
  ACTIONS,
  CRAM_TABLE as table,
  defaultSettings,
  type Settings,
} from "./table.ts";
import { test, unpack } from "./unpack.ts";

const SHORT_USAGE = `Usage: ${table.name} ${table.usage}

  ${table.name} pack kit.cram kit/       Pack files and folders
  ${table.name} unpack kit.cram -C out   Unpack into a folder
  ${table.name} list kit.cram            Show what is inside
  ${table.name} test kit.cram            Check for damage
  ${table.name} --help                   List every option
`;

/** Runs `flacstream-cram`, and gives its exit code. */
export async function main(args: readonly string[], terminal: Terminal & Screens): Promise<number> {
  const settings = defaultSettings();
  // Parsing may fail before it reaches this flag, and that error must be silent too.
  if (args.includes("--totally-silent")) settings.shows = "nothing";
  const display = new Display(table, { terminal, settings });
  terminal.signal.addEventListener("abort", () => display.clear());
  let subject: string | undefined;
  try {
    const operands = parseFlags(args, { table, settings });
    if (settings.print || operands.length === 0) {
      const help = formatHelp(table, terminal.outputScreen?.columns);
      const texts = { help, version: `${table.name} ${VERSION}\n` };
      await terminal.write(encodeUtf8(settings.print ? texts[settings.print] : SHORT_USAGE));
      return 0;
    }
    const action = checkRequest(settings, operands), [, archive, ...paths] = operands;
    subject = archive === "-" ? undefined : archive;
    const job = { archive, paths, settings, terminal, display };
    return await { pack, unpack, list, test }[action](job) ? 0 : 1;
  } catch (error) {
    if (isClosedPipe(error)) return CLOSED_PIPE_EXIT_CODE;
    if (!terminal.signal.aborted) display.error(error, subject);
    return 1;
  } finally {
    display.clear();
  }
}

/** Refuses what makes no sense, before any file is touched. */
function checkRequest(settings: Settings, [word, archive, ...paths]: string[]): Action {
  const action = ACTIONS.find((name) => name === word);
  if (!action) {
    throw new CommandError(`Start with one of ${ACTIONS.join(", ")}, not ${JSON.stringify(word)}`);
  }
  if (!archive) throw new CommandError(`Name the archive: ${action} ARCHIVE`);
  if (action === "pack" && paths.length === 0) {
    throw new CommandError("Name the archive, and then what to put in it: pack OUT.cram PATH...");
  }
  const misplaced = settings.particular.find(({ actions }) => !actions.includes(action));
  if (misplaced) throw new CommandError(`--${misplaced.name} cannot be used with ${action}`);
  if (settings.toStdout && settings.folder !== undefined) {
    throw new CommandError("--stdout cannot be used with --directory");
  }
  return action;
}
