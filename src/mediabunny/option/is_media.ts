/** Tells a file for the media reader from one that the reader takes by itself. */
import type { FlacError } from "../../format/error.ts";
import { OGG_FLAC } from "../../formats/flac.ts";
import { lookUp } from "../../formats/recognise.ts";
import { skipLeader } from "../../metadata/id3v2.ts";
import { FIRST_PAGE, PAGE_HEADER_LENGTH } from "../../ogg/page.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { spells } from "../../streams/bytes.ts";
import { frameAt, HEADER_BYTES } from "../coded/frame_headers.ts";

/** Whether the input is MP4, Matroska, MP3, AAC, or Ogg with no FLAC in it. */
export function* isMedia(input: ByteQueue): Parser<boolean> {
  try {
    yield* skipLeader(input);
  } catch (error) {
    // It is for the reader to say that a tag is cut short.
    if ((error as FlacError).code === "truncated") return false;
    throw error;
  }
  const format = yield* lookUp(input);
  if (format === OGG_FLAC) return yield* lacksFlac(input);
  if (!format?.isMedia) return false;
  return input.position > 0 || input.bytes[0] !== 0xff || (yield* hasFrames(input));
}

/** Raw samples and the middle of a FLAC frame can spell one header of MP3 or AAC, but not a row. */
function* hasFrames(input: ByteQueue): Parser<boolean> {
  const first = frameAt(input.bytes, 0);
  for (let count = 0, at = 0; count < 3; count++) {
    if (!(yield* input.fill(at + HEADER_BYTES))) return count > 0;
    const frame = frameAt(input.bytes, at);
    if (!frame || frame.kind !== first!.kind) return count > 0 && spells(input.bytes, "TAG", at);
    at += frame.length;
  }
  return true;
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
