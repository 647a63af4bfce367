/** Takes a block, which may have been through a user's own stage, into the kernel. */
import { integerIn, isInstance, isObject, oneOf, satisfying } from "../format/arguments.ts";
import { checkFormat } from "../format/audio_format.ts";
import { checkAsData, checkLength } from "../format/check_plan.ts";
import { FlacError } from "../format/error.ts";
import type { Address } from "../kernel/exports.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { PcmBlock } from "./blocks.ts";

/** How errors name a block. */
export function nameBlock(block: { firstSample: number }): string {
  return `the block at sample ${block?.firstSample}`;
}

/** Throws unless `block` has the shape of one. */
export function checkBlock(block: PcmBlock): void {
  checkAsData(nameBlock(block), () => {
    isObject(block, "block");
    const { format, samples } = block;
    checkFormat(format, "format");
    checkLength(samples, { name: "samples", length: format.channels });
    for (const [index, channel] of samples.entries()) {
      satisfying("an Int32Array", (value) => isInstance(value, Int32Array))(
        channel,
        `samples[${index}]`,
      );
      oneOf(samples[0].length)(channel.length, `samples[${index}].length`);
    }
    integerIn(1)(samples[0].length, "samples[0].length");
  });
}

/** Copies the samples of a checked block into a workspace. Throws if one does not fit its depth. */
export function loadBlock(kernel: Kernel, work: Address, block: PcmBlock): void {
  const depth = block.format.bitsPerSample;
  for (const [channel, samples] of block.samples.entries()) {
    const address = kernel.call.samplesOf(work, channel);
    kernel.ints.set(samples, address >> 2);
    const index = kernel.call.findOverflow(address, samples.length, depth);
    if (index >= 0) throw outOfRange(block, index);
  }
}

/** The error for sample `index` of a block. */
export function outOfRange({ firstSample, format }: PcmBlock, index: number): FlacError {
  const sample = firstSample + index;
  const message = `Sample ${sample} does not fit ${format.bitsPerSample} bits`;
  return new FlacError("sample_out_of_range", message, { sample });
}
