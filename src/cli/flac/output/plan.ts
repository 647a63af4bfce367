/**
 * Names every output of a command before any is written, by three rules: no output goes over another
 * input, no two inputs share an output, and `-f` replaces only what was there when the plan was made.
 */
import type { FileStats } from "../../../fs/files.ts";
import { followLinks, isDescriptorPath, splitPath } from "../../../fs/paths.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import type { FoundFile } from "../../shared/walk_tree.ts";
import { regularFileAt } from "../console.ts";
import { nameOfOutput } from "../display/display.ts";
import { isSplitting, modeOf, type Settings } from "../flags/settings.ts";
import { fileNameOfUrl, isUrl, nameOfInput } from "../input/origin.ts";
import type { Job, Session, Task } from "../job.ts";
import { idOf } from "./proof.ts";

export interface Plan {
  /** In the order of the inputs. */
  tasks: Task[];
  inputFiles: Session["inputFiles"];
  /** Whether the inputs are files that never meet, and so may be done in any order. */
  mayShare: boolean;
}

type Command = Omit<Session, "inputFiles">;

/** A task, with what the disk says of its paths. */
interface Survey {
  task: Task;
  input: Spot;
  /** Only those that hold data: any number of outputs may go to a pipe or to /dev/null. */
  outputs: Spot[];
}

interface Spot {
  path: string;
  /** With all links followed. */
  real: string;
  stats: FileStats | undefined;
}

