/**
 * Takes each input through its action. Inputs that have nothing to do with each other go to threads
 * whole, where {@linkcode processOnThread} runs the same code on a copy of the settings. So a flag
 * needs no wiring for threads, unless it ties one input to another: see {@linkcode isWorkForThreads}.
 */
import { splitPath } from "../../fs/paths.ts";
import { CommandError } from "../shared/flags.ts";
import { isClosedPipe } from "../shared/reporter.ts";
import { shareOut, type Turn, WORTH_SHARING } from "../shared/share_out.ts";
import { type Additions, loadAdditions } from "./actions/encode_metadata.ts";
import type { Console } from "./console.ts";
import { describeOutcome, Display, type Outcome } from "./display/display.ts";
import { isSplitting, modeOf, type Settings } from "./flags/settings.ts";
import { type Audio, enterContainer } from "./input/audio.ts";
import { Input } from "./input/input.ts";
import { isUrl, nameOfInput, openOrigin } from "./input/origin.ts";
import { asRecording } from "./input/recording.ts";
import { Job, type Place, type Session, type Task } from "./job.ts";
import { OutputExists, type Plan, planOutputs } from "./output/plan.ts";

/** What to do to each input. */
interface Action {
  /** With `audio`, that is encoded in place of the job's input. */
  run(job: Job, place: Place, audio?: Audio): Promise<Outcome>;
  /** Work that follows the last input. It tells whether it succeeded. */
  finish?(session: Session, outcomes: readonly (Outcome | undefined)[]): Promise<boolean>;
}

/** All that a thread needs beside its task. It must be plain data. */
interface Brief {
  settings: Settings;
  /** Present when encoding. */
  additions: Additions | undefined;
  inputFiles: Session["inputFiles"];
  inputCount: number;
  errorScreen: Console["errorScreen"];
}

/** Works on each input, whatever becomes of the others, and tells whether all succeeded. */
export async function processInputs(
  command: Omit<Session, "inputFiles">,
  paths: readonly string[],
): Promise<boolean> {
  const { settings } = command;
  const { found, isWhole } = settings.recursive
    ? await (await import("./input/tree.ts")).inputsOfTrees(command, paths)
    : { found: paths.map((path) => ({ path, subfolder: "" })), isWhole: true };
  if (found.length === 0) return isWhole && !settings.join;
  const additions = modeOf(settings) === "encode" ? await loadAdditions(command) : undefined;
  const { tasks, inputFiles, mayShare } = await planOutputs(command, found);
  const session = { ...command, inputFiles };
  let succeeded = isWhole;
  for (const album of settings.recursive && settings.addReplayGain ? byFolder(tasks) : [tasks]) {
    succeeded = await processAlbum(session, { tasks: album, additions, mayShare }) && succeeded;
  }
  return succeeded;
}

function byFolder(tasks: readonly Task[]): Task[][] {
  const folders = new Map<string, Task[]>();
  for (const task of tasks) {
    const { folder } = splitPath(task.argument);
    if (!folders.get(folder)?.push(task)) folders.set(folder, [task]);
  }
  return [...folders.values()];
}

/** Does the tasks, and then whatever their action does with them as a whole. */
async function processAlbum(
  session: Session,
  { tasks, additions, mayShare }: Pick<Plan, "tasks" | "mayShare"> & Pick<Brief, "additions">,
): Promise<boolean> {
  const { settings, console, display, inputFiles } = session;
  const action = await actionFor(settings, additions);
  const threads = Math.min(settings.threads, tasks.length);
  let outcomes: (Outcome | undefined)[] = [];

  if (settings.join) outcomes = [await processJoined(session, { task: tasks[0], action })];
  else if (threads > 1 && mayShare && isWorkForThreads(settings, tasks)) {
    const shared: Brief = {
      settings: { ...settings, threads: Math.floor(settings.threads / threads) },
      additions,
      inputFiles,
      inputCount: tasks.length,
      errorScreen: console.errorScreen && { ...console.errorScreen },
    };
    const { entry, signal } = console, onText = display.relay.bind(display);
    outcomes = await shareOut(tasks, {
      work: processOnThread,
      shared,
      threads,
      entry,
      signal,
      onText,
    });
  } else {
    // After Ctrl-C has ended a recording, no other input is begun.
    let wasStopped = false;
    for (const [index, task] of tasks.entries()) {
      const place = { index, isLast: index === tasks.length - 1 };
      const turn = { task, action, place, onStopped: () => wasStopped = true };
      outcomes.push(wasStopped ? undefined : await processInput(session, turn));
    }
  }
  return (await action.finish?.(session, outcomes) ?? true) && outcomes.every(Boolean);
}

