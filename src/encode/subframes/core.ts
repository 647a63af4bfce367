import { BitVec } from "../../bits/bit_vec.ts";
import { integerIn } from "../../format/arguments.ts";
import { MAX_BLOCK_SIZE } from "../../format/audio_format.ts";
import { checkAsData, checkPlans, invalidPlan } from "../../format/check_plan.ts";
import { STEREO_MODES, type SubframePlan } from "../../format/subframe.ts";
import { putShape } from "../../kernel/coding_struct.ts";
import type { Address } from "../../kernel/exports.ts";
import { refuseMisfit, writePlans } from "../../kernel/given_plans.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { startJob } from "../../kernel/load.ts";
import { subframeBits, writePlan } from "../../kernel/subframe_struct.ts";
import { checkBlock, loadBlock, nameBlock } from "../load_block.ts";
import { type EncodedBlock, isEmptyStream, type PlannedBlock } from "../blocks.ts";

/** Decoders take an empty first partition, but RFC 9639 forbids writing one. */
function hasEmptyPartition(plan: SubframePlan, blockSize: number): boolean {
  if (plan.type !== "fixed" && plan.type !== "lpc") return false;
  const order = plan.type === "fixed" ? plan.order : plan.coefficients.length;
  return blockSize >> plan.rice.partitionOrder === order;
}

/** The bits of blocks that the analyzer has piped straight here. */
const codedAhead = new WeakMap<PlannedBlock, BitVec>();

/** Codes a block whose plans the kernel has just made, and still has with their residuals. */
export function encodeAhead(
  block: PlannedBlock,
  job: { kernel: Kernel; work: Address },
): void {
  const { kernel, work } = job, stereo = STEREO_MODES.indexOf(block.stereoMode);
  let bits = 0;
  for (let index = 0; index < block.subframes.length; index++) {
    kernel.call.measurePlan(work, stereo, index);
    bits += subframeBits(kernel, kernel.call.planOf(work, stereo, index));
  }
  const bytes = writePlans(kernel, { work, stereo, bits, subject: nameBlock(block) });
  codedAhead.set(block, BitVec.fromBytes(bytes, bits));
}

/**
 * The third stage: codes a block as its plans say. The residual is computed here, so no plan can
 * lose a sample.
 */
export function encodeSubframes(block: PlannedBlock): EncodedBlock {
  const { samples, subframes, ...rest } = block;
  if (isEmptyStream(block)) return { ...rest, blockSize: 0, bits: new BitVec() };
  const ahead = codedAhead.get(block);
  if (ahead) return { ...rest, blockSize: samples[0].length, bits: ahead };
  checkBlock(block);
  const subject = nameBlock(block);
  const { format, stereoMode } = rest, blockSize = samples[0].length;
  const { channels, bitsPerSample } = format;
  checkAsData(subject, () => {
    integerIn(1, MAX_BLOCK_SIZE)(blockSize, "its length");
    checkPlans(subframes, { channels, bitsPerSample, blockSize, stereoMode });
  });
  if (subframes.some((plan) => hasEmptyPartition(plan, blockSize))) {
    throw invalidPlan(subject, "a partition must be longer than the predictor");
  }

  const kernel = startJob();
  const work = kernel.call.createWorkspace(putShape(kernel, format, blockSize));
  const stereo = STEREO_MODES.indexOf(stereoMode);
  loadBlock(kernel, work, block);
  kernel.call.startBlock(work, blockSize, stereo);
  let bits = 0;
  for (const [index, plan] of subframes.entries()) {
    const address = kernel.call.planOf(work, stereo, index);
    writePlan(kernel, address, plan);
    refuseMisfit(kernel.call.applyPlan(work, stereo, index), `subframe ${index} of ${subject}`);
    bits += subframeBits(kernel, address);
  }
  return {
    ...rest,
    blockSize,
    bits: BitVec.fromBytes(writePlans(kernel, { work, stereo, bits, subject }), bits),
  };
}
