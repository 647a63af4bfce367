import { isInstance, show, unwrapBuffer } from "../format/arguments.ts";
import type { FlacError } from "../format/error.ts";
import { packSamples, type SampleArray } from "../pcm/pack_samples.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import type { AudioEvent } from "../formats/input_format.ts";
import { readPcmContainer } from "../formats/iff/read_pcm.ts";
import { readRawPcm } from "../formats/raw.ts";
import { sniff } from "../formats/recognise.ts";
import { readFlacAudio } from "../formats/flac.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";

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

export function bytesOf(given: EncoderInput, options: EncodeOptions): Uint8Array {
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

/** The key of an option for the command: whether Ctrl-C has ended the input, maybe inside a frame. */
export const WAS_STOPPED: unique symbol = Symbol();

/** Reads the input with whichever reader it calls for. */
export function* readAudio(
  input: ByteQueue,
  options: EncodeOptions & { [WAS_STOPPED]?(): unknown },
): Parser<void, AudioEvent> {
  const { format, fallbackFormat, limits, onWarning, ignoreDeclaredLength } = options;
  const kind = format ? undefined : yield* sniff(input, fallbackFormat !== undefined);
  if (!kind) yield* readRawPcm(input, format ?? fallbackFormat!, { ...options, isGuess: !format });
  else if (kind === "pcm") yield* readPcmContainer(input, options);
  else {
    try {
      yield* readFlacAudio(input, { limits, onWarning, ignoreDeclaredLength });
    } catch (error) {
      if ((error as FlacError).code !== "truncated" || !options[WAS_STOPPED]?.()) throw error;
    }
  }
}
