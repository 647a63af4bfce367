import { warnIgnored, type WarningHandler } from "../../format/warning.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { PARTIAL_SAMPLE, passSamples } from "../input_format.ts";
import { type Dialect, dialectOf, paddingAfter, readChunkHeader } from "./dialect.ts";
import { findMarker, isTrailer, peek, startsWithMarker } from "./lookahead.ts";

/** The audio of one chunk, which starts at the input's position. */
interface AudioSpan {
  dialect: Dialect;
  /** The bytes of one sample of all channels. */
  stride: number;
  /** The size that the chunk declares for its audio. */
  size: number;
  /** The padding that is due after so much audio. */
  padding: number;
  /** Whether there is at least `size` of audio, so that it need not be searched for its end. */
  believed: boolean;
  /** Where the file header says that the file ends, or 0 if that is a placeholder. */
  fileEnd: number;
  onWarning?: WarningHandler;
}

/** The most zeros or text after a whole file that are taken for filler rather than audio. */
const MAX_FILLER = 4096;

/**
 * Hands on the samples of an audio chunk, and consumes its padding. The declared size is only a
 * claim: audio ends there if something else demonstrably begins, and otherwise it goes on.
 */
export function* readSamples(input: ByteQueue, span: AudioSpan): Parser<void, Uint8Array> {
  const { stride, size, dialect } = span;
  const start = input.position;
  const end = start + size;

  let rest: number | undefined;
  if (span.believed) yield* passSamples(input, { stride, end });
  else rest = yield* passUntilTrailer(input, { ...span, start, end });

  let padding = 0;
  if (rest === undefined) {
    rest = end - input.position;
    if (!(yield* input.fill(rest))) rest = input.length;
    else if (yield* endsAt(input, rest + span.padding, span)) padding = span.padding;
    else if (!span.padding || !(yield* endsAt(input, rest, span))) {
      rest = (yield* passUntilTrailer(input, { ...span, start, end: Infinity }))!;
    }
  }

  const offset = input.position;
  const isPadding = rest === paddingAfter(offset - start, dialect) &&
    input.bytes.subarray(0, rest).every((byte) => byte === 0);
  if (!isPadding) warnIgnored(span.onWarning, { count: rest, offset, why: PARTIAL_SAMPLE });
  yield* input.skip(rest + padding);
}

/** Whether what lies `at` bytes ahead, where the audio was declared to end, is not audio. */
function* endsAt(input: ByteQueue, at: number, span: AudioSpan): Parser<boolean> {
  const { dialect, fileEnd } = span;
  const bytes = yield* peek(input, at, dialect.chunkHeaderLength);
  const room = fileEnd - input.position - at - dialect.chunkHeaderLength;
  const chunk = readChunkHeader(bytes, dialect);
  // These two tests need no more than the header, so a chunk of any size passes unbuffered.
  if (chunk && (chunk.size || !room) && chunk.size <= room && span.believed) return true;
  if (chunk && startsWithMarker(bytes) && (span.believed || chunk.size <= room)) return true;
  if (yield* isTrailer(input, at, { dialect, isDue: span.believed || room === 0 })) return true;
  if (!span.believed) return false;

  for (let count = 0; count <= MAX_FILLER; count++) {
    const rest = yield* peek(input, at + count, 12);
    // Inside the file's declared size, only a scrap too short for a chunk is filler.
    if (rest.length === 0 || dialectOf(rest)) return room < 0;
    const [byte] = rest;
    if (byte > 126 || byte < 32 && byte !== 0 && byte !== 10 && byte !== 13) break;
  }
  return false;
}

/**
 * Hands on samples until a trailer or the end of the input, and returns the count of bytes left
 * before that. If it gets to `end` first, it returns nothing.
 */
function* passUntilTrailer(
  input: ByteQueue,
  { dialect, stride, start, end }: AudioSpan & { start: number; end: number },
): Parser<number | undefined, Uint8Array> {
  const fits = (index: number): boolean => {
    const offset = input.position + index - start;
    return offset % stride === 0 || offset % dialect.alignment === 0;
  };
  /** Buffered bytes that are known to be audio. */
  let clear = 0;
  while (input.position + clear < end) {
    if (!(yield* input.fill(clear + 1))) {
      if (clear >= stride) yield input.take(stride);
      return clear % stride;
    }
    const found = findMarker(input.bytes, { from: clear, fits });
    const suspect = found < input.length && input.position + found < end;
    clear = Math.min(found, end - input.position);
    if (clear >= stride) yield input.take(clear - clear % stride);
    clear %= stride;
    if (!suspect) continue;

    // The beginning of a marker is looked at again after each byte, so that audio is not held up.
    const whole = startsWithMarker(input.bytes.subarray(clear));
    if (!whole && !input.ended) yield* input.fill(input.length + 1);
    else if (whole && (yield* isTrailer(input, clear, { dialect }))) return clear;
    else clear++;
  }
  if (clear >= stride) yield input.take(clear - clear % stride);
}
