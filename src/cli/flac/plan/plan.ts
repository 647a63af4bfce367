/**
 * Names every output of a command before any is written, by three rules: no output goes over another
 * input, no two inputs share an output, and `-f` replaces only what was there when the plan was made.
 */
import { isDescriptorPath } from "../../../fs/paths.ts";
import { CommandError } from "../../shared/flags.ts";
import { EXISTS } from "../display/display.ts";
import { namesSheet, OWN_SHEET } from "../flags/settings.ts";
import { isUrl, nameOfInput } from "../input/origin.ts";
import type { Command, Session, Task, Wanted } from "../job.ts";
import { IS_THE_INPUT, isAnInput } from "../output/check_free.ts";
import { idOf } from "../output/proof.ts";
import { kindOf, withoutExtension } from "./file_kinds.ts";
import { journalFor, resume } from "./journal.ts";
import { folded } from "./names.ts";
import { type Spot, type Survey, survey } from "./survey.ts";

export interface Plan extends Pick<Session, "inputFiles" | "journal"> {
  /** In the order of the inputs. */
  tasks: Task[];
  /** Whether the inputs are files that never meet, and so may be done in any order. */
  mayShare: boolean;
  /** False if a folder of a tree could not be read. */
  isWhole: boolean;
}

/** A survey may open its input, so only so many are made at a time. */
const SURVEYS_AT_ONCE = 32;

export async function planOutputs(command: Command, operands: readonly string[]): Promise<Plan> {
  const { settings } = command, journal = await journalFor(settings, operands);
  const { wanted: found, isWhole } = settings.recursive
    ? await (await import("./tree.ts")).inputsOfTrees(command, operands)
    : { wanted: operands.map((argument) => ({ argument, subfolder: "" })), isWhole: true };
  let wanted = settings.join ? joinAll(found) : found;
  if (settings.splitCue && settings.splitCue !== OWN_SHEET) {
    wanted = await (await import("./sheets.ts")).splitByFlag(command, wanted);
  } else if (namesSheet(settings, operands)) {
    wanted = await (await import("./sheets.ts")).splitByOperands(command, wanted);
  }
  if (journal) wanted = await resume(wanted, { journal, settings });

  const surveys: Survey[] = [];
  for (let at = 0; at < wanted.length; at += SURVEYS_AT_ONCE) {
    const some = wanted.slice(at, at + SURVEYS_AT_ONCE);
    surveys.push(...await Promise.all(some.map((each) => survey(command, each))));
  }
  const spots = surveys.flatMap(({ inputs }) => inputs);
  const inputFiles = new Set(spots.flatMap(({ stats }) => stats?.isFile() ? idOf(stats) : []));
  settleClashes(command, { surveys, inputFiles });
  insistOnNames(command, surveys);
  const tasks = surveys.map(({ task }) => task);
  return { tasks, inputFiles, journal, mayShare: areApart(surveys), isWhole };
}

/** One task for all the audio that is taken, after those for the audio that is not. */
function joinAll(found: Wanted[]): Wanted[] {
  const left = found.filter(({ skipped, refusal }) => skipped || refusal);
  const taken = found.filter(({ skipped, refusal }) => !skipped && !refusal);
  if (taken.length === 0) throw new CommandError("There is no audio to join");
  return [...left, { ...taken[0], joined: taken.map(({ argument }) => argument) }];
}

