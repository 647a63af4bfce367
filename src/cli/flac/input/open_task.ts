/** Opens what a task reads, be it one input or several that are joined, and closes it again. */
import { Display } from "../display/display.ts";
import { modeOf } from "../flags/settings.ts";
import { type Command, Job, type Session, type Task, type Wanted } from "../job.ts";
import { type Audio, enterContainer, openAudio } from "./audio.ts";
import { Input } from "./input.ts";
import { isUrl, openOrigin } from "./origin.ts";
import { asRecording } from "./recording.ts";

/** Runs `use` on the task's job. Inputs that are joined come as `audio`, in place of the job's own. */
export async function withJob<Result>(
  session: Session,
  task: Task,
  use: (job: Job, audio?: Audio) => Promise<Result>,
): Promise<Result> {
  const { settings, console } = session, { argument } = task;
  if (task.joined) return await (await import("./joined.ts")).withJoined(session, task, use);
  let origin = await openOrigin(argument, console);
  const isPipe = !origin.stats && !isUrl(argument);
  if (isPipe && modeOf(settings) === "encode") origin = asRecording(origin, console);
  const job = new Job(session, { task, input: new Input(origin) });
  try {
    if (!task.isCopied) await enterContainer(job);
    return await use(job);
  } finally {
    if (isPipe) console.deferInterrupt?.();
    await job.input.origin.close();
  }
}

/** Gives what `see` makes of an input's header. Warnings are left for the reading that follows. */
export function lookAt<Result>(
  { settings, console }: Command,
  wanted: Wanted,
  see: (job: Job, audio: Audio) => Result,
): Promise<Result> {
  const quiet: Session = {
    settings: { ...settings, warningsAreErrors: false },
    console,
    display: new Display(console, { shows: "nothing" }),
    inputFiles: new Set(),
  };
  const task = { size: 0, stem: "", outputs: [], ...wanted };
  return withJob(quiet, task, async (job, audio) => see(job, audio ?? await openAudio(job)));
}
