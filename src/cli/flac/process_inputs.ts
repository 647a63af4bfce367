/**
 * Plans a command and does its tasks. Inputs that have nothing to do with each other go to threads
 * whole, where {@linkcode processOnThread} runs the same code on a copy of the settings. So a flag
 * needs no wiring for threads, unless it ties one input to another: see {@linkcode isWorkForThreads}.
 */
import { shareOut, type Turn, WORTH_SHARING } from "../shared/share_out.ts";
import { type Additions, loadAdditions } from "./actions/encode_metadata.ts";
import type { Console } from "./console.ts";
import { Display, type Outcome } from "./display/display.ts";
import { Report } from "./display/report.ts";
import { actionFor, doTask, type Step } from "./do_task.ts";
import { modeOf, type Settings, writesFiles } from "./flags/settings.ts";
import { type Command, isSplit, type Session, type Task } from "./job.ts";
import { closeJournal } from "./plan/journal.ts";
import { albumOf } from "./plan/names.ts";
import { planOutputs } from "./plan/plan.ts";

/** All that a thread needs beside its task. It must be plain data. */
interface Brief extends Pick<Session, "settings" | "inputFiles" | "journal"> {
  /** Present when encoding. */
  additions: Additions | undefined;
  errorScreen: Console["errorScreen"];
}

/** Works on each input, whatever becomes of the others, and tells whether all succeeded. */
export async function processInputs(
  command: Command,
  operands: readonly string[],
): Promise<boolean> {
  const { settings } = command;
  const additions = modeOf(settings) === "encode" ? await loadAdditions(command) : undefined;
  const { tasks, inputFiles, journal, mayShare, isWhole } = await planOutputs(command, operands);
  if (settings.dryRun && writesFiles(settings)) {
    return await (await import("./plan/dry_run.ts")).showPlan(command, tasks) && isWhole;
  }
  const session = { ...command, inputFiles, journal }, report = new Report(command);
  let succeeded = isWhole;
  for (const album of albumsOf(settings, tasks)) {
    succeeded = await processAlbum(session, { tasks: album, additions, mayShare, report }) &&
      succeeded;
  }
  await report.finish();
  if (journal) closeJournal(journal);
  return succeeded;
}

/** For ReplayGain, each folder of a tree is an album. Otherwise all the tasks go together. */
function albumsOf(settings: Settings, tasks: Task[]): Task[][] {
  if (!settings.recursive || !settings.addReplayGain) return [tasks];
  const folders = new Map<string, Task[]>();
  for (const task of tasks) {
    const { folder } = albumOf(settings, task);
    if (!folders.get(folder)?.push(task)) folders.set(folder, [task]);
  }
  return [...folders.values()];
}

interface Album extends Pick<Brief, "additions"> {
  tasks: Task[];
  mayShare: boolean;
  report: Report;
}

/** Does the tasks, and then whatever their action does with them as a whole. */
async function processAlbum(
  session: Session,
  { tasks, additions, mayShare, report }: Album,
): Promise<boolean> {
  const { settings, console, display, inputFiles, journal } = session;
  const action = await actionFor(settings, additions), steps = stepsOf(tasks);
  const work = tasks.filter(({ skipped, refusal }) => !skipped && !refusal);
  const threads = Math.min(settings.threads, work.length), outcomes: Outcome[] = [];
  const onResult = (outcome: Outcome): void => {
    report.add(tasks[outcomes.length], outcome);
    outcomes.push(outcome);
  };

  // Even one thread goes on to the next file while the last is synced.
  if (work.length > 1 && mayShare && isWorkForThreads(settings, work)) {
    const shared: Brief = {
      settings: { ...settings, threads: Math.floor(settings.threads / threads) },
      additions,
      inputFiles,
      journal,
      errorScreen: console.errorScreen && { ...console.errorScreen },
    };
    const { entry, signal } = console, onText = display.relay.bind(display);
    const request = { work: processOnThread, shared, threads, entry, signal, onText, onResult };
    await shareOut(steps, request);
  } else {
    let wasStopped = false;
    for (const step of steps) {
      onResult(
        wasStopped
          ? { failure: "It was not begun, since Ctrl-C had ended a recording" }
          : await doTask(session, { ...step, action, onStopped: () => wasStopped = true }),
      );
    }
  }
  // The parts of a split are an album by themselves.
  const whole = outcomes.filter((_, index) => {
    const task = tasks[index];
    return !task.isCopied && !isSplit(settings, task);
  });
  return (await action.finish?.(session, whole, tasks) ?? true) &&
    outcomes.every(({ failure }) => !failure);
}

/** Files that are only listed or copied have no place among the audio. */
function stepsOf(tasks: readonly Task[]): Step[] {
  const isAudio = ({ isCopied, outputs }: Task): boolean => !isCopied && outputs.length > 0;
  const last = tasks.findLast(isAudio);
  let index = 0;
  return tasks.map((task) => ({
    task,
    place: { index: isAudio(task) ? index++ : index, isLast: task === last },
  }));
}

/** Whether no flag ties one input to the next, and they are enough work to share. */
function isWorkForThreads(settings: Settings, tasks: readonly Task[]): boolean {
  if (settings.toStdout || settings.sectorAlign || settings.residualPlots) return false;
  return tasks.reduce((sum, { size }) => sum + size, 0) >= WORTH_SHARING;
}

/** One input's turn on a thread, which has no standard input or output. */
export async function processOnThread(
  step: Step,
  { shared, signal, writeError, release }: Turn<Brief>,
): Promise<Outcome> {
  const { additions, errorScreen, ...rest } = shared, { settings } = rest;
  const absent = (): never => {
    throw new Error("Only the main thread has standard input and output");
  };
  const console = { stdin: absent, write: absent, writeError, signal, errorScreen };
  const display = new Display(console, settings), action = await actionFor(settings, additions);
  return await doTask({ ...rest, console, display, release }, { ...step, action });
}
