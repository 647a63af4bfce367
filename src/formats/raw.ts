import { warnIgnored } from "../format/warning.ts";
import { layoutOf, type PcmFormat } from "../pcm/pcm_format.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import type { AudioEvent, AudioInputOptions } from "./input_format.ts";
import { kindOf, nameFormat } from "./recognise.ts";

/**
 * Reads input that is nothing but samples in `format`. The header comes before any input does.
 * `isGuess` says that the input is taken for such only because it was not recognised.
 */
export function* readRawPcm(
  input: ByteQueue,
  format: PcmFormat,
  options: AudioInputOptions & { isGuess?: boolean } = {},
): Parser<void, AudioEvent> {
  const layout = layoutOf(format, options.floatToBits);
  const stride = layout.bytesPerSample * layout.channels;
  const size = options.ignoreDeclaredLength ? 0 : options.inputSize ?? 0;
  yield { layout, totalSamples: Math.floor(size / stride) || undefined };
  // Every header starts with a letter. No block is shorter than the wait, so it holds up no frame.
  if ((yield* input.fill(1)) && input.bytes[0] > 0x40) yield* input.fill(12);
  // Samples may begin as MP3 and AAC do, and quiet µ-law often does.
  const isSuspect = options.isGuess && format.encoding !== "mulaw" && nameFormat(input.bytes);
  if (isSuspect || kindOf(input.bytes)) {
    const message =
      `The input starts with ${isSuspect || "a file"}'s header, which is encoded as ` +
      `audio${isSuspect ? "" : ": use fallbackFormat"}`;
    options.onWarning?.({ code: "header_as_audio", message, option: "fallbackFormat" });
  }
  yield* passSamples(input, { stride, end: Infinity });
  const { length: count, position: offset } = input;
  warnIgnored(options.onWarning, { count, offset, why: PARTIAL_SAMPLE });
}

/** Hands on whole samples of `stride` bytes, as they arrive, until `end` or the end of the input. */
export function* passSamples(
  input: ByteQueue,
  { stride, end }: { stride: number; end: number },
): Parser<void, Uint8Array> {
  while (input.position + stride <= end && (yield* input.fill(stride))) {
    const count = Math.min(input.length, end - input.position);
    yield input.take(count - count % stride);
  }
}

/** Why the bytes after the last whole sample are ignored. */
export const PARTIAL_SAMPLE = "less than a whole sample";
