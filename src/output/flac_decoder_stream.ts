import { forwardTo } from "../streams/paced_pair.ts";
import { DecoderCore, type DecodeResult, decoderPair } from "./decoder_core.ts";
import { checkRangeOptions, DECODE_CHECKS, type DecodeOptions } from "./decode_options.ts";
import type { FlacInfo } from "../decode/flac_info.ts";
import { PcmRenderer } from "./pcm_renderer.ts";
import type { Renderer } from "./renderer.ts";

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
export class FlacDecoderStream extends TransformStream<Uint8Array, Uint8Array<ArrayBuffer>> {
  /** The decoded bytes. */
  override readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Takes FLAC, in chunks of any size. */
  override readonly writable: WritableStream<Uint8Array>;
  /** The metadata, before the first audio. It needs no reader, and may be ignored. */
  readonly ready: Promise<FlacInfo>;
  /** Settles when the stream has ended and every check has run. It may be ignored. */
  readonly result: Promise<DecodeResult>;

  /** Creates a decoder for one stream. */
  constructor(options: DecodeOptions = {}) {
    checkRangeOptions(options, DECODE_CHECKS);
    const renderer = new PcmRenderer(options, false) as Renderer<Uint8Array<ArrayBuffer>>;
    const pair = decoderPair(new DecoderCore(renderer, options));
    super(forwardTo(pair));
    this.readable = pair.readable;
    this.writable = pair.writable;
    this.ready = pair.ready;
    this.result = pair.result;
  }
}
