/** The last look at an output's path, since the disk may have changed since the plan was made. */
import type { FileStats } from "../../../fs/files.ts";
import { isDescriptorPath, splitPath } from "../../../fs/paths.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import { nameOfOutput } from "../display/display.ts";
import { modeOf } from "../flags/settings.ts";
import type { Job } from "../job.ts";
import { idOf, stampOf } from "./proof.ts";

export const IS_THE_INPUT = "The output is the input itself: name another with -o";

export const NEEDS_FORCE =
  "The output would be the input itself: use -d to decode it, or -f to recompress it in place";

export function isAnInput(path: string): string {
  return `The output is one of the inputs, so ${nameOfOutput(path)} is left as it is`;
}

/** An output that is there already, and may not be replaced. */
export class OutputExists extends CommandError {
  readonly output: string;

  constructor(output: string) {
    super(`${output} exists already: use -f to replace it`);
    this.output = output;
  }
}

/** Holds `path` to the plan when its time has come. Gives what is there, if that may be written over. */
export async function checkFree(job: Job, path: string): Promise<FileStats | undefined> {
  const { settings, task, session, input: { origin } } = job;
  const old = await files.stat(path).catch(() => undefined);
  if (!old) return undefined;
  if (origin.stats && idOf(old) === idOf(origin.stats)) {
    if (modeOf(settings) !== "encode" || isDescriptorPath(path)) {
      throw new CommandError(IS_THE_INPUT);
    }
    if (!settings.force) throw new CommandError(NEEDS_FORCE);
    job.proof.replaceInput();
  } else if (session.inputFiles.has(idOf(old))) throw new CommandError(isAnInput(path));
  else if (old.isFile() && !isDescriptorPath(path) || old.isBlockDevice()) {
    if (!settings.force && !task.made?.includes(path)) throw new OutputExists(path);
    const planned = task.outputs.find((output) => output.path === path);
    if (planned && planned.found !== stampOf(old)) {
      throw new CommandError(
        `Will not replace ${path}, which was written after this command began`,
      );
    }
  }
  return old;
}

/** `live.flac` if nothing is there, or else the first of `live-1.flac`, `live-2.flac`… that is free. */
export async function freePathLike(path: string): Promise<string> {
  const { folder, name } = splitPath(path);
  for (let number = 0;; number++) {
    const next = number ? folder + name.replace(/(?<=.)(\.[^.]*)?$/s, `-${number}$1`) : path;
    if (!await files.lstat(next).catch(() => undefined)) return next;
  }
}
