/** Reads bits from a mirror image of the input. Reads past its end are the caller's to notice. */
import { allocate } from "../arena.ts";
import { mirror } from "../mirror.ts";

/** The address of the 64-bit word whose top byte is the input's first. */
export let firstWord: usize = 0;
/** In bits. */
export let position: i32 = 0;
export let limit: i32 = 0;

export function startReading(bytes: usize, length: i32, skipBits: i32): void {
  // A subframe's header is read whole before it is checked, and may run this far past the end.
  const overrun = 256;
  const image = allocate(overrun + length) + overrun;
  mirror(image, bytes + length, length);
  firstWord = image + length - 8;
  position = skipBits;
  limit = 8 * length;
}

/** @inline */
export function seek(bit: i32): void {
  position = bit;
}

/** Whether more bits have been read than there are. @inline */
export function overran(): bool {
  return position > limit;
}

/** The next 57 bits or more, at the top of a word. @inline */
export function peek(): u64 {
  return load<u64>(firstWord - (position >> 3)) << u64(position & 7);
}

/** `count` is at most 32. */
export function readBits(count: i32): u32 {
  const value = peek() >> 1 >> u64(63 - count);
  position += count;
  return u32(value);
}

/** `count` is at most 33. */
export function readSigned(count: i32): i64 {
  const value = count ? i64(peek()) >> i64(64 - count) : 0;
  position += count;
  return value;
}

/** Passes over zero bits up to a one bit or the end of the input, and returns how many. */
export function skipZeros(): i32 {
  const start = position;
  let run = 56;
  while (run == 56 && position < limit) {
    run = min(min(i32(clz(peek())), 56), limit - position);
    position += run;
  }
  return position - start;
}
