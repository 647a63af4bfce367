import { checkRangeOptions, DECODE_CHECKS, type DecodeOptions } from "./decode_options.ts";
import { DecodingStream, type Renderer } from "./decoder_core.ts";
import { PcmRenderer } from "./pcm_renderer.ts";

/**
 * Decodes FLAC or Ogg FLAC to WAV, another container or raw PCM. A frame's audio leaves as soon as
 * its last byte arrives. If the length is not known at the start, the header says so.
 *
 * @example
 * ```ts
 * import { encode, FlacDecoderStream } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = new Response(encode(new Uint8Array(16000), { format }));
 *
 * const decoder = new FlacDecoderStream();
 * const wav = flac.body!.pipeThrough(decoder);
 * console.log((await decoder.ready).format.sampleRate); // 8000
 * await new Response(wav).arrayBuffer();
 * console.log((await decoder.result).md5Status); // "matched"
 * ```
 */
export class FlacDecoderStream extends DecodingStream<Uint8Array<ArrayBuffer>> {
  /** Creates a decoder for one stream. */
  constructor(options: DecodeOptions = {}) {
    checkRangeOptions(options, DECODE_CHECKS);
    const renderer = new PcmRenderer(options, false) as Renderer<Uint8Array<ArrayBuffer>>;
    super(renderer, options);
  }
}
