import { forwardTo } from "../streams/paced_pair.ts";
import { DecoderCore, type DecodeResult, decoderPair } from "./decoder_core.ts";
import {
  checkRangeOptions,
  FLAC_INPUT_CHECKS,
  type FlacInputOptions,
  RANGE_CHECKS,
  type RangeOptions,
} from "./decode_options.ts";
import type { FlacInfo } from "../decode/flac_info.ts";
import {
  SAMPLE_CHECKS,
  type SampleBlock,
  type SampleOptions,
  sampleRenderer,
  type SampleTypes,
} from "./sample_block.ts";

/**
 * Decodes FLAC or Ogg FLAC to blocks of samples, an array for each channel. Each block carries its
 * format, so this stream goes on where the format changes.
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
  extends TransformStream<Uint8Array, SampleBlock<Type>> {
  /** The blocks, one for each frame. */
  override readonly readable: ReadableStream<SampleBlock<Type>>;
  /** Takes FLAC, in chunks of any size. */
  override readonly writable: WritableStream<Uint8Array>;
  /** The metadata, before the first audio. It needs no reader, and may be ignored. */
  readonly ready: Promise<FlacInfo>;
  /** Settles when the stream has ended and every check has run. It may be ignored. */
  readonly result: Promise<DecodeResult>;

  /** Creates a decoder for one stream. */
  constructor(options: SampleOptions<Type> & RangeOptions & FlacInputOptions = {}) {
    checkRangeOptions(options, { ...SAMPLE_CHECKS, ...RANGE_CHECKS, ...FLAC_INPUT_CHECKS });
    const pair = decoderPair(new DecoderCore(sampleRenderer(options.sampleType), options));
    super(forwardTo(pair));
    this.readable = pair.readable;
    this.writable = pair.writable;
    this.ready = pair.ready;
    this.result = pair.result;
  }
}
