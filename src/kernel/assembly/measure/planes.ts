/** All measuring is done on planes: an array of f32 for each channel, where 1 is full scale. */
import { at } from "../access.ts";

/** Four values of 32 bits that lie `stride` bytes apart. @inline */
function gather(source: usize, stride: i32): v128 {
  let v = v128.load32_zero(source);
  v = v128.load32_lane(source + stride, v, 1);
  v = v128.load32_lane(source + 2 * stride, v, 2);
  return v128.load32_lane(source + 3 * stride, v, 3);
}

/** Makes a plane of `count` integers of `width` bytes, with `depth` bits that count. */
export function fromIntegers(
  plane: usize,
  source: usize,
  count: i32,
  stride: i32,
  width: i32,
  depth: i32,
): void {
  const spare = 32 - 8 * width, scale = f32x4.splat(1 / f32(u32(1) << (depth + spare - 1)));
  for (const end = at<f32>(plane, count); plane < end; plane += 16, source += 4 * stride) {
    const high = i32x4.shl(gather(source, stride), spare);
    v128.store(plane, f32x4.mul(f32x4.convert_i32x4_s(high), scale));
  }
}

/** Two doubles that lie `stride` bytes apart, as floats in the low lanes. @inline */
function demotePair(source: usize, stride: i32, order: v128): v128 {
  const pair = v128.load64_lane(source + stride, v128.load64_zero(source), 1);
  return f32x4.demote_f64x2_zero(i8x16.swizzle(pair, order));
}

/** Makes a plane of `count` floats of `width` bytes, which is 4 or 8. */
export function fromFloats(
  plane: usize,
  source: usize,
  count: i32,
  stride: i32,
  width: i32,
  bigEndian: bool,
): void {
  const inOrder = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const order = v128.xor(inOrder, i8x16.splat(bigEndian ? i8(width - 1) : 0));
  for (const end = at<f32>(plane, count); plane < end; plane += 16, source += 4 * stride) {
    if (width == 4) v128.store(plane, i8x16.swizzle(gather(source, stride), order));
    else {
      v128.store64_lane(plane, demotePair(source, stride, order), 0);
      v128.store64_lane(plane + 8, demotePair(source + 2 * stride, stride, order), 0);
    }
  }
}
