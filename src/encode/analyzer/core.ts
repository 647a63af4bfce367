import { sameFormat } from "../../format/audio_format.ts";
import { invalidPlan } from "../../format/check_plan.ts";
import { STEREO_MODES } from "../../format/subframe.ts";
import { type Coding, packCoding } from "../../kernel/coding_struct.ts";
import type { Address } from "../../kernel/exports.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { startJob } from "../../kernel/load.ts";
import { putPlanar } from "../../kernel/pcm.ts";
import { readPlan } from "../../kernel/subframe_struct.ts";
import { isEmptyStream, type PcmBlock, type PlannedBlock } from "../blocks.ts";
import { checkBlock, loadBlock, nameBlock, outOfRange } from "../load_block.ts";
import { type CodingOptions, resolveCoding } from "../options/coding_options.ts";

/** Whoever wrote a block may reuse its arrays, so the block that is passed on needs its own. */
function copyBlock(block: PcmBlock): PcmBlock {
  return { ...block, samples: block.samples.map((channel) => new Int32Array(channel)) };
}

/** Cuts a block into the frames that code it smallest. */
function splitBlock(kernel: Kernel, work: Address, block: PcmBlock): PcmBlock[] {
  const { samples, format } = block, length = samples[0].length;
  const { address, badIndex } = putPlanar(kernel, samples, format);
  if (badIndex >= 0) throw outOfRange(block, Math.floor(badIndex / format.channels));
  kernel.call.splitBlock(work, address, length);

  const pieces = [];
  for (let start = 0, end = 0; start < length; start = end) {
    end += kernel.call.frameLength(work, start);
    const firstSample = block.firstSample + start;
    const piece = { ...block, firstSample, samples: samples.map((all) => all.slice(start, end)) };
    if (start > 0) delete piece.stream;
    if (end < length) delete piece.md5;
    pieces.push(piece);
  }
  return pieces;
}

/** The second stage: finds the way to code each block. */
export class AnalyzerCore {
  readonly #options: CodingOptions;
  /** Settled by the format of the first block. */
  #settings: { coding: Coding; packed: Int32Array } | undefined;

  constructor(options: CodingOptions) {
    this.#options = options;
  }

  /** Plans a block as one frame or, with variable block sizes, as several. */
  plan(block: PcmBlock): PlannedBlock[] {
    if (isEmptyStream(block)) return [{ ...block, stereoMode: "independent", subframes: [] }];
    checkBlock(block);
    const { coding, packed } = this.#settingsFor(block);
    const kernel = startJob(), work = kernel.call.createWorkspace(kernel.putInts(packed));
    const isFixed = coding.minBlockSize === coding.maxBlockSize;
    return (isFixed ? [copyBlock(block)] : splitBlock(kernel, work, block)).map((piece) => {
      loadBlock(kernel, work, piece);
      const stereo = kernel.call.planFrame(work, piece.samples[0].length, false);
      const subframes = piece.samples.map((_, i) =>
        readPlan(kernel, kernel.call.planOf(work, stereo, i))
      );
      return { ...piece, stereoMode: STEREO_MODES[stereo], subframes };
    });
  }

  #settingsFor(block: PcmBlock): { coding: Coding; packed: Int32Array } {
    if (!this.#settings) {
      const coding = resolveCoding(this.#options, block.format);
      this.#settings = { coding, packed: packCoding(coding) };
    }
    const { coding } = this.#settings;
    if (sameFormat(block.format, coding) && block.samples[0].length <= coding.blockSize) {
      return this.#settings;
    }
    throw invalidPlan(
      nameBlock(block),
      "its format or size is not the stream's: give every stage the same options",
    );
  }
}
