import { formatOf } from "../format/audio_format.ts";
import { warnIgnored } from "../format/warning.ts";
import { layoutOf, type PcmFormat } from "../pcm/pcm_format.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import {
  type AudioInputOptions,
  type FormatEvent,
  PARTIAL_SAMPLE,
  passSamples,
} from "./input_format.ts";
import { findFormat } from "./table.ts";

/**
 * Reads input that is nothing but samples in `format`. The description comes before any input does.
 * `isGuess` says that the input is taken for such only because it was not recognised.
 */
export function* readRawPcm(
  input: ByteQueue,
  format: PcmFormat,
  options: AudioInputOptions & { isGuess?: boolean } = {},
): Parser<void, FormatEvent> {
  const stored = layoutOf(format, options.floatToBits), stride = strideOf(stored);
  const size = options.ignoreDeclaredLength ? 0 : options.inputSize ?? 0;
  const totalSamples = Math.floor(size / stride);
  yield { format: formatOf(stored), totalSamples, metadata: [], isCompressed: false, stored };
  // Every file header starts with a letter. Waiting for 12 bytes delays no frame, since even the
  // smallest block is longer.
  if ((yield* input.fill(1)) && input.bytes[0] > 0x40) yield* input.fill(12);
  // Samples may begin as MP3 and AAC do, and quiet µ-law often does.
  const found = findFormat(input.bytes);
  if (found?.read || found && options.isGuess && format.encoding !== "mulaw") {
    const message = options.isGuess
      ? `The input starts with ${found.name}'s header, which is encoded as audio`
      : "The input starts with a file's header, which is encoded as audio: use fallbackFormat";
    options.onWarning?.({ code: "header_as_audio", message, option: "fallbackFormat" });
  }
  yield* passSamples(input, { stride, end: Infinity });
  const { length: count, position: offset } = input;
  warnIgnored(options.onWarning, { count, offset, why: PARTIAL_SAMPLE });
}
