/** `--recursive`: which files of a tree are inputs. */
import { fileNames } from "../../../formats/table.ts";
import { FLAC_NAMES, type FoundFile, orOgg, walkTrees } from "../../shared/walk_tree.ts";
import { type Settings, takesAnyAudio } from "../flags/settings.ts";
import type { Session } from "../job.ts";

function namesFor(settings: Settings): RegExp {
  const { raw, outputPrefix, force } = settings;
  if (!takesAnyAudio(settings)) return FLAC_NAMES;
  if (Object.keys(raw).length > 0) return /\.(raw|pcm)$/i;
  // Beside itself, a FLAC file is most likely the output of an earlier run.
  const takesFlac = outputPrefix !== undefined || force || settings.join || settings.measure;
  return takesFlac ? orOgg(fileNames()) : fileNames(({ isCompressed }) => !isCompressed);
}

/** The inputs that `paths` stand for, and whether every folder could be read. */
export async function inputsOfTrees(
  { settings, display }: Pick<Session, "settings" | "display">,
  paths: readonly string[],
): Promise<{ found: FoundFile[]; isWhole: boolean }> {
  let isWhole = true;
  const found = await walkTrees(paths, {
    names: namesFor(settings),
    except: settings.outputPrefix,
    onError: (error, path) => (display.error(error, path), isWhole = false),
    onNote: display.note.bind(display),
  });
  return { found, isWhole };
}