/** Refuses each task that breaks a rule, and skips those that are needless. */
function settleClashes(
  { settings, display }: Command,
  { surveys, inputFiles }: { surveys: Survey[]; inputFiles: Plan["inputFiles"] },
): void {
  const { recursive, force, template } = settings, owners = new Map<string, Survey>();
  // Names from a template must differ even on a disk that ignores letter case.
  const keyOf = ({ real, stats }: Spot): string =>
    template ? folded(real) : stats ? `${idOf(stats)} ${folded(real)}` : real;
  const isOwn = ({ task, input }: Survey, { stats }: Spot): boolean =>
    !task.joined && Boolean(stats && input.stats && idOf(stats) === idOf(input.stats));
  const isInPlace = (survey: Survey): boolean =>
    survey.outputs.some((output) => isOwn(survey, output));
  // A FLAC file that is recompressed comes first, and then any other, for the tags that it has.
  const rankOf = (survey: Survey): number => {
    if (isInPlace(survey)) return 0;
    const kind = recursive ? kindOf(survey.input.path) : "plain";
    return kind === "flac" ? 1 : kind === "plain" ? 2 : 3;
  };
  const passOver = (survey: Survey, reason: string): void => {
    Object.assign(survey.task, { skipped: reason, outputs: survey.outputs = [] });
  };

  for (const survey of surveys.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const { task, input, outputs } = survey;
    // An input that is missing gets its own error, and stands in no other's way.
    const isMissing = !input.stats && input.path !== "-" && !isUrl(input.path) && !task.joined;
    if (isMissing && !task.skipped) continue;
    const named = outputs.filter(({ path }) => path !== "-"), keys = named.map(keyOf);
    const owner = keys.map((key) => owners.get(key)).find(Boolean);
    const twice = named.find((_, index) => keys.indexOf(keys[index]) < index);
    const taken = outputs.find(({ stats }) => stats && inputFiles.has(idOf(stats)));
    const isDone = task.skipped || recursive && !force && isAllThere(survey);
    if (isInPlace(survey) && (task.isCopied || template && !force)) {
      passOver(survey, "it has that name already");
    } else if (owner?.input.real === input.real) {
      passOver(survey, "it is named twice");
    } else if (owner && recursive && isLeftOver(input.path, owner.input.path)) {
      const message = `Passed over, since ${nameOf(owner)} has its name`;
      if (settings.warningsAreErrors) task.refusal = `A warning, taken as an error: ${message}`;
      else display.warning({ message }, nameOf(survey)), passOver(survey, "another has its name");
    } else if (taken && !isDone && !isOwn(survey, taken)) task.refusal = isAnInput(taken.path);
    else if (taken?.path === "-") task.refusal = IS_THE_INPUT;
    else if (owner || twice) {
      task.refusal = owner
        ? `Its output would be that of ${nameOf(owner)}: rename one`
        : `Two of its tracks would be ${twice!.path}: add %tracknumber% to --output-template`;
      survey.isMisnamed = Boolean(template);
    } else {
      if (isDone) task.skipped ??= EXISTS;
      for (const key of keys) owners.set(key, survey);
    }
  }
}

/** Whether the outputs that a task is sure to write exist, and are not left by an interrupted run. */
function isAllThere({ task, outputs }: Survey): boolean {
  const sure = task.outputs.filter(({ doubt }) => !doubt);
  const there = new Set(outputs.flatMap(({ path, stats }) => stats && path !== "-" ? path : []));
  return !task.made && sure.length > 0 && sure.every(({ path }) => there.has(path));
}

/** A template that fails one file is most likely wrong for the library, so it stops the whole run. */
function insistOnNames({ display }: Command, surveys: Survey[]): void {
  const misnamed = surveys.filter(({ isMisnamed }) => isMisnamed);
  for (const survey of misnamed) display.error({ message: survey.task.refusal }, nameOf(survey));
  if (misnamed.length === 0) return;
  throw new CommandError("Nothing was written, since --output-template cannot name every output");
}

function nameOf({ input }: Survey): string {
  return nameOfInput(input.path);
}

/** Whether `path` lies beside a file of its name, and one may well have been made of the other. */
function isLeftOver(path: string, owner: string): boolean {
  const [kind, owners] = [kindOf(path), kindOf(owner)];
  return withoutExtension(path) === withoutExtension(owner) &&
    (kind === "media" || kind === "lossy" || owners === "flac" && kind !== "flac");
}

/** This errs on the safe side, since inputs that might meet are merely done in turn. */
function areApart(surveys: Survey[]): boolean {
  const isFile = ({ path, stats }: Spot): boolean =>
    path !== "-" && !isUrl(path) && !isDescriptorPath(path) && stats?.isFile() !== false;
  const active = surveys.filter(({ task }) => !task.refusal && !task.skipped);
  const keys = active.filter(({ task }) => task.outputs.length > 0).flatMap((survey) => {
    const spots = [...survey.inputs, ...survey.outputs];
    return [
      ...new Set(spots.flatMap(({ real, stats }) => [folded(real), ...stats ? [idOf(stats)] : []])),
    ];
  });
  return active.every(({ inputs }) => inputs.every(isFile)) && new Set(keys).size === keys.length;
}
