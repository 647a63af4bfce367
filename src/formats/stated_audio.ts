/** What the formats have in common whose header describes uncompressed samples. */
import { formatOf } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { warnIgnored } from "../format/warning.ts";
import { isPcmFormat, layoutOf, type PcmFormat } from "../pcm/pcm_format.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import {
  type AudioDescription,
  type AudioInputOptions,
  type FormatEvent,
  PARTIAL_SAMPLE,
  passSamples,
} from "./input_format.ts";

/** Writers that cannot seek put all sorts of large numbers where a size belongs. */
export const SMALLEST_PLACEHOLDER = 1e9;

/** Refuses a format that FLAC cannot hold, which a file of the kind `name` states at `offset`. */
export function checkStatedFormat(
  format: PcmFormat,
  { name, offset }: { name: string; offset: number },
): void {
  try {
    isPcmFormat(format, "its format");
  } catch (error) {
    const { sampleRate, channels, bitsPerSample } = format;
    throw new FlacError(
      sampleRate && channels && bitsPerSample ? "unsupported" : "malformed",
      `FLAC cannot hold the ${name} audio described at byte ${offset}: ` +
        (error as Error).message.replace("format.", ""),
      { offset },
    );
  }
}

interface StatedAudio extends Pick<AudioDescription, "format" | "metadata"> {
  format: PcmFormat;
  /** The bytes that the header states, or `Infinity` if it leaves that open. */
  size: number;
  /** Hands on samples until it can tell where they end, in place of `size`, and gives that place. */
  findEnd?(stride: number): Parser<number, Uint8Array>;
  /** Whether `next`, the bytes after so much audio, are the start of something else. */
  isOver(next: Uint8Array): boolean;
}

/**
 * Describes the audio that starts the input, and hands it on. A recorder that is stopped leaves too
 * small a size, so the audio goes on past that unless something else begins there.
 */
export function* readStatedAudio(
  input: ByteQueue,
  { format, size, findEnd, isOver, ...described }: StatedAudio,
  { floatToBits, ignoreDeclaredLength, inputSize = 0, onWarning }: AudioInputOptions,
): Parser<void, FormatEvent> {
  const stored = layoutOf(format, floatToBits), stride = strideOf(stored);
  const statedEnd = input.position + size;
  const isBelieved = !ignoreDeclaredLength &&
    (size < SMALLEST_PLACEHOLDER || statedEnd <= inputSize);
  const totalSamples = isBelieved ? Math.floor(size / stride) : 0;
  yield {
    ...described,
    format: formatOf(stored),
    totalSamples,
    mayNameSpeakers: true,
    isCompressed: false,
    stored,
  };

  const end = findEnd ? yield* findEnd(stride) : statedEnd;
  yield* passSamples(input, { stride, end });
  const rest = end - input.position;
  // Enough for a byte of padding and the header of a chunk.
  if (rest < stride) yield* input.fill(rest + 13);
  const hasEnded = isOver(input.bytes.subarray(rest));
  if (!hasEnded) yield* passSamples(input, { stride, end: Infinity });
  const offset = input.position, count = input.take(hasEnded ? rest : stride).length;
  warnIgnored(onWarning, { count, offset, why: PARTIAL_SAMPLE });
}

/** The error for a file that another follows, which would be lost. */
export function secondFile({ position: offset }: ByteQueue): FlacError {
  const message = `A second file starts at byte ${offset}: encode each file by itself`;
  return new FlacError("unsupported", message, { offset });
}
