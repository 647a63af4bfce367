/** The points of a waveform: the least and the greatest of each stretch of a plane. */
import { at, firstLanes, swapHalves } from "../access.ts";

/** Writes the sums of `count` samples of two planes to `target`, which may be one of them. */
export function addPlane(target: usize, a: usize, b: usize, count: i32): void {
  for (const end = at<f32>(target, count); target < end; target += 16, a += 16, b += 16) {
    v128.store(target, f32x4.add(v128.load(a), v128.load(b)));
  }
}

/**
 * Cuts `count` samples into stretches, the first of `length` and the others of `step`. Writes the
 * extremes of each as two i16, rounded towards zero and clipped, `stride` bytes after the last two.
 * The plane is the sum of so many `channels`.
 */
export function findExtremes(
  target: usize,
  stride: i32,
  plane: usize,
  count: i32,
  length: i32,
  step: i32,
  channels: f32,
): void {
  for (; count > 0; count -= length, plane = at<f32>(plane, length), length = step) {
    length = min(length, count);
    const end = at<f32>(plane, length & ~3);
    let least = v128.bitselect(v128.load(end), v128.load32_splat(plane), firstLanes(length & 3));
    let most = least;
    for (let p = plane; p < end; p += 16) {
      const samples = v128.load(p);
      least = f32x4.pmin(least, samples), most = f32x4.pmax(most, samples);
    }
    least = f32x4.pmin(least, swapHalves(least)), most = f32x4.pmax(most, swapHalves(most));
    least = f32x4.pmin(least, i64x2.shr_u(least, 32)),
      most = f32x4.pmax(most, i64x2.shr_u(most, 32));
    const both = f32x4.mul(i32x4.shuffle(least, most, 0, 4, 0, 4), f32x4.splat(32768));
    const whole = i32x4.trunc_sat_f32x4_s(f32x4.div(both, f32x4.splat(channels)));
    v128.store32_lane(target, i16x8.narrow_i32x4_s(whole, whole), 0);
    target += stride;
  }
}
