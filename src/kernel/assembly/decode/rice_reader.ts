import { Outcome } from "../../abi.ts";
import { at, set } from "../access.ts";
import { firstWord, limit, position, readBits, seek, skipZeros } from "./bit_reader.ts";
import type { Cursor } from "./cursor.ts";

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
  const lastWord = firstWord - (limit >> 3) + 8, width = k + 1, unit = u64(1) << k;
  const masks = (unit - 1) * 0x100000001;
  for (end -= 4 * group; target <= end; target += 4 * group) {
    if (next < lastWord) break;
    word |= load<u64>(next) >> held;
    next -= usize((63 - held) >> 3);
    held |= 56;

    // A rotation brings a code's end to the bottom, and the next code to the top.
    // Two values are put together side by side in one word.
    let early = clz(word), first = rotl(word, early + width);
    let late = clz(first), used = early + late;
    word = rotl(first, late + width);
    store<u64>(target, (early | late << 32) * unit + ((u64(u32(first)) | word << 32) & masks));
    if (group > 2) {
      early = clz(word), first = rotl(word, early + width);
      late = clz(first), used += early + late;
      word = rotl(first, late + width);
      store<u64>(target, (early | late << 32) * unit + ((u64(u32(first)) | word << 32) & masks), 8);
    }
    used += width * group;
    if (i64(used) > held) break;
    word &= u64(-1) << used;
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
