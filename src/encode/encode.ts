import { sampleStride } from "../format/audio_format.ts";
import { bytesOf, type EncoderInput, withFormatOf } from "../reader/encoder_input.ts";
import { scanTagsIn } from "../reader/read_input_tags.ts";
import { concat } from "../streams/bytes.ts";
import { runCore } from "../streams/core.ts";
import { checkEncodeOptions, type EncodeOptions } from "./options/encode_options.ts";
import { Pipeline } from "./pipeline.ts";

/**
 * Encodes audio in memory, and returns a finalized file. FLAC input that decodes to more than
 * `limits.maxDecodedBytes` is refused: use a stream for that.
 *
 * @example
 * ```ts
 * import { encode } from "@flacstream/flacstream";
 *
 * const tone = Int16Array.from({ length: 8000 }, (_, i) => 9000 * Math.sin(i / 3));
 * const flac = encode(tone, { format: { sampleRate: 8000, channels: 1, bitsPerSample: 16 } });
 * console.log(`${tone.byteLength} bytes became ${flac.length}`);
 * ```
 */
export function encode(
  input: EncoderInput,
  options: EncodeOptions = {},
): Uint8Array<ArrayBuffer> {
  checkEncodeOptions(options);
  if (options.media) throw new TypeError("media needs an asynchronous call: use encodeTo");
  options = withFormatOf(input, options);
  const bytes = bytesOf(input, options);
  const { patchable = true, inputSize = bytes.length } = options;
  const tagChunks = scanTagsIn(bytes, options);
  const pipeline = new Pipeline({ ...options, patchable, inputSize, tagChunks });
  let decoded = 0;
  const parts = Array.from(runCore(pipeline.chunker, bytes), (event) => {
    pipeline.chunker.limitExpansion(
      "pcm" in event
        ? decoded += event.pcm.length
        : event.totalSamples * sampleStride(event.format),
    );
    return pipeline.encode(event);
  });
  const file = concat([...parts, pipeline.finish()]);
  if (patchable) file.set(pipeline.finalizer.result.header);
  return file;
}
