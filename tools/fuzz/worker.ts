/** Runs cases on a thread of its own, which can be ended if one never returns. */
/// <reference lib="deno.worker" />
import type { Job, Report } from "./run_target.ts";
import { type Outcomes, type Target, Trial } from "./trial.ts";

self.onmessage = async ({ data: job }: MessageEvent<Job>): Promise<void> => {
  const { fuzz }: { fuzz: Target } = await import(job.module);
  const outcomes: Outcomes = {}, end = performance.now() + 1000 * job.seconds;
  let find: Report["find"];
  for (let count = 0; !find && count < job.cases && performance.now() < end; count++) {
    Atomics.store(job.started, 0, count + 1);
    const seed = job.seed + count, trial = new Trial(seed, outcomes);
    try {
      await fuzz(trial);
    } catch (error) {
      find = { seed, error: (error as Error)?.stack ?? String(error), input: trial.input };
    }
    // Unhandled rejections are noticed only once the event loop turns.
    if (count % 256 === 0) await new Promise((resolve) => setTimeout(resolve));
  }
  setTimeout(() => self.postMessage({ outcomes, find }));
};
