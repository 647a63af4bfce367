/** `--recursive`: what is to become of each file of a tree. */
import { fileNames } from "../../../formats/table.ts";
import {
  FLAC_NAMES,
  type FoundFile,
  holdsOtherCodec,
  orOgg,
  walkTrees,
} from "../../shared/walk_tree.ts";
import { modeOf, type Settings, takesAnyAudio } from "../flags/settings.ts";
import { lookAt } from "../input/open_task.ts";
import { LossyInput } from "../input/packages.ts";
import type { Command, Wanted } from "../job.ts";
import { kindOf, unreadableFormat } from "./file_kinds.ts";

/** What `paths` stand for, and whether every folder could be read. */
export async function inputsOfTrees(
  command: Command,
  paths: readonly string[],
): Promise<{ wanted: Wanted[]; isWhole: boolean }> {
  const { settings, display } = command;
  let isWhole = true;
  const found = await walkTrees(paths, {
    names: namesFor(settings),
    except: settings.outputPrefix,
    keepsOthers: takesAnyAudio(settings) || modeOf(settings) === "decode",
    onError: (error, path) => (display.error(error, path), isWhole = false),
    onNote: display.note.bind(display),
  });
  const wanted: Wanted[] = [];
  for (const file of found) {
    const fate = file.isOther ? await fateOf(command, file) : {};
    if (fate) wanted.push({ argument: file.path, subfolder: file.subfolder, ...fate });
  }
  return { wanted, isWhole };
}

function namesFor(settings: Settings): RegExp {
  const { raw, outputPrefix, template, force, join, measure, splitCue } = settings;
  if (!takesAnyAudio(settings)) return FLAC_NAMES;
  if (Object.keys(raw).length > 0) return /\.(raw|pcm)$/i;
  // When outputs go beside their inputs, a FLAC file is most likely the output of an earlier run.
  const takesFlac = outputPrefix !== undefined || template || force || join || measure || splitCue;
  return takesFlac ? orOgg(fileNames()) : fileNames(({ isCompressed }) => !isCompressed);
}

/** What becomes of a file whose name is not that of an input. Undefined if it is of no concern. */
async function fateOf(
  command: Command,
  { path, subfolder }: FoundFile,
): Promise<Partial<Wanted> | undefined> {
  const { settings } = command, kind = await holdsOtherCodec(path) ? "lossy" : kindOf(path);
  if (!kind) return settings.copyOtherFiles ? { isCopied: true } : undefined;
  if (!takesAnyAudio(settings)) return { skipped: "it is not FLAC" };
  if (Object.keys(settings.raw).length > 0) return { skipped: "it is not raw samples" };
  if (kind === "flac") return undefined;
  if (kind === "video") return { skipped: "it may be a video, whose audio is taken only by name" };
  if (kind === "unreadable") {
    const refusal = `It is ${
      unreadableFormat(path)
    }, which cannot be read: convert it to WAV first`;
    return { refusal };
  }
  const isTaken = kind !== "unreadable lossy" && (settings.allowLossy || settings.measure ||
    kind === "media" && !await isLossy(command, { argument: path, subfolder }));
  return isTaken ? {} : { skipped: "it is lossy" };
}

/** A file that fails for another reason is taken, so that the reason is told. */
function isLossy(command: Command, wanted: Wanted): Promise<boolean> {
  return lookAt(command, wanted, () => false).catch((error) => error instanceof LossyInput);
}
