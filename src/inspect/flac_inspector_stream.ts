import type { Frame } from "../decode/flac_event.ts";
import type { FlacInputOptions } from "../decode/flac_info.ts";
import { isBoolean } from "../format/arguments.ts";
import {
  checkRangeOptions,
  FLAC_INPUT_CHECKS,
  RANGE_CHECKS,
  type RangeOptions,
} from "../output/decode_options.ts";
import { DecodingStream, type Renderer } from "../output/decoder_core.ts";
import { type InspectedFrame, inspectFrame } from "./inspected_frame.ts";

/** The options of {@linkcode FlacInspectorStream}. A range gives every frame that it touches. */
export interface InspectorOptions extends FlacInputOptions, RangeOptions {
  /** Includes each subframe's residual, or its samples if it is verbatim. Default: false. */
  residual?: boolean;
}

/**
 * Shows how each frame is coded. The frames are decoded too, so every check runs.
 *
 * @example
 * ```ts
 * import { encode, FlacInspectorStream } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = new Response(encode(new Uint8Array(16000), { format }));
 *
 * const frames = flac.body!.pipeThrough(new FlacInspectorStream());
 * await frames.pipeTo(new WritableStream({
 *   write(frame) {
 *     console.log(frame.offset, frame.header.blockSize, frame.subframes[0].type);
 *   },
 * }));
 * ```
 */
export class FlacInspectorStream extends DecodingStream<InspectedFrame> {
  /** Creates an inspector for one stream. */
  constructor(options: InspectorOptions = {}) {
    checkRangeOptions(options, { residual: isBoolean, ...RANGE_CHECKS, ...FLAC_INPUT_CHECKS });
    const { residual = false } = options;
    const renderer: Renderer<InspectedFrame> = {
      render: ({ whole }) => "bytes" in whole! ? [inspectFrame(whole as Frame, residual)] : [],
    };
    super(renderer, options);
  }
}
