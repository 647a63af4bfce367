/** The shapes in which a caller may hand over audio, and how each becomes bytes. */
import { isInstance, show, unwrapBuffer } from "../format/arguments.ts";
import { describeFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { packSamples, type SampleArray } from "../pcm/pack_samples.ts";
import { isPcmFormat } from "../pcm/pcm_format.ts";
import { formatOfWebAudio, isWebAudio, planesOf, type WebAudio } from "../pcm/web_audio.ts";
import type { LocalSource } from "../streams/seekable_source.ts";
import type { Source } from "../streams/source.ts";
import type { ReadOptions } from "./read_options.ts";

/**
 * Some or all of the input: its bytes, an `AudioBuffer` or an `AudioData`. With the `format` option
 * it may also be samples as numbers, in one array with the channels interleaved or in one array for
 * each channel. Integer arrays suit the default encoding, and float arrays `encoding: "float"`.
 *
 * @example
 * ```ts
 * import { encode, type EncoderInput } from "@flacstream/flacstream";
 *
 * const planar: EncoderInput = [new Float32Array(4800), new Float32Array(4800)];
 * encode(planar, {
 *   format: { sampleRate: 48000, channels: 2, bitsPerSample: 32, encoding: "float" },
 *   to: { bitsPerSample: 24 },
 * });
 * ```
 */
export type EncoderInput =
  | Uint8Array
  | ArrayBuffer
  | SampleArray
  | readonly SampleArray[]
  | WebAudio;

/** Where audio can come from: any source of bytes, an open file, all of it in memory, or a stream of its pieces. */
export type AudioSource =
  | Source
  | LocalSource
  | EncoderInput
  | ReadableStream<EncoderInput>
  | AsyncIterable<EncoderInput>;

/** `options`, with the format that `input` states of itself if the caller has given none. */
export function withFormatOf<Options extends ReadOptions>(
  input: unknown,
  options: Options,
): Options {
  if (options.format || !isWebAudio(input)) return options;
  const format = formatOfWebAudio(input);
  isPcmFormat(format, "The audio's format");
  return { ...options, format };
}

export function bytesOf(given: EncoderInput, options: ReadOptions): Uint8Array {
  const format = options.format ?? options.fallbackFormat;
  const input = unwrapBuffer(given);
  if (isInstance(input, Uint8Array)) return input;
  if (format && isWebAudio(input)) {
    const [was, is] = [format, formatOfWebAudio(input)].map(describeFormat);
    if (was === is) return packSamples(planesOf(input), format);
    throw new FlacError("format_changed", `The audio changes from ${was} to ${is}`);
  }
  if (format && (ArrayBuffer.isView(input) || Array.isArray(input))) {
    return packSamples(input, format);
  }
  throw new TypeError(
    "The input must be a Uint8Array, AudioBuffer or AudioData, or typed arrays of samples with " +
      `format, not ${show(input)}`,
  );
}

/** A source that is samples in memory becomes their bytes. Any other is given back as it is. */
export function sourceOf(source: AudioSource, options: ReadOptions): Source {
  const isSamples = ArrayBuffer.isView(source) || Array.isArray(source) || isWebAudio(source);
  return isSamples ? bytesOf(source as EncoderInput, options) : source as Source;
}
