/** Tells audio from what may follow it, without consuming either. */
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { TAG_LOOKAHEAD, tagLength } from "../tag_length.ts";
import { type Dialect, dialectOf, paddingAfter, readChunkHeader } from "./dialect.ts";
import { startsWithMarker } from "./markers.ts";

/** The most that is held back while it is in doubt. */
const MAX_LOOKAHEAD = 1 << 24;
/** So many chunks in a row are no accident. The bound also keeps each look short. */
const CONVINCING_RUN = 4;

/** The bytes from `at` on, once there are `count` of them or the input has ended. */
export function* peek(input: ByteQueue, at: number, count: number): Parser<Uint8Array> {
  yield* input.fill(at + count);
  return input.bytes.subarray(at);
}

/** How many of the `due` bytes of padding at the start of `bytes` were in fact written. */
export function paddingIn(bytes: Uint8Array, due: number, dialect: Dialect): number {
  if (due === 0 || bytes[0] === 0 || startsWithMarker(bytes.subarray(due))) {
    return Math.min(due, bytes.length);
  }
  return readChunkHeader(bytes, dialect) || tagLength(bytes) ? 0 : Math.min(due, bytes.length);
}

/** Whether a run of chunks and tags leads from `at` to the end of the input, or to another file. */
export function* isTrailer(input: ByteQueue, at: number, dialect: Dialect): Parser<boolean> {
  for (let run = 0; run < CONVINCING_RUN; run++) {
    let bytes = yield* peek(input, at, dialect.chunkHeaderLength + 4);
    if (bytes.length === 0 || dialectOf(bytes)) return true;
    if (startsWithMarker(bytes)) bytes = yield* peek(input, at, TAG_LOOKAHEAD);
    const tag = tagLength(bytes);
    const chunk = tag ? undefined : readChunkHeader(bytes, dialect);
    if (!tag && !chunk) return false;
    // Two loud samples and then silence look like an empty chunk.
    if (chunk?.size === 0 && run === 0 && !startsWithMarker(bytes)) return false;
    at += chunk ? dialect.chunkHeaderLength + chunk.size : tag;
    if (at > MAX_LOOKAHEAD || !(yield* input.fill(at))) return false;
    const due = chunk ? paddingAfter(chunk.size, dialect) : 0;
    if (due) at += paddingIn(yield* peek(input, at, TAG_LOOKAHEAD), due, dialect);
  }
  return true;
}
