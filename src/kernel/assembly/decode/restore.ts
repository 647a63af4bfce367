/**
 * Turns parsed subframes into PCM, two channels at a time.
 *
 * A sample has at most 33 bits, a coefficient 15, and there are at most 32 of them, so every sum here
 * stays below 2^53 units and is exact in a double. Scaling by a power of two is exact too, which puts
 * each channel's own shift into its coefficients.
 */
import { MAX_ORDER, Outcome, Stereo, SubframeType } from "../../abi.ts";
import { at, get, swapHalves } from "../access.ts";
import { allocate } from "../arena.ts";
import { canonicalWidth } from "../pcm.ts";
import type { Subframe } from "../subframe.ts";
import type { Frame } from "./frame.ts";

/** Fills a lane after its warm-up samples with what is to be added to the prediction. */
function spreadResidual(subframe: Subframe, lane: usize, blockSize: i32): void {
  if (subframe.type == SubframeType.Constant) {
    for (let i = 1; i < blockSize; i++) store<f64>(at<v128>(lane, i), load<f64>(lane));
  } else if (subframe.predicts) {
    let source = at<u32>(subframe.residual, subframe.order);
    const end = at<v128>(lane, blockSize);
    for (let target = at<v128>(lane, subframe.order); target < end; target += 16, source += 4) {
      const folded = load<u32>(source);
      store<f64>(target, f64(i32(folded >> 1) ^ -i32(folded & 1)));
    }
  }
}

/** The term of the sample `age` before the one at `p`. @inline */
function term(weights: usize, p: usize, age: i32): v128 {
  return f64x2.mul(v128.load(weights + 16 * (age - 1)), v128.load(p - 16 * age));
}

/** The terms of four samples, the latest of them `age` before the one at `p`. @inline */
function fourTerms(weights: usize, p: usize, age: i32): v128 {
  return f64x2.add(
    f64x2.add(term(weights, p, age + 3), term(weights, p, age + 2)),
    f64x2.add(term(weights, p, age + 1), term(weights, p, age)),
  );
}

/** Adds the prediction to each sample from `p` on. The latest ones are kept in registers. @inline */
function predict(p: usize, end: usize, weights: usize, order: i32): void {
  const w1 = v128.load(weights), w2 = v128.load(weights, 16);
  const w3 = v128.load(weights, 32), w4 = v128.load(weights, 48);
  let x1 = v128.load(p - 16),
    x2 = v128.load(p - 32),
    x3 = v128.load(p - 48),
    x4 = v128.load(p - 64);
  for (; p < end; p += 16) {
    let sum = v128.load(p);
    for (let age = 13; age <= order; age += 4) sum = f64x2.add(sum, fourTerms(weights, p, age));
    if (order > 8) sum = f64x2.add(sum, fourTerms(weights, p, 9));
    if (order > 4) sum = f64x2.add(sum, fourTerms(weights, p, 5));
    sum = f64x2.add(sum, f64x2.add(f64x2.mul(w4, x4), f64x2.mul(w3, x3)));
    sum = f64x2.add(f64x2.add(sum, f64x2.mul(w2, x2)), f64x2.mul(w1, x1));
    x4 = x3;
    x3 = x2;
    x2 = x1;
    v128.store(p, x1 = f64x2.floor(sum));
  }
}

/** Sets one lane of `weights`, and restores that lane's samples up to `count` one by one. */
function startLane(subframe: Subframe, lane: usize, weights: usize, count: i32): void {
  const scale = 1 / f64(1 << subframe.shift);
  for (let j = 0; j < MAX_ORDER; j++) {
    store<f64>(at<v128>(weights, j), f64(get<i16>(subframe.coefficients, j)) * scale);
  }
  for (let i = subframe.order; i < count; i++) {
    let sum = load<f64>(at<v128>(lane, i));
    for (let j = 0; j < subframe.order; j++) {
      sum += load<f64>(at<v128>(weights, j)) * load<f64>(at<v128>(lane, i - 1 - j));
    }
    store<f64>(at<v128>(lane, i), floor(sum));
  }
}

