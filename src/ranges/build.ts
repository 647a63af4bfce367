/**
 * Keeps a job within one build. Another may code the same audio in other bytes or other blocks, and
 * a deployment can change the build between any two steps.
 */
import type { StreamStart } from "../encode/blocks.ts";
import { resolveCoding } from "../encode/options/coding_options.ts";
import { WriterCore } from "../encode/writer/core.ts";
import type { WarningHandler } from "../format/warning.ts";
import { packCoding } from "../kernel/coding_struct.ts";
import { KERNEL_TEXT } from "../kernel/generated/kernel_text.ts";
import { checksum, checksumOfJson } from "./checksum.ts";
import { mismatch, type Plan, type RangePlan, unseal } from "./messages.ts";

type Recipe = Pick<Plan, "stream" | "options">;

/**
 * A kernel that makes just the frames of a released one goes by that one's checksum, so that jobs
 * outlive the upgrade. A kernel that is not listed here takes no plan but its own.
 */
const SAME_FRAMES_AS: Record<string, string> = { "46336cc55a30ff62": "575dcecafcf97b7f" };

let kernelChecksum: string | undefined;

/** The chunker's first event, with the settings that this build gives the options. */
export function startOf({ stream, options }: Recipe): StreamStart {
  return { ...stream, coding: resolveCoding(options, stream.format) };
}

/** A checksum of all that decides the frames, beside the audio. */
export function framesBuild(recipe: Recipe): string {
  kernelChecksum ??= checksumOfJson(KERNEL_TEXT);
  const kernel = SAME_FRAMES_AS[kernelChecksum] ?? kernelChecksum;
  return checksumOfJson([kernel, ...packCoding(startOf(recipe).coding)]);
}

/** A checksum of the header's layout, on which the position of every frame depends. */
export function headerBuild(recipe: Recipe, onWarning?: WarningHandler): string {
  const { finalizer } = new WriterCore(startOf(recipe), { ...recipe.options, onWarning });
  return checksum(finalizer.firstHeader);
}

/** Throws unless `given` is whole, and this build makes the frames that its planner would. */
export function openPlan(given: RangePlan): Plan {
  const plan = unseal<Plan>(given, "The plan");
  if (!plan.build) throw new TypeError("The plan must be from planRanges");
  if (plan.build.frames !== framesBuild(plan)) throw otherBuild();
  return plan;
}

export function otherBuild(): Error {
  return mismatch("The plan is from another build of flacstream, whose output differs: plan again");
}
