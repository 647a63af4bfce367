import { Outcome } from "../../abi.ts";
import { at, set } from "../access.ts";
import { firstWord, limit, position, readBits, seek, skipZeros } from "./bit_reader.ts";
import type { Cursor } from "./cursor.ts";

/** Stores the value of the code at the top of `word`, and returns the code's length. @inline */
function readCode(word: u64, k: u64, target: usize, offset: usize): u64 {
  const zeros = clz(word), length = zeros + (k + 1);
  // The code's top bit is the one that ends the zeros, and is worth one zero.
  store<u32>(target + offset, u32((word >> -length) + ((zeros - 1) << k)));
  return length;
}

/**
 * Reads codes `group` at a time while they fit one word and the input's end is not near, and returns
 * where it stopped. With `k` at most 24 and under 64 zeros, no value reaches 2^31. @inline
 */
function readGroups(group: i32, target: usize, end: usize, k: u64): usize {
  // `word` has `held` unread bits on top, which end where the word at `next` starts. The address of a
  // refill is thus known a round ahead, and its load is off the chain from one code to the next.
  let next = firstWord - (position >> 3) - 7;
  let word = load<u64>(next + 7) << u64(position & 7);
  let held = i64(56 - (position & 7));
  const lastWord = firstWord - (limit >> 3) + 8;
  for (end -= 4 * group; target <= end && next >= lastWord; target += 4 * group) {
    word |= load<u64>(next) >> held;
    next -= usize((63 - held) >> 3);
    held |= 56;

    let length = readCode(word, k, target, 0), used = length;
    used += length = readCode(word <<= length, k, target, 4);
    if (group > 2) used += length = readCode(word <<= length, k, target, 8);
    if (group > 3) used += length = readCode(word <<= length, k, target, 12);
    if (i64(used) > held) break;
    word <<= length;
    held -= used;
  }
  seek(8 * i32(firstWord - next) - i32(held));
  return target;
}

/** Reads the rest of the cursor's partition into `residual`, as folded values. */
export function readRiceCodes(cursor: Cursor, residual: usize): Outcome {
  const k = cursor.parameter, end = at<u32>(residual, cursor.partitionEnd);
  let sample = cursor.sample;
  while (sample < cursor.partitionEnd) {
    if (cursor.zeros == 0 && k <= 24) {
      let target = at<u32>(residual, sample);
      target = k <= 10 ? readGroups(4, target, end, k) : readGroups(2, target, end, k);
      if (target == end) break;
      sample = i32(target - residual) >> 2;
    }
    // One code, of any length.
    const zeros = cursor.zeros + skipZeros();
    if (u64(zeros) << k >> 32 || zeros < cursor.zeros) return Outcome.ResidualTooLarge;
    if (position + 1 + k > limit) {
      cursor.zeros = zeros;
      cursor.sample = sample;
      return Outcome.Incomplete;
    }
    cursor.zeros = 0;
    set<u32>(residual, sample++, (zeros << k) + (readBits(1 + k) ^ (1 << k)));
  }
  cursor.sample = cursor.partitionEnd;
  return Outcome.Whole;
}
