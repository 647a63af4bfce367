/** From a pair of restored subframes to canonical PCM: wasted bits, stereo coding, and packing. */
import { at, swapHalves } from "../access.ts";
import { allocate } from "../arena.ts";
import { canonicalWidth } from "../pcm.ts";
import type { Frame } from "./frame.ts";

/**
 * Adding 1.5 × 2^52 to a double rounds it to a whole number, and leaves that in the low bits; a quarter
 * before it sends halves up. Read from memory, since V8 rebuilds a literal at each use.
 */
const ROUNDERS = memory.data<f64>([6755399441055744, 0.25]);

/** For each stereo mode: what each lane of the output takes from its own lane, and from the other. */
// deno-fmt-ignore
const MIXES = memory.data<f64>([
  1, 1,     0, 0,
  1, -1,    0, 1,
  1, 1,     1, 0,
  1, -0.5,  0.5, 1,
]);

/** The swizzle that packs two samples of `count` channels, from four i32. */
function packingOf(count: i32, width: i32): v128 {
  const indexes = allocate(16), size = count * width;
  for (let i = 0; i < 16; i++) {
    store<u8>(indexes + i, i / size * 8 + i % size / width * 4 + i % width);
  }
  return v128.load(indexes);
}

/** @inline */
function mix(x: v128, own: v128, other: v128, quarter: v128, rounder: v128): v128 {
  const sum = f64x2.add(f64x2.mul(x, own), f64x2.mul(swapHalves(x), other));
  return f64x2.add(f64x2.add(sum, quarter), rounder);
}

/**
 * Writes `count` channels, one or two, from `channel` on. Each lane is first multiplied by `scale`.
 * Returns whether all samples fit their depth.
 */
export function writePcm(
  frame: Frame,
  pcm: usize,
  channel: i32,
  count: i32,
  lanes: usize,
  scale: v128,
): bool {
  const own = f64x2.mul(v128.load(MIXES + 32 * frame.stereo), scale);
  const other = f64x2.mul(v128.load(MIXES + 32 * frame.stereo, 16), swapHalves(scale));
  const rounder = v128.load64_splat(ROUNDERS), quarter = v128.load64_splat(ROUNDERS, 8);
  const lowest = i64x2.sub(rounder, i64x2.splat(i64(1) << (frame.depth - 1)));
  const width = canonicalWidth(frame.depth),
    size = count * width,
    packing = packingOf(count, width);
  const end = at<v128>(lanes, frame.blockSize), alone = count == frame.channels;
  v128.store(end, f64x2.splat(0));

  // Among other channels, the pair is packed over its own lanes first.
  let excess = i64x2.splat(0);
  for (let p = lanes, target = alone ? pcm : lanes; p < end; p += 32, target += 2 * size) {
    const a = mix(v128.load(p), own, other, quarter, rounder);
    const b = mix(v128.load(p, 16), own, other, quarter, rounder);
    excess = v128.or(excess, v128.or(i64x2.sub(a, lowest), i64x2.sub(b, lowest)));
    v128.store(target, i8x16.swizzle(i32x4.shuffle(a, b, 0, 2, 4, 6), packing));
  }
  if (!alone) {
    const mine = u64(-1) >> u64(64 - 8 * size), stride = width * frame.channels;
    for (let i = 0, target = pcm + width * channel; i < frame.blockSize; i++, target += stride) {
      store<u64>(target, load<u64>(target) & ~mine | load<u64>(lanes + i * size) & mine);
    }
  }
  // The first sample to go astray is still exact, so it is caught whatever becomes of the rest.
  return !v128.any_true(i64x2.shr_u(excess, frame.depth));
}
