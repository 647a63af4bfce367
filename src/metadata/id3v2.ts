import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";

const HEADER_BYTES = 10;
const HAS_FOOTER = 0x10;

/** The whole size of the ID3v2 tag that `input` is at, or 0 if there is none. Consumes nothing. */
export function* measureId3v2(input: ByteQueue): Parser<number> {
  if (!(yield* input.fill(3)) || !spells(input.bytes, "ID3")) return 0;
  if (!(yield* input.fill(HEADER_BYTES))) throw input.truncated("an ID3v2 tag");
  return id3v2Length(input.bytes);
}

/** The whole size of the ID3v2 tag whose header starts `bytes`. */
export function id3v2Length(bytes: Uint8Array): number {
  const size = bytes.subarray(6, HEADER_BYTES).reduce((size, byte) => size << 7 | byte & 0x7f, 0);
  return size + (bytes[3] >= 4 && bytes[5] & HAS_FOOTER ? 2 * HEADER_BYTES : HEADER_BYTES);
}

/** Passes over any ID3v2 tags, which some taggers put before the marker. */
export function* skipId3v2(input: ByteQueue): Parser {
  for (let size; (size = yield* measureId3v2(input)) > 0;) {
    if (!(yield* input.skip(size))) throw input.truncated("an ID3v2 tag");
  }
}
