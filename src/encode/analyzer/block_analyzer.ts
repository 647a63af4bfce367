import type { PcmBlock, PlannedBlock } from "../blocks.ts";
import { checkEncodeOptions, type EncodeOptions } from "../options/encode_options.ts";
import { AnalyzerCore } from "./core.ts";

/**
 * The second stage: chooses each block's stereo mode, predictors and Rice parameters, as plain data
 * that a later stage may read or change. At level 9 it may also cut a block up.
 *
 * @example
 * ```ts
 * import { BlockAnalyzer, PcmChunker } from "@flacstream/flacstream";
 *
 * const options = { format: { sampleRate: 8000, channels: 1, bitsPerSample: 16 } };
 * const tone = Int16Array.from({ length: 8000 }, (_, i) => 9000 * Math.sin(i / 3));
 * const plans = new Blob([tone]).stream()
 *   .pipeThrough(new PcmChunker(options))
 *   .pipeThrough(new BlockAnalyzer(options));
 * await plans
 *   .pipeTo(new WritableStream({ write: ({ subframes }) => console.log(subframes[0].type) }));
 * ```
 */
export class BlockAnalyzer extends TransformStream<PcmBlock, PlannedBlock> {
  /** Give every stage the same options. */
  constructor(options: EncodeOptions = {}) {
    checkEncodeOptions(options);
    const core = new AnalyzerCore({ ...options });
    super({
      transform(block, controller): void {
        for (const planned of core.plan(block)) controller.enqueue(planned);
      },
    });
  }
}
