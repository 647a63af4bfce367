import { encodeUtf8 } from "../../metadata/utf8.ts";
import { CommandError, parseFlags } from "../shared/flags.ts";
import { formatHelp, VERSION } from "../shared/help.ts";
import { isFolder } from "../shared/own_files.ts";
import { isClosedPipe, NEEDS_RECURSIVE, Reporter } from "../shared/reporter.ts";
import { CLOSED_PIPE_EXIT_CODE, type Terminal } from "../shared/terminal.ts";
import { inputsOf } from "../shared/wildcards.ts";
import type { ForEachFile } from "./album.ts";
import { defaultSettings, type JobContext, type Settings } from "./job.ts";
import { processFile } from "./process_files.ts";
import { METAFLAC_TABLE as table } from "./table.ts";

/** Runs `flacstream-meta`, and gives its exit code. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  const reporter = new Reporter(table, terminal);
  try {
    const settings = defaultSettings();
    const paths = await inputsOf(parseFlags(args, { table, settings }));
    if (settings.print) {
      const text = settings.print === "help" ? formatHelp(table) : `${table.name} ${VERSION}\n`;
      await terminal.write(encodeUtf8(text));
      return 0;
    }
    checkRequest(settings, paths);
    if (settings.operations.length === 0) {
      reporter.warning({ message: "No operation was given: try --list, or see --help" });
      return 0;
    }
    settings.withFileName ??= paths.length > 1 || settings.recursive;
    const process = settings.recursive ? processTrees : processPaths;
    return await process(paths, { settings, terminal, reporter }) ? 0 : 1;
  } catch (error) {
    if (isClosedPipe(error)) return CLOSED_PIPE_EXIT_CODE;
    if (!terminal.signal.aborted) reporter.error(error);
    return 1;
  }
}

interface Session {
  settings: Settings;
  terminal: Terminal;
  reporter: Reporter<Settings>;
}

/** Works on each file, then on them as an album, and tells whether all succeeded. */
async function processPaths(paths: string[], session: Session): Promise<boolean> {
  const { settings, terminal, reporter } = session;
  const forEachFile: ForEachFile = async (step) => {
    let succeeded = true;
    for (const [index, path] of paths.entries()) {
      const onWarning: JobContext["onWarning"] = (warning) => reporter.warning(warning, path);
      const onNote = (message: string): void => reporter.note(message, path);
      await step({ path, settings, terminal, onWarning, onNote }, index).catch(async (error) => {
        if (isClosedPipe(error) || terminal.signal.aborted) throw error;
        reporter.error(await isFolder(path) ? { message: NEEDS_RECURSIVE } : error, path);
        succeeded = false;
      });
    }
    return succeeded;
  };
  if (!await forEachFile(processFile)) return false;
  if (!settings.addReplayGain && !settings.scanReplayGain) return true;
  const { processAlbum } = await import("./album.ts");
  return await processAlbum(paths, { forEachFile, terminal, version: settings.replayGainVersion });
}

/** Works on the files in and below folders, a folder at a time. */
async function processTrees(paths: string[], session: Session): Promise<boolean> {
  const { byFolder, FLAC_NAMES, walkTrees } = await import("../shared/walk_tree.ts");
  const { reporter } = session;
  let succeeded = true;
  const found = await walkTrees(paths, {
    names: FLAC_NAMES,
    // A file that is reached twice would get each tag twice.
    once: true,
    onError: (error, path) => (reporter.error(error, path), succeeded = false),
    onNote: reporter.note.bind(reporter),
  });
  for (const album of byFolder(found.map(({ path }) => path))) {
    succeeded = await processPaths(album, session) && succeeded;
  }
  return succeeded;
}

/** Refuses flags that make no sense together, before any file is touched. */
function checkRequest(settings: Settings, paths: string[]): void {
  const { operations } = settings;
  if (paths.length === 0) throw new CommandError("Name at least one FLAC file, or see --help");
  const major = operations.find((operation) => operation.isMajor);
  const other = operations.find((operation) => operation !== major);
  if (major && other) throw new CommandError(`${major.flag} cannot be used with ${other.flag}`);
  const single = settings.output ? "--output-name" : operations.find((o) => o.takesOneFile)?.flag;
  if (single && (paths.length > 1 || settings.recursive)) {
    throw new CommandError(`${single} takes only one FLAC file`);
  }
  if (settings.blockTypes.length > 0 && settings.exceptBlockTypes.length > 0) {
    throw new CommandError("--block-type cannot be used with --except-block-type");
  }
  if (settings.recover && !settings.finalize) {
    throw new CommandError("--recover works only with --finalize");
  }
  if (settings.replayGainVersion && !settings.addReplayGain && !settings.scanReplayGain) {
    throw new CommandError(
      "--replay-gain-version works only with --add-replay-gain or --scan-replay-gain",
    );
  }
  if (settings.dataFormat === "json" && major?.flag !== "--list") {
    throw new CommandError("--json works only with --list");
  }
}
