import { at, firstLanes, sumFloats } from "../access.ts";

/** The sum of the squares of `count` samples of a plane. */
export function energyOf(plane: usize, count: i32): f32 {
  const end = at<f32>(plane, count & ~3), rest = v128.and(v128.load(end), firstLanes(count & 3));
  let sums = f32x4.mul(rest, rest);
  for (; plane < end; plane += 16) {
    const samples = v128.load(plane);
    sums = f32x4.add(sums, f32x4.mul(samples, samples));
  }
  return sumFloats(sums);
}
