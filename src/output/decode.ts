import { isBytes, unwrapBuffer } from "../format/arguments.ts";
import { enforceLimit } from "../format/limits.ts";
import { concat } from "../streams/bytes.ts";
import { runCore } from "../streams/core.ts";
import { checkRangeOptions, DECODE_CHECKS, type DecodeOptions } from "./decode_options.ts";
import { DecoderCore, flacReading } from "./decoder_core.ts";
import { PcmRenderer } from "./pcm_renderer.ts";

/**
 * Decodes FLAC or Ogg FLAC in memory, to a WAV file or what `output` names. The header states the
 * true length. Output past `limits.maxDecodedBytes` is refused: use a stream for that.
 *
 * @example
 * ```ts
 * import { decode, encode } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = encode(new Uint8Array(16000), { format });
 *
 * const wav = decode(flac);
 * const secondHalf = decode(flac, { output: "raw", start: 4000 });
 * ```
 */
export function decode(
  input: Uint8Array | ArrayBuffer,
  options: DecodeOptions = {},
): Uint8Array<ArrayBuffer> {
  const flac = unwrapBuffer(input);
  isBytes(flac, "The input");
  checkRangeOptions(options, DECODE_CHECKS);
  if (options.media) throw new TypeError("media needs an asynchronous call: use decodeTo");
  const renderer = new PcmRenderer(options, true);
  const limit = { limits: options.limits, what: "The decoded audio" };
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (const chunk of runCore(new DecoderCore(renderer, flacReading(options)), flac)) {
    // The stated length lets the limit refuse a file early. In recovery mode it may itself be
    // wrong.
    if (!options.recover) enforceLimit("maxDecodedBytes", renderer.expectedBytes, limit);
    enforceLimit("maxDecodedBytes", length += chunk.length, limit);
    chunks.push(chunk);
  }
  const output = concat(chunks);
  if (renderer.correctedHeader) output.set(renderer.correctedHeader);
  return output;
}