function restorePair(a: Subframe, b: Subframe, lanes: usize, blockSize: i32, weights: usize): void {
  spreadResidual(a, lanes, blockSize);
  spreadResidual(b, lanes + 8, blockSize);
  const order = (max(a.order, b.order) + 3) & ~3;
  if (order == 0) return;
  startLane(a, lanes, weights, min(order, blockSize));
  startLane(b, lanes + 8, weights + 8, min(order, blockSize));
  const start = at<v128>(lanes, order), end = at<v128>(lanes, blockSize);
  if (order == 4) predict(start, end, weights, 4);
  else if (order == 8) predict(start, end, weights, 8);
  else predict(start, end, weights, order);
}

/** Adding this to a double rounds it to a whole number, and leaves that in the low bits. */
const ROUNDER: f64 = 6755399441055744;

/** For each sample width, the bytes of two 64-bit lanes that make two packed samples. */
// deno-fmt-ignore
const PACKINGS = memory.data<i8>([
  0, 8, -1, -1, -1, -1, -1, -1,
  0, 1, 8, 9, -1, -1, -1, -1,
  0, 1, 2, 8, 9, 10, -1, -1,
  0, 1, 2, 3, 8, 9, 10, 11,
]);

/** Puts back wasted bits, undoes stereo coding and packs a pair. Returns whether all samples fit. */
function writePair(frame: Frame, channel: i32, a: Subframe, b: Subframe, pcm: usize): bool {
  // Each output is its own lane times `own`, plus the other times `other`, with halves rounded up.
  const stereo = frame.stereo;
  const scale = f64x2(f64(u64(1) << a.wastedBits), f64(u64(1) << b.wastedBits));
  let own = f64x2(1, 1), other = f64x2(stereo == Stereo.SideRight ? 1 : 0, 0);
  if (stereo == Stereo.LeftSide) {
    own = f64x2(1, -1);
    other = f64x2(0, 1);
  } else if (stereo == Stereo.MidSide) {
    own = f64x2(1, -0.5);
    other = f64x2(0.5, 1);
  }
  own = f64x2.mul(own, scale);
  other = f64x2.mul(other, swapHalves(scale));

  const width = canonicalWidth(frame.depth), stride = width * frame.channels;
  const packing = v128.load(PACKINGS + 8 * (width - 1));
  const mine = u64(-1) >> u64(64 - 8 * width * min(2, frame.channels - channel));
  const shared = frame.channels > 2;
  const rounder = f64x2.splat(ROUNDER), quarter = f64x2.splat(0.25);
  const lowest = i64x2.sub(rounder, i64x2.splat(i64(1) << (frame.depth - 1)));
  let excess = i64x2.splat(0);
  let target = pcm + width * channel;
  for (let p = frame.lane(channel), end = at<v128>(p, frame.blockSize); p < end; p += 16) {
    const v = v128.load(p);
    const mixed = f64x2.add(f64x2.mul(v, own), f64x2.mul(swapHalves(v), other));
    const whole = f64x2.add(f64x2.add(mixed, quarter), rounder);
    excess = v128.or(excess, i64x2.sub(whole, lowest));
    const packed = i8x16.swizzle(whole, packing);
    if (shared) {
      store<u64>(target, load<u64>(target) & ~mine | i64x2.extract_lane(packed, 0) & mine);
    } else v128.store64_lane(target, packed, 0);
    target += stride;
  }
  // The first sample to go astray is still exact, so it is caught whatever becomes of the rest.
  return !v128.any_true(i64x2.shr_u(excess, frame.depth));
}

/** Writes the canonical PCM of a frame that was parsed in one go. */
export function restoreFrame(frame: Frame, pcm: usize): Outcome {
  const weights = allocate(16 * MAX_ORDER);
  // The last of an odd number of channels is paired with silence.
  const silence = changetype<Subframe>(allocate(offsetof<Subframe>() + 2 * MAX_ORDER));
  silence.useFixed(0);
  silence.type = SubframeType.Constant;
  silence.wastedBits = 0;
  for (let channel = 0; channel < frame.channels; channel += 2) {
    const lanes = frame.lane(channel), alone = channel + 1 == frame.channels;
    const a = frame.subframe(channel), b = alone ? silence : frame.subframe(channel + 1);
    if (alone) store<f64>(lanes, 0, 8);
    restorePair(a, b, lanes, frame.blockSize, weights);
    if (!writePair(frame, channel, a, b, pcm)) return Outcome.SampleTooLarge;
  }
  return Outcome.Whole;
}
