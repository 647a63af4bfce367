/** Writes bits into a mirror image of the output. */
import { mirror } from "../mirror.ts";

/** The longest value that one `put` takes: with seven bits waiting, it still fits a word. */
const MAX_PUT: u64 = 56;

let end: usize = 0;
/** The address of the word whose top byte is the one being filled. */
let next: usize = 0;
/** The latest bits. The low `waiting` of them, fewer than eight, are in that byte. */
let word: u64 = 0;
let waiting: u64 = 0;

/** Starts an image that grows down from `top`. */
export function startWriting(top: usize): void {
  end = top;
  next = top - 8;
  word = waiting = 0;
}

/** Copies the bits to `target`, with zeros to fill the last byte, and returns how many there are. */
export function finishWriting(target: usize): i32 {
  const bits = 8 * i32(end - 8 - next) + i32(waiting);
  mirror(target, end, (bits + 7) >> 3);
  return bits;
}

/** `value` must have no bits above `count`. */
export function put(value: u64, count: u64): void {
  word = word << count | value;
  waiting += count;
  store<u64>(next, word << -waiting);
  next -= usize(waiting >> 3);
  waiting &= 7;
}

export function putSigned(value: i64, count: i32): void {
  put(value & ((i64(1) << count) - 1), count);
}

function putRiceCode(folded: u64, k: u64): void {
  let zeros = folded >> k;
  for (; zeros > 24; zeros -= 24) put(0, 24);
  put(folded & ((1 << k) - 1) | 1 << k, zeros + k + 1);
}

/** Writes the codes four at a time for as long as they fit, and returns where it stopped. @inline */
function putRiceGroups(p: usize, last: usize, k: u64): usize {
  let target = next, bits = word, count = waiting;
  const stop = u64(1) << k, mask = stop - 1, width = k + 1;
  for (; p <= last; p += 16) {
    const u0 = u64(load<u32>(p)), u1 = u64(load<u32>(p, 4));
    const u2 = u64(load<u32>(p, 8)), u3 = u64(load<u32>(p, 12));
    const l1 = (u1 >> k) + width, l3 = (u3 >> k) + width;
    const firstLength = (u0 >> k) + width + l1, secondLength = (u2 >> k) + width + l3;
    const first = (u0 & mask | stop) << l1 | (u1 & mask | stop);
    const second = (u2 & mask | stop) << l3 | (u3 & mask | stop);
    if (firstLength + secondLength > MAX_PUT) {
      if (firstLength > MAX_PUT || secondLength > MAX_PUT) break;
      store<u64>(target, (bits = bits << firstLength | first) << -(count += firstLength));
      target -= usize(count >> 3);
      count &= 7;
    } else {
      bits = bits << firstLength | first;
      count += firstLength;
    }
    store<u64>(target, (bits = bits << secondLength | second) << -(count += secondLength));
    target -= usize(count >> 3);
    count &= 7;
  }
  next = target;
  word = bits;
  waiting = count;
  return p;
}

/** Writes the folded values from `p` up to `stop` as Rice codes with parameter `k`. */
export function putRiceCodes(p: usize, stop: usize, k: u64): void {
  while ((p = putRiceGroups(p, stop - 16, k)) < stop) {
    putRiceCode(load<u32>(p), k);
    p += 4;
  }
}
