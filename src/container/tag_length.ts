import { spells, viewOf } from "../streams/bytes.ts";

/** The bytes that {@linkcode tagLength} needs, where the input has them. */
export const TAG_LOOKAHEAD = 128;

/** The length of the ID3v2 tag whose 10-byte header starts `bytes`, or 0. */
function id3v2Length(bytes: Uint8Array): number {
  const digits = bytes.subarray(6, 10);
  const isTag = spells(bytes, "ID3") && bytes[3] < 5 && digits.length === 4;
  if (!isTag || digits.some((digit) => digit > 127)) return 0;
  const footer = bytes[5] & 0x10 ? 10 : 0;
  return 10 + digits.reduce((size, digit) => size * 128 + digit, 0) + footer;
}

/** The length of the ID3 or APE tag that starts `bytes`, or 0. Taggers add them to any file. */
export function tagLength(bytes: Uint8Array): number {
  if (spells(bytes, "APETAGEX") && bytes.length >= 32) {
    const isHeader = bytes[23] & 0x20;
    return 32 + (isHeader ? viewOf(bytes).getUint32(12, true) : 0);
  }
  if (spells(bytes, "TAG") && bytes.length >= 128) {
    // Three letters prove little, but title, artist, album and year hold no control codes.
    return bytes.subarray(3, 97).some((byte) => byte > 0 && byte < 9) ? 0 : 128;
  }
  return id3v2Length(bytes);
}
