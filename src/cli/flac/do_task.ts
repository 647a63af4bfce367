/** Takes one input through its action, on whichever thread, and tells the user what became of it. */
import { clearLeftovers } from "../../fs/leftovers.ts";
import { splitPath } from "../../fs/paths.ts";
import { CommandError } from "../shared/flags.ts";
import { files } from "../shared/own_files.ts";
import { isClosedPipe } from "../shared/reporter.ts";
import type { Additions } from "./actions/encode_metadata.ts";
import { describeOutcome, EXISTS, type Outcome } from "./display/display.ts";
import { modeOf, type Settings } from "./flags/settings.ts";
import type { Audio } from "./input/audio.ts";
import { withJob } from "./input/open_task.ts";
import { nameOfInput } from "./input/origin.ts";
import { isSplit, type Job, type Place, type Session, type Task } from "./job.ts";
import { OutputExists } from "./output/check_free.ts";

/** What to do to each input. */
export interface Action {
  /** With `audio`, that is encoded in place of the job's input. */
  run(job: Job, place: Place, audio?: Audio): Promise<Outcome>;
  /** Work that follows the last input. It tells whether it succeeded. */
  finish?(session: Session, outcomes: readonly Outcome[], tasks: readonly Task[]): Promise<boolean>;
}

/** The action of a command, which splits or copies the tasks that are for that. */
export async function actionFor(settings: Settings, additions?: Additions): Promise<Action> {
  const whole = await actionOfMode(settings, additions);
  return {
    async run(job, place, audio): Promise<Outcome> {
      if (job.task.isCopied) return await (await import("./actions/copy.ts")).copyFile(job);
      if (!isSplit(settings, job.task)) return await whole.run(job, place, audio);
      return await (await import("./actions/split.ts")).splitFile(job, { audio, additions });
    },
    finish: whole.finish?.bind(whole),
  };
}

/** Loads only the code that the mode needs. */
async function actionOfMode(settings: Settings, additions?: Additions): Promise<Action> {
  switch (modeOf(settings)) {
    case "encode":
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

export interface Step {
  task: Task;
  place: Place;
}

/** It throws only what ends the whole command. `onStopped` hears that Ctrl-C has ended a recording. */
export async function doTask(
  session: Session,
  { task, place, action, onStopped }: Step & { action: Action; onStopped?(): void },
): Promise<Outcome> {
  const { settings, console, display } = session, name = nameOfInput(task.argument);
  let job: Job | undefined;
  try {
    if (task.refusal) throw new CommandError(task.refusal);
    if (task.skipped) return await skip(session, task);
    const outcome = await withJob(
      session,
      task,
      (own, audio) => action.run(job = own, place, audio),
    );
    const { origin } = job!.input;
    display.summary(`${origin.name}: ${describeOutcome(outcome)}`);
    if (origin.stopped?.reason) throw origin.stopped.reason;
    const mayDelete = !settings.test && !settings.analyze && !task.isCopied;
    if (settings.deleteInput && mayDelete) await deleteInput(job!);
    return outcome;
  } catch (error) {
    if (isClosedPipe(error) || console.signal.aborted) throw error;
    if (settings.recursive && error instanceof OutputExists && !task.hasMoreParts) {
      return await skip(session, { ...task, skipped: EXISTS, outputs: [{ path: error.output }] });
    }
    // Of inputs that are joined, the one that failed is named.
    display.error(error, (error as { inputName?: string })?.inputName ?? name);
    return { failure: display.explain(error) };
  } finally {
    if (job?.input.origin.stopped?.aborted) onStopped?.();
  }
}

async function skip({ display }: Session, task: Task): Promise<Outcome> {
  const outputs = task.outputs.flatMap(({ path, doubt }) => doubt ? [] : path);
  // A run may have been killed after the last output of a folder had its name.
  for (const path of outputs) await clearLeftovers(splitPath(path).folder, { files });
  const outcome = { skipped: task.skipped, outputs };
  display.summary(`${nameOfInput(task.argument)}: ${describeOutcome(outcome)}`);
  return outcome;
}

async function deleteInput(job: Job): Promise<void> {
  if (!job.input.origin.path) {
    return job.note("--delete-input-file has no effect: this is not a file");
  }
  const doubt = await job.proof.deleteInput();
  if (doubt) job.warn({ message: `The input was not deleted, since ${doubt}` });
}
