/** The kernel's exports. kernel/exports.ts gives their types to the wrappers. */
export { allocate, resetArena } from "./arena.ts";
export { takePeak } from "./clipping.ts";
export { crc16 } from "./crc.ts";
export { finishHash, startHash } from "./md5.ts";
export {
  deinterleave,
  findOverflow,
  fromCanonical,
  interleave,
  toCanonical,
  toFloats,
  unpack,
} from "./pcm.ts";

export { createFrame, frameStored, frameSubframe } from "./decode/frame.ts";
export { parseFrame } from "./decode/parse.ts";
export { restoreFrame } from "./decode/restore.ts";

export { encodeFrames } from "./encode/encode_frames.ts";
export { applyPlan, applyValues, planOf, startBlock, writePlans } from "./encode/given_plans.ts";
export { planFrame } from "./encode/analyze/plan_frame.ts";
export { frameLength, splitBlock } from "./encode/analyze/split_block.ts";
export { createWorkspace, samplesOf } from "./encode/workspace.ts";
export { writeFooter, writeHeader } from "./encode/write_frame.ts";

export { mix, mixFloats } from "./transcode/mix.ts";
export { resample } from "./transcode/resample.ts";

export { filterEnergy, largestMagnitude } from "./loudness.ts";