export async function planOutputs(command: Command, found: readonly FoundFile[]): Promise<Plan> {
  const { settings } = command;
  const inputs = await Promise.all(found.map(({ path }) => inputSpot(command, path)));
  const inputFiles = new Set(inputs.flatMap(({ stats }) => stats?.isFile() ? idOf(stats) : []));
  const surveys = await Promise.all(
    (settings.join ? found.slice(0, 1) : found)
      .map((file, index) => survey(command, { file, input: inputs[index] })),
  );
  if (settings.join) surveys[0].task.joined = found.map(({ path }) => path);
  const kept = settleClashes(command, { surveys, inputFiles });
  return { tasks: kept.map(({ task }) => task), inputFiles, mayShare: areApart(kept) };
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

async function survey(
  { settings, console }: Command,
  { file, input }: { file: FoundFile; input: Spot },
): Promise<Survey> {
  const stem = stemOf(settings, file);
  const spots = await Promise.all(
    pathsOf(settings, { argument: file.path, stem }).map((path) =>
      path === "-"
        ? { path, real: path, stats: regularFileAt(console.descriptors?.output) }
        : spotAt(path)
    ),
  );
  const outputs = spots.map(({ path, stats }) => ({ path, found: stats && stampOf(stats) }));
  return {
    task: { argument: file.path, size: input.stats?.size ?? 0, stem, outputs },
    input,
    outputs: spots.filter(({ path, stats }) => stats ? stats.isFile() : path !== "-"),
  };
}

function stampOf(stats: FileStats): string {
  return `${idOf(stats)} ${stats.size} ${stats.mtimeMs}`;
}

function stemOf({ outputPrefix, recursive }: Settings, { path, subfolder }: FoundFile): string {
  const named = path === "-" ? "audio" : isUrl(path) ? fileNameOfUrl(path) : path;
  const { folder, name } = splitPath(named);
  // The prefix of a tree is a folder.
  const prefix = recursive ? outputPrefix?.replace(/[^/\\]$/, "$&/") : outputPrefix;
  return (prefix?.concat(subfolder) ?? folder) + name.replace(/\.[^.]*$/, "");
}

const RESTORED_EXTENSIONS = ["wav", "rf64", "w64", "aiff", "aifc"];

function pathsOf(
  settings: Settings,
  { argument, stem }: Pick<Task, "argument" | "stem">,
): string[] {
  const { outputName, toStdout, forcedFormats, foreignMetadata, json } = settings;
  const mode = modeOf(settings);
  if (mode === "test" || mode === "measure") return [];
  if (isSplitting(settings)) return partPaths(settings, { stem, labels: [{ number: 1 }] });
  if (outputName !== undefined) return [outputName === "/dev/stdout" ? "-" : outputName];
  if (toStdout || argument === "-") return ["-"];
  if (mode === "encode") return [`${stem}.${encodedExtension(settings)}`];
  if (mode === "analyze") return [`${stem}.${json ? "json" : "ana"}`];
  const forced = ([...forcedFormats][0] ?? "wav").split("-")[0];
  return [...new Set([forced, ...foreignMetadata ? RESTORED_EXTENSIONS : []])]
    .map((extension) => `${stem}.${extension}`);
}

export function encodedExtension({ ogg }: Settings): string {
  return ogg ? "oga" : "flac";
}

/** What tells a part from the others in its name. */
export interface Label {
  number: number;
  title?: string;
}

/** The paths of a split's parts. Their numbers get as many digits as the last needs. */
export function partPaths(
  settings: Settings,
  { stem, labels }: { stem: string; labels: readonly Label[] },
): string[] {
  const digits = Math.max(settings.splitCue ? 2 : 3, String(labels.at(-1)!.number).length);
  return labels.map(({ number, title }) => {
    const label = String(number).padStart(digits, "0") + (title ? `-${title}` : "");
    return `${stem}-${label}.${encodedExtension(settings)}`;
  });
}

/** The path of a task's output. `extension` chooses, where the plan had to leave that open. */
export function plannedPath({ outputs }: Task, extension?: string): string {
  return (outputs.find(({ path }) => path.endsWith(`.${extension}`)) ?? outputs[0]).path;
}

const FLAC_ENDING = /\.(flac|og[ag])$/i;

/** Refuses each task that breaks a rule, and leaves out those that another makes needless. */
function settleClashes(
  { settings, display }: Command,
  { surveys, inputFiles }: { surveys: Survey[]; inputFiles: Plan["inputFiles"] },
): Survey[] {
  const owners = new Map<string, Survey>(), needless = new Set<Survey>();
  const isOwn = ({ input }: Survey, { stats }: Spot): boolean =>
    !settings.join && Boolean(stats && input.stats && idOf(stats) === idOf(input.stats));
  // A FLAC file that is recompressed comes first, and then any other, for the tags that it has.
  const rankOf = (survey: Survey): number =>
    survey.outputs.some((output) => isOwn(survey, output))
      ? 0
      : settings.recursive && FLAC_ENDING.test(survey.input.path)
      ? 1
      : 2;

  for (const survey of surveys.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const { task, input } = survey;
    // An input that is missing gets its own error, and stands in no other's way.
    if (!input.stats && input.path !== "-" && !isUrl(input.path) && !settings.join) continue;
    const named = survey.outputs.filter(({ path }) => path !== "-");
    const owner = named.map((output) => owners.get(keyOf(output))).find(Boolean);
    const taken = survey.outputs.find(({ stats }) => stats && inputFiles.has(idOf(stats)));
    if (owner?.input.real === input.real) {
      display.note(`Passed over, since it is the same file as ${nameOf(owner)}`, nameOf(survey));
      needless.add(survey);
    } else if (owner && settings.recursive && isLeftOver(input.path, owner.input.path)) {
      const message = `Passed over, since ${nameOf(owner)} has its name`;
      if (settings.warningsAreErrors) task.refusal = `A warning, taken as an error: ${message}`;
      else display.warning({ message }, nameOf(survey)), needless.add(survey);
    } else if (taken && !isOwn(survey, taken)) task.refusal = isAnInput(taken.path);
    else if (taken?.path === "-") task.refusal = IS_THE_INPUT;
    else if (owner) task.refusal = `Its output would be that of ${nameOf(owner)}: rename one`;
    else for (const output of named) owners.set(keyOf(output), survey);
  }
  return surveys.filter((survey) => !needless.has(survey));
}

function nameOf({ input }: Survey): string {
  return nameOfInput(input.path);
}

/** Whether `path` is an uncompressed file beside a FLAC file that may well have been made of it. */
function isLeftOver(path: string, flac: string): boolean {
  return !FLAC_ENDING.test(path) && path.replace(/\.[^.]*$/, "") === flac.replace(FLAC_ENDING, "");
}

/** Some disks take names that differ in case, or in how an accent is coded, for one. */
function folded(path: string): string {
  return path.normalize().toLowerCase();
}

/** The same for two paths that are known to name one file. Its hard links are each a file here. */
function keyOf({ real, stats }: Spot): string {
  return stats ? `${idOf(stats)} ${folded(real)}` : real;
}

/** This errs on the safe side, since inputs that might meet are merely done in turn. */
function areApart(surveys: Survey[]): boolean {
  const isFile = ({ path, stats }: Spot): boolean =>
    path !== "-" && !isUrl(path) && !isDescriptorPath(path) && stats?.isFile() !== false;
  const writers = surveys.filter(({ task }) => !task.refusal && task.outputs.length > 0);
  const keys = writers.flatMap(({ input, outputs }) => {
    const spots = [input, ...outputs];
    return [
      ...new Set(spots.flatMap(({ real, stats }) => [folded(real), ...stats ? [idOf(stats)] : []])),
    ];
  });
  return surveys.every(({ input }) => isFile(input)) && new Set(keys).size === keys.length;
}

const IS_THE_INPUT = "The output is the input itself: name another with -o";

function isAnInput(path: string): string {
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
    if (!settings.force) {
      throw new CommandError(
        "The output would be the input itself: use -d to decode it, or -f to recompress it in place",
      );
    }
    job.proof.replaceInput();
  } else if (session.inputFiles.has(idOf(old))) throw new CommandError(isAnInput(path));
  else if (old.isFile() && !isDescriptorPath(path) || old.isBlockDevice()) {
    if (!settings.force) throw new OutputExists(path);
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
