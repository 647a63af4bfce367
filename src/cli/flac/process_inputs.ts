/**
 * Takes each input through its action. Inputs that have nothing to do with each other go to threads
 * whole, where {@linkcode processOnThread} runs the same code on a copy of the settings. So a flag
 * needs no wiring for threads, unless it ties one input to another: see {@linkcode areIndependent}.
 */
import { isDescriptorPath, splitPath } from "../../fs/paths.ts";
import { files } from "../shared/own_files.ts";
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
import { Job, type Place, type Session } from "./job.ts";
import { deleteInput } from "./output/protect_input.ts";
import { OutputExists } from "./output/save.ts";

/** What to do to each input. */
interface Action {
  /** With `audio`, that is encoded in place of the job's input. */
  run(job: Job, place: Place, audio?: Audio): Promise<Outcome>;
  /** Work that follows the last input. It tells whether it succeeded. */
  finish?(session: Session, outcomes: readonly (Outcome | undefined)[]): Promise<boolean>;
}

/** All that a thread needs beside the name of an input. It must be plain data. */
interface Brief {
  settings: Settings;
  /** Present when encoding. */
  additions: Additions | undefined;
  inputCount: number;
  errorScreen: Console["errorScreen"];
}

/** Works on each input, whatever becomes of the others, and tells whether all succeeded. */
export async function processInputs(session: Session, inputs: readonly string[]): Promise<boolean> {
  const { settings, console, display } = session;
  const additions = modeOf(settings) === "encode" ? await loadAdditions(session) : undefined;
  const action = await actionFor(settings, additions);
  const threads = Math.min(settings.threads, inputs.length);
  let outcomes: (Outcome | undefined)[] = [];

  if (settings.join) outcomes = [await processJoined(session, { inputs, action })];
  else if (threads > 1 && await areIndependent(settings, inputs)) {
    const shared: Brief = {
      settings: { ...settings, threads: Math.floor(settings.threads / threads) },
      additions,
      inputCount: inputs.length,
      errorScreen: console.errorScreen && { ...console.errorScreen },
    };
    const { entry, signal } = console, onText = display.relay.bind(display);
    outcomes = await shareOut(inputs, {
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
    for (const [index, argument] of inputs.entries()) {
      const place = { index, isLast: index === inputs.length - 1 };
      const turn = { argument, action, place, onStopped: () => wasStopped = true };
      outcomes.push(wasStopped ? undefined : await processInput(session, turn));
    }
  }
  return (await action.finish?.(session, outcomes) ?? true) && outcomes.every(Boolean);
}

/** As {@linkcode processInputs}, with each folder standing for the files below it. */
export async function processTrees(session: Session, paths: readonly string[]): Promise<boolean> {
  const { batches, isWhole } = await (await import("./input/tree.ts")).inputsOfTrees(
    session,
    paths,
  );
  let succeeded = isWhole;
  for (const inputs of batches) succeeded = await processInputs(session, inputs) && succeeded;
  return succeeded;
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
  }
}

/** Gives undefined for an input that fails, after telling the user why. */
async function processInput(
  session: Session,
  { argument, action, place, onStopped }: {
    argument: string;
    action: Action;
    place: Place;
    onStopped?(): void;
  },
): Promise<Outcome | undefined> {
  const { settings, console, display } = session;
  try {
    let origin = await openOrigin(argument, console);
    const isPipe = !origin.stats && !isUrl(argument);
    if (isPipe && modeOf(settings) === "encode") origin = asRecording(origin, console);
    const job = new Job(session, { argument, input: new Input(origin) });
    const outcome = await enterContainer(job).then(() => action.run(job, place))
      .finally(() => {
        console.deferInterrupt?.();
        if (origin.stopped?.aborted) onStopped?.();
        return job.input.origin.close();
      });
    display.summary(`${origin.name}: ${describeOutcome(outcome)}`);
    const deletes = settings.deleteInput && !settings.test && !settings.analyze;
    if (deletes) await deleteInput(job, outcome.path!);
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

/** As {@linkcode processInput}, for all the inputs as one. */
async function processJoined(
  session: Session,
  { inputs, action }: { inputs: readonly string[]; action: Action },
): Promise<Outcome | undefined> {
  const joined = new (await import("./input/joined.ts")).JoinedInputs(session, inputs);
  const { job } = joined, { console, display } = session;
  try {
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
  argument: string,
  { shared, index, signal, writeError, release }: Turn<Brief>,
): Promise<Outcome | undefined> {
  const { settings, additions, inputCount, errorScreen } = shared;
  const absent = (): never => {
    throw new Error("Only the main thread has standard input and output");
  };
  const console = { stdin: absent, write: absent, writeError, signal, errorScreen };
  const display = new Display(console, settings);
  return await processInput({ settings, console, display, onlyCopies: new Set(), release }, {
    argument,
    action: await actionFor(settings, additions),
    place: { index, isLast: index === inputCount - 1 },
  });
}

/** Whether the inputs may be done in any order, and are enough work to share. */
async function areIndependent(settings: Settings, inputs: readonly string[]): Promise<boolean> {
  const { toStdout, sectorAlign, residualPlots, force, deleteInput, outputPrefix } = settings;
  // With -f, a link could lead one output over another whose input has just been deleted.
  if (toStdout || sectorAlign || residualPlots || force && deleteInput) return false;
  // The name of a part could be that of another input.
  if (force && isSplitting(settings)) return false;
  if (outputPrefix && !/[/\\]$/.test(outputPrefix)) return false;
  if (inputs.some((input) => input === "-" || isUrl(input) || isDescriptorPath(input))) {
    return false;
  }

  // An output is named after its input, so only inputs of one stem can meet at a file.
  const realOf = (path: string): Promise<string> => files.realpath(path).catch(() => path);
  const stemOf = async (path: string, input: string = path): Promise<string> => {
    const { folder, name } = splitPath(path);
    const mirror = outputPrefix?.concat(settings.subfolders?.get(input) ?? "");
    const stem = `${mirror ?? await realOf(folder || ".")}/${name.replace(/\.[^.]*$/, "")}`;
    return stem.normalize().toLowerCase();
  };
  const found = await Promise.all(inputs.map(async (path) => ({
    stats: await files.stat(path).catch(() => undefined),
    stems: new Set([await stemOf(path), await stemOf(await realOf(path), path)]),
  })));
  const stems = found.flatMap(({ stems }) => [...stems]);
  if (!settings.test && new Set(stems).size < stems.length) return false;
  if (found.some(({ stats }) => stats && !stats.isFile())) return false;
  return found.reduce((sum, { stats }) => sum + (stats?.size ?? 0), 0) >= WORTH_SHARING;
}
