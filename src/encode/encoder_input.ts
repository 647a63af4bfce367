import { show } from "../format/arguments.ts";
import { packSamples, type Samples } from "../pcm/pack_samples.ts";
import type { EncodeOptions } from "./encode_options.ts";

/** Some or all of the input: its bytes or, with the `format` option, its samples as numbers. */
export type EncoderInput = Uint8Array | Samples;

export function bytesOf(input: EncoderInput, { format }: EncodeOptions): Uint8Array {
  if (input instanceof Uint8Array) return input;
  if (format && (ArrayBuffer.isView(input) || Array.isArray(input))) {
    return packSamples(input, format);
  }
  throw new TypeError(
    `The input must be a Uint8Array, or typed arrays of samples with format, not ${show(input)}`,
  );
}
