import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";

const HEADER_BYTES = 10;
const HAS_FOOTER = 0x10;

/** Passes over any ID3v2 tags, which some taggers put before the marker. `keep` sees their bytes. */
export function* skipId3v2(input: ByteQueue, keep?: (bytes: Uint8Array) => void): Parser {
  while ((yield* input.fill(3)) && spells(input.bytes, "ID3")) {
    if (!(yield* input.fill(HEADER_BYTES))) throw input.truncated("an ID3v2 tag");
    const { bytes } = input;
    let left = bytes.subarray(6, HEADER_BYTES).reduce((size, byte) => size << 7 | byte & 0x7f, 0);
    left += bytes[3] >= 4 && bytes[5] & HAS_FOOTER ? 2 * HEADER_BYTES : HEADER_BYTES;
    while (left > 0) {
      if (!(yield* input.fill(1))) throw input.truncated("an ID3v2 tag");
      const piece = input.take(left);
      keep?.(piece);
      left -= piece.length;
    }
  }
}
