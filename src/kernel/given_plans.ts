/** Codes subframes by plans that may have come from anywhere. */
import { invalidPlan } from "../format/check_plan.ts";
import { Misfit, type Stereo } from "./abi.ts";
import type { Address } from "./exports.ts";
import type { Kernel } from "./kernel.ts";

const MISFITS: Record<Exclude<Misfit, Misfit.None>, string> = {
  [Misfit.NotConstant]: "it is constant, but the samples vary",
  [Misfit.BitsNotWasted]: "it wastes bits that are not zero",
  [Misfit.ResidualTooLarge]: "its residual does not fit 32 bits",
  [Misfit.EscapeTooNarrow]: "an escaped partition is too narrow for its residual",
  [Misfit.TooLong]: "it takes more than the 16 MiB that a frame may",
};

export function refuseMisfit(misfit: Misfit, subject: string): void {
  if (misfit !== Misfit.None) throw invalidPlan(subject, MISFITS[misfit]);
}

/** Writes the plans that have been applied in a workspace, `bits` in all. Gives a view of memory. */
export function writePlans(
  kernel: Kernel,
  plans: { work: Address; stereo: Stereo; bits: number; subject: string },
): Uint8Array {
  const address = kernel.call.writePlans(plans.work, plans.stereo);
  if (address === 0) refuseMisfit(Misfit.TooLong, plans.subject);
  return kernel.bytes.subarray(address, address + (plans.bits + 7 >> 3));
}
