/** Measures the ID3 and APE tags that taggers add to any kind of file. */
import { id3v2Length } from "./id3v2.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells, viewOf } from "../streams/bytes.ts";

export const ID3V1_BYTES = 128;
/** Of a header and of a footer, which are laid out alike. */
export const APE_HEADER_BYTES = 32;
const APE_IS_HEADER = 1 << 29;

/** The bytes that {@linkcode tagLength} needs, where the input has them. */
export const TAG_LOOKAHEAD = ID3V1_BYTES;

/**
 * The length of the ID3 or APE tag that starts `bytes`, or 0. Taggers add them to any file. The
 * test is strict, since the bytes may as well be samples.
 */
export function tagLength(bytes: Uint8Array): number {
  if (spells(bytes, "TAG") && bytes.length >= ID3V1_BYTES) {
    // Three letters prove little, but title, artist, album and year hold no control codes.
    return bytes.subarray(3, 97).some((byte) => byte > 0 && byte < 9) ? 0 : ID3V1_BYTES;
  }
  if (!spells(bytes, "ID3")) return apeLength(bytes);
  // The version is at most 4, and each of the size's four bytes holds seven bits.
  return bytes[3] < 5 && [6, 7, 8, 9].every((at) => bytes[at] < 128) ? id3v2Length(bytes) : 0;
}

/** Passes over the tag that {@linkcode tagLength} finds at the start of `input`, if it finds one. */
export function* skipSureTag(input: ByteQueue): Parser<boolean> {
  yield* input.fill(TAG_LOOKAHEAD);
  const length = tagLength(input.bytes);
  yield* input.skip(length);
  return length > 0;
}

/** The length of the APE tag whose header starts `bytes`, or of the footer that does, or 0. */
export function apeLength(bytes: Uint8Array): number {
  if (!spells(bytes, "APETAGEX") || bytes.length < APE_HEADER_BYTES) return 0;
  const view = viewOf(bytes);
  const isHeader = view.getUint32(20, true) & APE_IS_HEADER;
  return APE_HEADER_BYTES + (isHeader ? view.getUint32(12, true) : 0);
}