/** Whether no flag ties one input to the next, and they are enough work to share. */
function isWorkForThreads(settings: Settings, tasks: readonly Task[]): boolean {
  if (settings.toStdout || settings.sectorAlign || settings.residualPlots) return false;
  return tasks.reduce((sum, { size }) => sum + size, 0) >= WORTH_SHARING;
}

/** Loads only the code that the mode needs. */
async function actionFor(settings: Settings, additions: Additions | undefined): Promise<Action> {
  switch (modeOf(settings)) {
    case "encode":
      if (isSplitting(settings)) {
        const { splitFile } = await import("./actions/split.ts");
        return { run: (job, _, audio) => splitFile(job, { audio, additions: additions! }) };
      }
      return new (await import("./actions/encode.ts")).FileEncoder(settings, additions!);
    case "decode":
      return { run: (await import("./actions/decode.ts")).decodeFile };
    case "test":
      return { run: (await import("./actions/test.ts")).testFile };
    case "analyze":
      return { run: (await import("./actions/analyze.ts")).analyzeFile };
    case "measure": {
      const { measureFile, showMeasurements } = await import("./actions/measure.ts");
      return { run: measureFile, finish: showMeasurements };
    }
  }
}

/** Gives undefined for an input that fails, after telling the user why. */
async function processInput(
  session: Session,
  { task, action, place, onStopped }: {
    task: Task;
    action: Action;
    place: Place;
    onStopped?(): void;
  },
): Promise<Outcome | undefined> {
  const { settings, console, display } = session, { argument } = task;
  try {
    if (task.refusal) throw new CommandError(task.refusal);
    let origin = await openOrigin(argument, console);
    const isPipe = !origin.stats && !isUrl(argument);
    if (isPipe && modeOf(settings) === "encode") origin = asRecording(origin, console);
    const job = new Job(session, { task, input: new Input(origin) });
    const outcome = await enterContainer(job).then(() => action.run(job, place))
      .finally(() => {
        console.deferInterrupt?.();
        if (origin.stopped?.aborted) onStopped?.();
        return job.input.origin.close();
      });
    display.summary(`${origin.name}: ${describeOutcome(outcome)}`);
    if (origin.stopped?.reason) throw origin.stopped.reason;
    if (settings.deleteInput && !settings.test && !settings.analyze) await deleteInput(job);
    return outcome;
  } catch (error) {
    if (isClosedPipe(error) || console.signal.aborted) throw error;
    const name = nameOfInput(argument);
    if (!(settings.recursive && error instanceof OutputExists)) {
      return void display.error(error, name);
    }
    display.summary(`${name}: skipped, since ${error.output} exists already`);
    return {};
  }
}

async function deleteInput(job: Job): Promise<void> {
  if (!job.input.origin.path) {
    return job.note("--delete-input-file has no effect: this is not a file");
  }
  const doubt = await job.proof.deleteInput();
  if (doubt) job.warn({ message: `The input was not deleted, since ${doubt}` });
}

/** As {@linkcode processInput}, for all the inputs as one. */
async function processJoined(
  session: Session,
  { task, action }: { task: Task; action: Action },
): Promise<Outcome | undefined> {
  const joined = new (await import("./input/joined.ts")).JoinedInputs(session, task);
  const { job } = joined, { console, display } = session;
  try {
    if (task.refusal) throw new CommandError(task.refusal);
    const outcome = await action.run(job, { index: 0, isLast: true }, await joined.open());
    display.summary(`${job.input.origin.name}: ${describeOutcome(outcome)}`);
    return outcome;
  } catch (error) {
    if (isClosedPipe(error) || console.signal.aborted) throw error;
    display.error(error, joined.current);
  } finally {
    await joined.close();
  }
}

/** One input's turn on a thread, which has no standard input or output. */
export async function processOnThread(
  task: Task,
  { shared, index, signal, writeError, release }: Turn<Brief>,
): Promise<Outcome | undefined> {
  const { settings, additions, inputFiles, inputCount, errorScreen } = shared;
  const absent = (): never => {
    throw new Error("Only the main thread has standard input and output");
  };
  const console = { stdin: absent, write: absent, writeError, signal, errorScreen };
  const display = new Display(console, settings);
  return await processInput({ settings, console, display, inputFiles, release }, {
    task,
    action: await actionFor(settings, additions),
    place: { index, isLast: index === inputCount - 1 },
  });
}
