/**
 * MD5's compression function (RFC 1321). Each step needs the one before, so time goes by the chain of
 * operations after `b`, the latest word. Each step adds up everything else first.
 */

/** The whole part of 2^32 |sin(i + 1)|. Read from memory, they cannot be moved onto the chain. */
// deno-fmt-ignore
const SINES = memory.data<u32>([
  0xd76aa478, 0xe8c7b756, 0x242070db, 0xc1bdceee, 0xf57c0faf, 0x4787c62a, 0xa8304613, 0xfd469501,
  0x698098d8, 0x8b44f7af, 0xffff5bb1, 0x895cd7be, 0x6b901122, 0xfd987193, 0xa679438e, 0x49b40821,
  0xf61e2562, 0xc040b340, 0x265e5a51, 0xe9b6c7aa, 0xd62f105d, 0x02441453, 0xd8a1e681, 0xe7d3fbc8,
  0x21e1cde6, 0xc33707d6, 0xf4d50d87, 0x455a14ed, 0xa9e3e905, 0xfcefa3f8, 0x676f02d9, 0x8d2a4c8a,
  0xfffa3942, 0x8771f681, 0x6d9d6122, 0xfde5380c, 0xa4beea44, 0x4bdecfa9, 0xf6bb4b60, 0xbebfbc70,
  0x289b7ec6, 0xeaa127fa, 0xd4ef3085, 0x04881d05, 0xd9d4d039, 0xe6db99e5, 0x1fa27cf8, 0xc4ac5665,
  0xf4292244, 0x432aff97, 0xab9423a7, 0xfc93a039, 0x655b59c3, 0x8f0ccc92, 0xffeff47d, 0x85845dd1,
  0x6fa87e4f, 0xfe2ce6e0, 0xa3014314, 0x4e0811a1, 0xf7537e82, 0xbd3af235, 0x2ad7d2bb, 0xeb86d391,
]);

/** Step `i`, whose round mixes `b`, `c` and `d` its own way and takes the words in its own order. @inline */
function step(
  round: i32,
  i: i32,
  block: usize,
  a: u32,
  b: u32,
  c: u32,
  d: u32,
  rotation: u32,
): u32 {
  const word = (round == 0 ? i : round == 1 ? 5 * i + 1 : round == 2 ? 3 * i + 5 : 7 * i) & 15;
  let sum = a + load<u32>(block + 4 * word) + load<u32>(SINES + 4 * i);
  if (round == 0) sum += d ^ (b & (c ^ d));
  else if (round == 1) sum = sum + (c & ~d) + (b & d); // No bit is in both terms, so + is |.
  else if (round == 2) sum += b ^ (c ^ d);
  else sum += c ^ (b | ~d);
  return b + rotl(sum, rotation);
}

/** Adds `length` bytes, a multiple of 64, to the four words at `state`. */
export function md5Blocks(state: usize, bytes: usize, length: usize): void {
  let a = load<u32>(state), b = load<u32>(state, 4);
  let c = load<u32>(state, 8), d = load<u32>(state, 12);
  for (let block = bytes; block < bytes + length; block += 64) {
    for (let i = 0; i < 16; i += 4) {
      a = step(0, i, block, a, b, c, d, 7);
      d = step(0, i + 1, block, d, a, b, c, 12);
      c = step(0, i + 2, block, c, d, a, b, 17);
      b = step(0, i + 3, block, b, c, d, a, 22);
    }
    for (let i = 16; i < 32; i += 4) {
      a = step(1, i, block, a, b, c, d, 5);
      d = step(1, i + 1, block, d, a, b, c, 9);
      c = step(1, i + 2, block, c, d, a, b, 14);
      b = step(1, i + 3, block, b, c, d, a, 20);
    }
    for (let i = 32; i < 48; i += 4) {
      a = step(2, i, block, a, b, c, d, 4);
      d = step(2, i + 1, block, d, a, b, c, 11);
      c = step(2, i + 2, block, c, d, a, b, 16);
      b = step(2, i + 3, block, b, c, d, a, 23);
    }
    for (let i = 48; i < 64; i += 4) {
      a = step(3, i, block, a, b, c, d, 6);
      d = step(3, i + 1, block, d, a, b, c, 10);
      c = step(3, i + 2, block, c, d, a, b, 15);
      b = step(3, i + 3, block, b, c, d, a, 21);
    }
    store<u32>(state, a += load<u32>(state));
    store<u32>(state, b += load<u32>(state, 4), 4);
    store<u32>(state, c += load<u32>(state, 8), 8);
    store<u32>(state, d += load<u32>(state, 12), 12);
  }
}
