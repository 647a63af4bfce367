/** `--recursive`: which files of a tree are inputs, and where their outputs go. */
import { basename, dirname, join } from "node:path";
import { fileNames } from "../../../formats/table.ts";
import { CommandError } from "../../shared/flags.ts";
import { byFolder, FLAC_NAMES, type FoundFile, walkTrees } from "../../shared/walk_tree.ts";
import { modeOf, type Settings } from "../flags/settings.ts";
import type { Session } from "../job.ts";

function namesFor(settings: Settings): RegExp {
  const { raw, outputPrefix, force } = settings;
  if (modeOf(settings) !== "encode") return FLAC_NAMES;
  if (Object.keys(raw).length > 0) return /\.(raw|pcm)$/i;
  // Beside itself, a FLAC file is most likely the output of an earlier run.
  const takesFlac = outputPrefix !== undefined || force || settings.join;
  return fileNames(({ isCompressed }) => takesFlac || !isCompressed);
}

/**
 * The inputs that `paths` stand for, and whether all that is there could be taken. For ReplayGain
 * each folder is a batch, and so an album. It notes each input's subfolder in the settings.
 */
export async function inputsOfTrees(
  session: Session,
  paths: readonly string[],
): Promise<{ batches: string[][]; isWhole: boolean }> {
  const { settings, display } = session;
  let isWhole = true;
  const onError = (error: unknown, path: string): void => {
    display.error(error, path);
    isWhole = false;
  };
  if (settings.outputPrefix && !/[/\\]$/.test(settings.outputPrefix)) settings.outputPrefix += "/";
  const { outputPrefix, toStdout } = settings;
  const found = await walkTrees(paths, {
    names: namesFor(settings),
    except: outputPrefix,
    onError,
    onNote: display.note.bind(display),
  });
  settings.subfolders = new Map(found.map(({ path, subfolder }) => [path, subfolder]));
  const hasOwnOutputs = !settings.test && !toStdout && !settings.join;
  const inputs = (hasOwnOutputs ? withoutClashes(found, { session, onError }) : found)
    .map(({ path }) => path);
  if (inputs.length === 0) return { batches: [], isWhole: isWhole && !settings.join };
  return {
    batches: settings.addReplayGain && !settings.join ? byFolder(inputs) : [inputs],
    isWhole,
  };
}

/** Of two inputs with one output, the second would pass for done, or with -f undo the first. */
function withoutClashes(
  found: FoundFile[],
  { session, onError }: { session: Session; onError(error: unknown, path: string): void },
): FoundFile[] {
  const { settings, display } = session, { outputPrefix } = settings;
  const stemOf = ({ path, subfolder }: FoundFile): string =>
    join(
      outputPrefix === undefined ? dirname(path) : subfolder,
      basename(path).replace(/\.[^.]*$/, ""),
    );
  const isEncoding = modeOf(settings) === "encode";
  const isFlac = ({ path }: FoundFile): number => Number(FLAC_NAMES.test(path));
  const owners = new Map<string, FoundFile>();
  for (const file of found.toSorted((a, b) => isFlac(a) - isFlac(b))) {
    const owner = owners.get(stemOf(file));
    if (!owner) owners.set(stemOf(file), file);
    else if (
      isEncoding && isFlac(file) > isFlac(owner) && dirname(file.path) === dirname(owner.path)
    ) {
      display.note(`Passed over in favour of ${owner.path}`, file.path);
    } else if (file.path !== owner.path) {
      onError(new CommandError(`Its output would be that of ${owner.path}: rename one`), file.path);
    }
  }
  return found.filter((file) => owners.get(stemOf(file)) === file);
}
