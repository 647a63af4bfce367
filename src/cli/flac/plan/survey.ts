/** Makes a task of each input: names its outputs, and sees what the disk has at each path. */
import type { FileStats } from "../../../fs/files.ts";
import { followLinks, splitPath } from "../../../fs/paths.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import { NEEDS_RECURSIVE } from "../../shared/reporter.ts";
import { regularFileAt } from "../console.ts";
import { writesFiles } from "../flags/settings.ts";
import { isUrl } from "../input/origin.ts";
import { type Command, cutsByCue, isSplit, type Task, type Wanted } from "../job.ts";
import { stampOf } from "../output/proof.ts";
import { partPaths, prefixOf, stemOf, templateStem, wholePaths } from "./names.ts";
import { MissingTag } from "./template.ts";

/** A task, with what the disk says of its paths. */
export interface Survey {
  task: Task;
  input: Spot;
  /** All that it reads: that one, or those that are joined. */
  inputs: Spot[];
  /** Only those that hold data: any number of outputs may go to a pipe or to /dev/null. */
  outputs: Spot[];
  /** Whether it is refused for the name that a template gives it. */
  isMisnamed?: boolean;
}

export interface Spot {
  path: string;
  /** With all links followed. */
  real: string;
  stats: FileStats | undefined;
}

const FILE_TYPE_BITS = 0o170000, FOLDER_TYPE = 0o040000;

export async function survey(command: Command, wanted: Wanted): Promise<Survey> {
  const { settings, console, display } = command;
  const input = await inputSpot(command, wanted.argument);
  const inputs = await Promise.all(wanted.joined?.map((at) => inputSpot(command, at)) ?? [input]);
  const size = inputs.reduce((sum, { stats }) => sum + (stats?.size ?? 0), 0);
  const task: Task = { ...wanted, size, stem: stemOf(settings, wanted), outputs: [] };
  const folder = inputs.find(({ stats }) => ((stats?.mode ?? 0) & FILE_TYPE_BITS) === FOLDER_TYPE);
  if (folder) {
    task.argument = folder.path;
    task.refusal = NEEDS_RECURSIVE;
  }
  try {
    Object.assign(task, await naming(command, { task, inputs }));
  } catch (error) {
    console.signal.throwIfAborted();
    task.refusal = display.explain(error);
    return { task, input, inputs, outputs: [], isMisnamed: error instanceof MissingTag };
  }
  const spots = await Promise.all(task.outputs.map(async (output) => {
    const { path } = output;
    const spot = path === "-"
      ? { path, real: path, stats: regularFileAt(console.descriptors?.output) }
      : await spotAt(path);
    output.found = spot.stats && stampOf(spot.stats);
    return spot;
  }));
  const outputs = spots.filter(({ path, stats }) => stats ? stats.isFile() : path !== "-");
  return { task, input, inputs, outputs };
}

/** What a task's outputs are called. Where that depends on tags, the input's header is read. */
async function naming(
  command: Command,
  { task, inputs }: Pick<Survey, "task" | "inputs">,
): Promise<Partial<Task>> {
  const { settings } = command, { template } = settings;
  const at = (paths: string[] = []): Task["outputs"] => paths.map((path) => ({ path }));
  if (task.skipped) return { outputs: at(task.made) };
  if (task.refusal || !writesFiles(settings)) return {};
  if (task.isCopied) {
    return { outputs: at([prefixOf(settings) + task.subfolder + splitPath(task.argument).name]) };
  }

  const isByCue = cutsByCue(settings, task);
  const isStream = inputs.some(({ path, stats }) => path === "-" || stats && !stats.isFile());
  if (template && isStream) {
    throw new CommandError("--output-template needs a file or a URL, whose tags it can read first");
  }
  const looks = template || isByCue && !isStream && inputs.every(({ path }) => !isUrl(path));
  const seen = looks && await (await import("./preview.ts")).preview(command, task);
  if (seen && "skipped" in seen) return seen;
  if (seen && "tracks" in seen) {
    const outputs = partPaths(settings, { ...task, labels: seen.tracks }).map((path, index) => ({
      path,
      doubt: seen.tracks[index].isHidden ? "unless it is silent" : undefined,
    }));
    return { outputs };
  }

  const stem = seen ? templateStem(settings, seen.tags) : task.stem;
  if (isSplit(settings, task)) {
    const labels = [{ number: 1, tags: isByCue ? {} : undefined }];
    return { stem, outputs: at(partPaths(settings, { stem, labels })), hasMoreParts: true };
  }
  const paths = wholePaths(settings, { ...task, stem });
  const doubt = paths.length > 1 ? "if that was its format" : undefined;
  return { stem, outputs: paths.map((path) => ({ path, doubt })) };
}

async function inputSpot({ console }: Command, path: string): Promise<Spot> {
  if (path === "-") return { path, real: path, stats: regularFileAt(console.descriptors?.input) };
  return isUrl(path) ? { path, real: path, stats: undefined } : await spotAt(path);
}

async function spotAt(path: string): Promise<Spot> {
  const [real, stats] = await Promise.all([realPathOf(path), files.stat(path).catch(() => {})]);
  return { path, real, stats: stats ?? undefined };
}

/** As far as `path` exists, the system's own spelling of it. */
async function realPathOf(path: string): Promise<string> {
  const real = await files.realpath(path).catch(() => undefined);
  if (real !== undefined) return real;
  const { folder, name } = splitPath(await followLinks(path, files).catch(() => path));
  const parent = folder.replace(/(?<=.)[/\\]+$/, "") || ".";
  return parent === path ? path : `${await realPathOf(parent)}/${name}`.replace(/\/\.$/, "");
}
