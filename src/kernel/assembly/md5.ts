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

/** The block in hand. At a constant address, no runtime has to check the bounds of its 64 loads. */
const BLOCK = memory.data(64, 16);

/** Step `i`. Each round has its own mix of `b`, `c` and `d`, order of words, and rotations. @inline */
function step(i: i32, a: u32, b: u32, c: u32, d: u32): u32 {
  const word = (i < 16 ? i : i < 32 ? 5 * i + 1 : i < 48 ? 3 * i + 5 : 7 * i) & 15;
  const rotations = i < 16 ? 0x16110c07 : i < 32 ? 0x140e0905 : i < 48 ? 0x17100b04 : 0x150f0a06;
  let sum = a + load<u32>(BLOCK + 4 * word) + load<u32>(SINES + 4 * i);
  if (i < 16) sum += d ^ (b & (c ^ d));
  else if (i < 32) sum = sum + (c & ~d) + (b & d); // No bit is in both terms, so + is |.
  else if (i < 48) sum += b ^ (c ^ d);
  else sum += c ^ (b | ~d);
  return b + rotl(sum, rotations >> 8 * (i & 3) & 31);
}

/** Adds `length` bytes, a multiple of 64, to the four words at `state`. */
export function md5Blocks(state: usize, bytes: usize, length: usize): void {
  let a = load<u32>(state), b = load<u32>(state, 4);
  let c = load<u32>(state, 8), d = load<u32>(state, 12);
  // deno-fmt-ignore
  for (const end = bytes + length; bytes < end; bytes += 64) {
    for (let i: usize = 0; i < 64; i += 16) v128.store(BLOCK + i, v128.load(bytes + i));
    const a0 = a, b0 = b, c0 = c, d0 = d;
    a = step( 0, a, b, c, d), d = step( 1, d, a, b, c), c = step( 2, c, d, a, b), b = step( 3, b, c, d, a);
    a = step( 4, a, b, c, d), d = step( 5, d, a, b, c), c = step( 6, c, d, a, b), b = step( 7, b, c, d, a);
    a = step( 8, a, b, c, d), d = step( 9, d, a, b, c), c = step(10, c, d, a, b), b = step(11, b, c, d, a);
    a = step(12, a, b, c, d), d = step(13, d, a, b, c), c = step(14, c, d, a, b), b = step(15, b, c, d, a);
    a = step(16, a, b, c, d), d = step(17, d, a, b, c), c = step(18, c, d, a, b), b = step(19, b, c, d, a);
    a = step(20, a, b, c, d), d = step(21, d, a, b, c), c = step(22, c, d, a, b), b = step(23, b, c, d, a);
    a = step(24, a, b, c, d), d = step(25, d, a, b, c), c = step(26, c, d, a, b), b = step(27, b, c, d, a);
    a = step(28, a, b, c, d), d = step(29, d, a, b, c), c = step(30, c, d, a, b), b = step(31, b, c, d, a);
    a = step(32, a, b, c, d), d = step(33, d, a, b, c), c = step(34, c, d, a, b), b = step(35, b, c, d, a);
    a = step(36, a, b, c, d), d = step(37, d, a, b, c), c = step(38, c, d, a, b), b = step(39, b, c, d, a);
    a = step(40, a, b, c, d), d = step(41, d, a, b, c), c = step(42, c, d, a, b), b = step(43, b, c, d, a);
    a = step(44, a, b, c, d), d = step(45, d, a, b, c), c = step(46, c, d, a, b), b = step(47, b, c, d, a);
    a = step(48, a, b, c, d), d = step(49, d, a, b, c), c = step(50, c, d, a, b), b = step(51, b, c, d, a);
    a = step(52, a, b, c, d), d = step(53, d, a, b, c), c = step(54, c, d, a, b), b = step(55, b, c, d, a);
    a = step(56, a, b, c, d), d = step(57, d, a, b, c), c = step(58, c, d, a, b), b = step(59, b, c, d, a);
    a = step(60, a, b, c, d), d = step(61, d, a, b, c), c = step(62, c, d, a, b), b = step(63, b, c, d, a);
    a += a0, b += b0, c += c0, d += d0;
  }
  v128.store(state, i32x4(a, b, c, d));
}
