import { isInstance, show, unwrapBuffer } from "../format/arguments.ts";
import { packSamples, type SampleArray } from "../pcm/pack_samples.ts";
import type { ReadOptions } from "./read_options.ts";

/**
 * Some or all of the input: its bytes or, with the `format` option, its samples as numbers, in one
 * array with the channels interleaved or in one array for each channel. Integer arrays suit the
 * default encoding, and float arrays `encoding: "float"`.
 *
 * @example
 * ```ts
 * import { encode, type EncoderInput } from "@flacstream/flacstream";
 *
 * const planar: EncoderInput = [new Float32Array(4800), new Float32Array(4800)];
 * encode(planar, {
 *   format: { sampleRate: 48000, channels: 2, bitsPerSample: 32, encoding: "float" },
 *   floatToBits: 24,
 * });
 * ```
 */
export type EncoderInput = Uint8Array | ArrayBuffer | SampleArray | readonly SampleArray[];

export function bytesOf(given: EncoderInput, options: ReadOptions): Uint8Array {
  const format = options.format ?? options.fallbackFormat;
  const input = unwrapBuffer(given);
  if (isInstance(input, Uint8Array)) return input;
  if (format && (ArrayBuffer.isView(input) || Array.isArray(input))) {
    return packSamples(input, format);
  }
  throw new TypeError(
    `The input must be a Uint8Array, or typed arrays of samples with format, not ${show(input)}`,
  );
}
