import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";

const HEADER_BYTES = 10;
const HAS_FOOTER = 0x10;

/** The whole size of the ID3v2 tag that `input` is at, or 0 if there is none. Consumes nothing. */
function* measureId3v2(input: ByteQueue): Parser<number> {
  if (!(yield* input.fill(3)) || !spells(input.bytes, "ID3")) return 0;
  if (!(yield* input.fill(HEADER_BYTES))) throw input.truncated("an ID3v2 tag");
  return id3v2Length(input.bytes);
}

/** The whole size of the ID3v2 tag whose header starts `bytes`. */
export function id3v2Length(bytes: Uint8Array): number {
  const size = bytes.subarray(6, HEADER_BYTES).reduce((size, byte) => size << 7 | byte & 0x7f, 0);
  return size + (bytes[3] >= 4 && bytes[5] & HAS_FOOTER ? 2 * HEADER_BYTES : HEADER_BYTES);
}

/**
 * The size of the next piece of what may precede a file's own first byte, or 0: an ID3v2 tag or, after
 * one, zeros, since some taggers leave their padding out of the size. Consumes nothing.
 */
export function* measureLeader(input: ByteQueue): Parser<number> {
  if (input.position === 0 || !(yield* input.fill(1)) || input.bytes[0] !== 0) {
    return yield* measureId3v2(input);
  }
  const zeros = input.bytes.findIndex((byte) => byte !== 0);
  return zeros < 0 ? input.length : zeros;
}

/** Sees the `size` bytes that are about to be passed over, and consumes none. */
type Look = (input: ByteQueue, size: number) => Parser;

function* skipAll(input: ByteQueue, measure: typeof measureId3v2, look?: Look): Parser {
  for (let size; (size = yield* measure(input)) > 0;) {
    if (look) yield* look(input, size);
    if (!(yield* input.skip(size))) throw input.truncated("an ID3v2 tag");
  }
}

/** Passes over ID3v2 tags. */
export function skipId3v2(input: ByteQueue): Parser {
  return skipAll(input, measureId3v2);
}

/** At the start of the input, passes over ID3v2 tags and their padding. */
export function skipLeader(input: ByteQueue, look?: Look): Parser {
  return skipAll(input, measureLeader, look);
}
