/** Tells a file for the media reader from one that the reader takes by itself. */
import type { FlacError } from "../../format/error.ts";
import { OGG_FLAC } from "../../formats/flac.ts";
import { lookUp } from "../../formats/recognise.ts";
import { skipLeader } from "../../metadata/id3v2.ts";
import { FIRST_PAGE, PAGE_HEADER_LENGTH } from "../../ogg/page.ts";
import type { ReaderOptions } from "../../reader/read_options.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { spells } from "../../streams/bytes.ts";
import { frameAt, HEADER_BYTES } from "../coded/frame_headers.ts";

/** Whether the input is MP4, Matroska, MP3, AAC, or Ogg with no FLAC in it. */
export function* isMedia(
  input: ByteQueue,
  { fallbackFormat }: Pick<ReaderOptions, "fallbackFormat"> = {},
): Parser<boolean> {
  try {
    yield* skipLeader(input);
  } catch (error) {
    // It is for the reader to say that a tag is cut short.
    if ((error as FlacError).code === "truncated") return false;
    throw error;
  }
  const format = yield* lookUp(input);
  if (format === OGG_FLAC) return yield* lacksFlac(input);
  if (format && !format.isMedia) return false;
  if (format && (input.position > 0 || input.bytes[0] !== 0xff)) return true;
  if (format && (yield* framesFrom(input, 0)) !== "none") return true;
  // A search would hold up raw samples, and a steady tone could spell the same header in a row.
  return !fallbackFormat && (yield* startsInsideFrame(input));
}

/**
 * Raw samples and the middle of a FLAC frame can spell one header of MP3 or AAC, but not a row of
 * three. A row is short if the audio ends first.
 */
function* framesFrom(input: ByteQueue, at: number): Parser<"row" | "short row" | "none"> {
  const first = frameAt(input.bytes, at);
  for (let count = 0; count < 3; count++) {
    const hasEnded = !(yield* input.fill(at + HEADER_BYTES)), frame = frameAt(input.bytes, at);
    if (!frame || frame.kind !== first!.kind) {
      return count > 0 && (hasEnded || spells(input.bytes, "TAG", at)) ? "short row" : "none";
    }
    at += frame.length;
  }
  return "row";
}

/** No frame of MP3 is longer, nor any of AAC at the bit rates of a broadcast. */
const LONGEST_FRAME = 2881;

/** A recording of a radio stream starts wherever the server happened to be. */
function* startsInsideFrame(input: ByteQueue): Parser<boolean> {
  for (let at = 1; at < LONGEST_FRAME && (yield* input.fill(at + HEADER_BYTES)); at++) {
    if (frameAt(input.bytes, at) && (yield* framesFrom(input, at)) === "row") return true;
  }
  return false;
}

/** Each stream of an Ogg file opens with a page that names its codec, before any other page. */
function* lacksFlac(input: ByteQueue): Parser<boolean> {
  let streams = 0;
  while ((yield* input.fill(PAGE_HEADER_LENGTH)) && input.bytes[5] & FIRST_PAGE) {
    const start = PAGE_HEADER_LENGTH + input.bytes[PAGE_HEADER_LENGTH - 1];
    yield* input.fill(start + 5);
    if (!spells(input.bytes, "OggS") || spells(input.bytes, "\x7fFLAC", start)) return false;
    if (spells(input.bytes, "fLaC", start)) return false;
    const sizes = input.bytes.subarray(PAGE_HEADER_LENGTH, start);
    yield* input.skip(sizes.reduce((sum, size) => sum + size, start));
    streams++;
  }
  return streams > 0;
}
