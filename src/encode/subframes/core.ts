import { BitVec } from "../../bits/bit_vec.ts";
import { integerIn } from "../../format/arguments.ts";
import { MAX_BLOCK_SIZE } from "../../format/audio_format.ts";
import { checkAsData, checkPlans, invalidPlan } from "../../format/check_plan.ts";
import { STEREO_MODES, type SubframePlan } from "../../format/subframe.ts";
import { putShape } from "../../kernel/coding_struct.ts";
import { refuseMisfit, writePlans } from "../../kernel/given_plans.ts";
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

/**
 * The third stage: codes a block as its plans say. The residual is computed here, so no plan can
 * lose a sample.
 */
export function encodeSubframes(block: PlannedBlock): EncodedBlock {
  const { samples, subframes, ...rest } = block;
  if (isEmptyStream(block)) return { ...rest, blockSize: 0, bits: new BitVec() };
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
