/**
 * FLAC is big-endian, and WebAssembly has no byte swap. So the bit reader and writer work on a mirror
 * image of the stream that runs down from an `end` address: there, a plain 64-bit access has the
 * stream's first bit on top.
 */

/** Copies the `length` bytes below `end` to `target`, last first. It rounds up to 16 bytes. */
export function mirror(target: usize, end: usize, length: usize): void {
  for (let i: usize = 0; i < length; i += 16) {
    const v = v128.load(end - 16 - i);
    v128.store(
      target + i,
      i8x16.shuffle(v, v, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0),
    );
  }
}
