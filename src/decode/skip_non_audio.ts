/** Passes over what lies among and after the frames: tags, and trailing junk. */
import { APE_HEADER_BYTES, apeLength, ID3V1_BYTES } from "../metadata/non_audio.ts";
import { type AudioFormat, sameFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { MAX_FRAME_HEADER_BYTES, readFrameHeader } from "../format/frame_header.ts";
import { skipId3v2 } from "../metadata/id3v2.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells, viewOf } from "../streams/bytes.ts";

/** An APE item's key follows the size of its value, and its flags. */
const APE_KEY_AT = 8;
const APE_MAX_KEY_BYTES = 255;

/**
 * Passes over an ID3v1, ID3v2 or APE tag, and returns true. If what starts as a tag does not end as
 * one, the answer is false though bytes have been consumed.
 */
export function* skipTag(input: ByteQueue): Parser<boolean> {
  // A frame may be shorter than any tag, and must not be held up by a wait for more.
  yield* input.fill(2);
  if (input.bytes[0] === 0xff && input.bytes[1] >> 1 === 0x7c) return false;
  yield* input.fill(3);
  if (spells(input.bytes, "TAG")) return yield* input.skip(ID3V1_BYTES);
  if (!spells(input.bytes, "ID3")) return yield* skipApe(input);
  try {
    yield* skipId3v2(input);
    return true;
  } catch (error) {
    if (error instanceof FlacError) return false;
    throw error;
  }
}

/** An APE tag need have no header, so it is known by items that lead up to a footer. */
function* skipApe(input: ByteQueue): Parser<boolean> {
  while (yield* input.fill(APE_HEADER_BYTES)) {
    const length = apeLength(input.bytes);
    if (length > 0) return yield* input.skip(length);
    const view = viewOf(input.bytes);
    if (view.getUint32(4, true) > 7) return false;
    const valueBytes = view.getUint32(0, true);
    let end = APE_KEY_AT;
    while ((yield* input.fill(end + 1)) && input.bytes[end] >= 0x20 && input.bytes[end] < 0x7f) {
      if (++end > APE_KEY_AT + APE_MAX_KEY_BYTES) return false;
    }
    if (end < APE_KEY_AT + 2 || input.bytes[end] !== 0) return false;
    yield* input.skip(end + 1 + valueBytes);
  }
  return false;
}

/** Whether a stream starts at `at`: the marker, and the header of a STREAMINFO block. */
export function startsStream(bytes: Uint8Array, at: number = 0): boolean {
  return spells(bytes, "fLaC", at) && (bytes[at + 4] & 0x7f) === 0 &&
    spells(bytes, "\0\0\x22", at + 5);
}

/**
 * Passes over what follows the audio. Returns true if it stopped at more FLAC: another stream, or a
 * frame header in `format`, which junk spells by chance about once in 8 GB.
 */
export function* skipTrailer(input: ByteQueue, format: AudioFormat): Parser<boolean> {
  while ((yield* input.fill(MAX_FRAME_HEADER_BYTES)) || input.length > 0) {
    const { bytes } = input;
    const end = input.ended ? bytes.length : bytes.length - MAX_FRAME_HEADER_BYTES + 1;
    let at = 0;
    while (at < end && !startsStream(bytes, at) && !startsFrame(bytes, at, format)) at++;
    input.take(at);
    if (at < end) return true;
  }
  return false;
}

function startsFrame(bytes: Uint8Array, at: number, format: AudioFormat): boolean {
  if (bytes[at] !== 0xff) return false;
  const header = readFrameHeader(bytes.subarray(at), format);
  return typeof header !== "string" && sameFormat(header, format);
}
