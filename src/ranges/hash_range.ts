import { checkOptions, isObject, isSignal } from "../format/arguments.ts";
import { openPlan } from "./build.ts";
import { type Hash, type RangeHash, type RangePlan, seal, unsealReport } from "./messages.ts";
import { readRange } from "./read_range.ts";
import { Md5 } from "../kernel/md5.ts";
import type { RangeSource } from "./source.ts";

/** The options of {@linkcode hashRange}. */
export interface HashRangeOptions {
  /** From `planRanges`. */
  plan: RangePlan;
  /** What the call for the range before gave. Without it, the first range is hashed. */
  previous?: RangeHash;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/**
 * Adds the next range to the MD5 of the audio. MD5 cannot be split, so these calls form a chain,
 * which needs nothing of `encodeRange` and can run beside it.
 */
export async function hashRange(
  source: RangeSource,
  options: HashRangeOptions,
): Promise<RangeHash> {
  checkOptions(options, { plan: isObject, previous: isObject, signal: isSignal });
  const plan = openPlan(options.plan), { signal } = options;
  const previous = options.previous && unsealReport<Hash>(options.previous, { plan, kind: "hash" });
  const index = previous ? previous.index + 1 : 0;
  if (index === plan.rangeCount) {
    throw new RangeError(`previous is the hash of range ${index - 1}, which is the last`);
  }
  const md5 = new Md5(previous?.state);
  const input = await readRange(source, {
    plan,
    index,
    signal,
    onRun: (pcm) => md5.update(pcm),
  });
  return seal<Hash>({
    plan: plan.id,
    index,
    input,
    after: (previous ?? plan).id,
    state: md5.save(),
  });
}
