/** Makes one channel out of several: mixing, scaling to another depth, dither and clipping. */
import { at, get, set } from "../access.ts";
import { notePeak } from "../clipping.ts";

/**
 * Writes `count` sums of `channels` samples of canonical PCM, `width` bytes each, as f32. Each
 * sample is taken as the high bytes of an i32 (shifts count modulo 32), times its f64 in `gains`.
 */
export function mixFloats(
  target: usize,
  source: usize,
  count: i32,
  channels: i32,
  gains: usize,
  width: i32,
): void {
  const stride = channels * width, end = at<f32>(target, count);
  for (; target < end; target += 16, source += 3 * stride) {
    let sum = f32x4.splat(0), channel = 0;
    do {
      let v = v128.load32_zero(source);
      v = v128.load32_lane(source + stride, v, 1);
      v = v128.load32_lane(source + 2 * stride, v, 2);
      v = v128.load32_lane(source + 3 * stride, v, 3);
      const values = f32x4.convert_i32x4_s(i32x4.shl(v, -8 * width));
      sum = f32x4.add(sum, f32x4.mul(values, f32x4.splat(f32(get<f64>(gains, channel)))));
      source += width;
    } while (++channel < channels);
    v128.store(target, sum);
  }
}

/** Triangular noise from -1 to 1. It is a hash of `index`, so a stream needs no state for it. @inline */
function noiseAt(index: u32): f64 {
  index = (index ^ index >> 16) * 0x9e3779b1;
  index = (index ^ index >> 16) * 0x9e3779b1;
  index = (index ^ index >> 16) * 0x9e3779b1;
  return f64(i32(index >> 16) - i32(index & 0xffff)) * (1.0 / 65536);
}

/**
 * As `mixFloats`, but to i32 from `-limit` to just under `limit`. It sums in doubles, which hold any
 * sample, so a gain of 2^n is exact. With no `channels`, the source is f32 that is mixed already.
 *
 * `dither` is 1 or 0, and `seed` goes up by one for each sum. Returns how many were clipped.
 */
export function mix(
  target: usize,
  source: usize,
  count: i32,
  channels: i32,
  gains: usize,
  width: i32,
  limit: f64,
  dither: f64,
  seed: u32,
): i32 {
  let clipped = 0;
  for (let i = 0; i < count; i++) {
    let sum: f64 = channels ? 0 : get<f32>(source, i);
    for (let channel = 0; channel < channels; channel++, source += width) {
      const sample = load<i32>(source) << -8 * width;
      sum += f64(sample) * get<f64>(gains, channel);
    }
    let value = nearest(sum == 0 ? sum : sum + dither * noiseAt(seed + i));
    if (abs(value) >= limit) {
      // A peak that only rounding or dither takes past the limit is no cause for a warning.
      clipped += i32(abs(sum) > limit + 0.5);
      notePeak(sum, limit);
      value = value < 0 ? -limit : limit - 1;
    }
    // Adding this leaves a whole number in a double's low bits, for less than a conversion costs.
    set<i32>(target, i, i32(reinterpret<i64>(value + 1.5 * 2 ** 52)));
  }
  return clipped;
}
