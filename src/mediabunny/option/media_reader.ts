import { BufferSource, Input, Logging, LogLevel, MP4 } from "mediabunny";
import { checkOptions } from "../../format/arguments.ts";
import { isLimit } from "../../format/limits.ts";
import { type Codec, isCodecs } from "../../formats/codec.ts";
import type { MediaReader } from "../../reader/read_options.ts";
import { mediaFront } from "./media_front.ts";
import { trackOpener } from "../open_track.ts";

/** The options of {@linkcode mediaReader}. */
export interface MediaReaderOptions {
  /** The decoders to use, each from its own subpath. FLAC and PCM need none. */
  codecs?: readonly Codec[];
  /**
   * The most of a stream that is held for an MP4 whose index comes last. Bytes and a `Blob` can
   * seek, and are never held. Default: 64 MiB.
   */
  maxHeldBytes?: number;
}

/**
 * Makes the value of the `media` option, with which an asynchronous call also reads MP4, Matroska,
 * Ogg, MP3 and AAC files. It reads FLAC and PCM tracks by itself, and others through `codecs`.
 *
 * @example
 * ```ts
 * import { FlacEncoderStream } from "@flacstream/flacstream";
 * import { mediaReader } from "@flacstream/flacstream/mediabunny";
 *
 * const media = mediaReader();
 *
 * function flacOf(recording: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
 *   return recording.pipeThrough(new FlacEncoderStream({ media }));
 * }
 * ```
 */
export function mediaReader(options: MediaReaderOptions = {}): MediaReader {
  checkOptions(options, { codecs: isCodecs, maxHeldBytes: isLimit });
  const media = { BufferSource, Input, Logging, LogLevel, MP4 };
  return mediaFront(trackOpener({ ...options, media }));
}
