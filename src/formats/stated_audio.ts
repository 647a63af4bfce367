/** What the formats have in common whose header describes uncompressed samples. */
import { formatOf } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { warnIgnored } from "../format/warning.ts";
import { isPcmFormat, layoutOf, type PcmFormat } from "../pcm/pcm_format.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { fromLatin1, spells, toLatin1 } from "../streams/bytes.ts";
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

/** The first four bytes of a kind of file, and a test of its header that samples will not pass. */
export interface Signature {
  magic: string;
  header: RegExp;
}

interface StatedAudio extends Pick<AudioDescription, "format" | "metadata"> {
  format: PcmFormat;
  /** The bytes that the header states, or `Infinity` if it leaves that open. */
  size: number;
  /** Hands on samples until it can tell where they end, in place of `size`, and gives that place. */
  findEnd?(stride: number): Parser<number, Uint8Array>;
  /** How a file of its kind starts, which ends audio that no size vouches for. */
  signature: Signature;
  /** Whether `next`, the bytes after so much audio, are the start of something else. */
  isOver(next: Uint8Array): boolean;
}

/**
 * Describes the audio that starts the input, and hands it on. A recorder that is stopped leaves too
 * small a size, so the audio goes on past that unless something else begins there.
 */
export function* readStatedAudio(
  input: ByteQueue,
  { format, size, findEnd, signature, isOver, ...described }: StatedAudio,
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
  if (isBelieved) yield* passSamples(input, { stride, end });
  else yield* passOpenAudio(input, { stride, end, signature });
  const rest = end - input.position;
  // Enough for a byte of padding and the header of a chunk.
  if (rest < stride) yield* input.fill(rest + 13);
  const hasEnded = isOver(input.bytes.subarray(rest));
  if (!hasEnded) yield* passOpenAudio(input, { stride, end: Infinity, signature });
  const offset = input.position, count = input.take(hasEnded ? rest : stride).length;
  warnIgnored(onWarning, { count, offset, why: PARTIAL_SAMPLE });
}

interface OpenSpan {
  stride: number;
  end: number;
  signature: Signature;
  /** The bytes before a header that may be padding, and so are kept back. */
  padding?: number;
}

/** As `passSamples`, but it refuses to go on into another file. */
function* passOpenAudio(
  input: ByteQueue,
  span: OpenSpan,
): Parser<void, Uint8Array> {
  const offset = yield* passToHeader(input, span);
  if (offset !== undefined) throw secondFile(offset);
}

/** The bytes that a signature's test needs. */
const HEADER_BYTES = 24;

/**
 * Hands on whole samples until `end`, the end of the input or a header, and gives the header's place.
 * That may be any byte, since a recorder that is killed stops inside a sample.
 */
export function* passToHeader(
  input: ByteQueue,
  { stride, end, signature, padding = 0 }: OpenSpan,
): Parser<number | undefined, Uint8Array> {
  /** The input is audio at least up to here. */
  let clear = input.position;
  while (clear < end && (yield* input.fill(clear - input.position + 1))) {
    const found = findMagic(input.bytes, { magic: signature.magic, from: clear - input.position });
    const isSuspect = found < input.length;
    clear = Math.min(input.position + found, end);
    yield* passSamples(input, { stride, end: clear - padding });
    if (!isSuspect || clear === end) continue;
    const at = clear - input.position;
    yield* input.fill(at + HEADER_BYTES);
    if (signature.header.test(fromLatin1(input.bytes.subarray(at, at + HEADER_BYTES)))) {
      return clear;
    }
    clear++;
  }
  yield* passSamples(input, { stride, end: clear });
}

/** The index of `magic`, or of its beginning at the very end, or else the length. */
function findMagic(bytes: Uint8Array, { magic, from }: { magic: string; from: number }): number {
  const { length } = bytes, letters = new Uint8Array(256);
  for (const letter of toLatin1(magic)) letters[letter] = 1;
  // The magic has four bytes, so testing every fourth byte meets one of its letters.
  for (let probe = from + 3; probe < length + 3; probe += 4) {
    if (probe < length && !letters[bytes[probe]]) continue;
    for (let at = probe - 3; at <= probe && at < length; at++) {
      if (bytes[at] === magic.charCodeAt(0) && spells(bytes, magic.slice(0, length - at), at)) {
        return at;
      }
    }
  }
  return length;
}

/** The error for a file that another follows at `offset`, which would be lost. */
export function secondFile(offset: number): FlacError {
  const message = `A second file starts at byte ${offset}: encode each file by itself`;
  return new FlacError("unsupported", message, { offset });
}
