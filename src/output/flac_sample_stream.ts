import type { FlacInputOptions } from "../decode/flac_info.ts";
import {
  checkRangeOptions,
  FLAC_INPUT_CHECKS,
  MEDIA_CHECKS,
  type MediaOptions,
  RANGE_CHECKS,
  type RangeOptions,
} from "./decode_options.ts";
import { DecodingStream, type Renderer } from "./decoder_core.ts";
import {
  SAMPLE_CHECKS,
  type SampleBlock,
  sampleBlockOf,
  type SampleOptions,
  type SampleTypes,
} from "./sample_block.ts";

/**
 * Decodes FLAC or Ogg FLAC to a block of samples for each frame, with an array for each channel.
 * Each block carries its format, so this stream goes on where the format changes.
 *
 * @example
 * ```ts
 * import { encode, FlacSampleStream } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 2, bitsPerSample: 16 };
 * const flac = new Response(encode(new Uint8Array(32000), { format }));
 *
 * const blocks = flac.body!.pipeThrough(new FlacSampleStream({ sampleType: "float32" }));
 * await blocks.pipeTo(new WritableStream({
 *   write({ firstSample, samples: [left, right] }) {
 *     console.log(firstSample, left[0], right[0]);
 *   },
 * }));
 * ```
 */
export class FlacSampleStream<Type extends keyof SampleTypes = "int32">
  extends DecodingStream<SampleBlock<Type>> {
  /** Creates a decoder for one stream. */
  constructor(options: SampleOptions<Type> & RangeOptions & FlacInputOptions & MediaOptions = {}) {
    checkRangeOptions(options, {
      ...SAMPLE_CHECKS,
      ...RANGE_CHECKS,
      ...FLAC_INPUT_CHECKS,
      ...MEDIA_CHECKS,
    });
    super(sampleRenderer(options.sampleType), options);
  }
}

/** Renders each piece of audio as a block. */
export function sampleRenderer<Type extends keyof SampleTypes>(
  type: Type | undefined,
): Renderer<SampleBlock<Type>> {
  return { render: (audio) => [sampleBlockOf(audio, type)] };
}
