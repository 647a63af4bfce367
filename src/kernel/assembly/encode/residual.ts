/** Computes the folded residual of a predictor, by the fastest routine that is proven not to overflow. */
import { at, bytesOf, fold, get, set } from "../access.ts";
import type { Subframe } from "../subframe.ts";
import type { Signal } from "./signal.ts";
import type { Workspace } from "./workspace.ts";

/** What a pass of `convolve` is for. */
enum Pass {
  /** The samples fit 16 bits. */
  Whole,
  /** They are split. The sums of the low parts wait in the residual for those of the high. */
  Low,
  High,
}

/** Stores, for each sample, bits `from` and up of its two predecessors, under `mask`. */
function pairUp(target: usize, signal: Signal, from: i32, mask: i32): void {
  const samples = signal.samples, masks = i16x8.splat(i16(mask));
  set<i32>(samples, -1, 0);
  set<i32>(samples, -2, 0);
  for (let i: usize = 0, end = bytesOf<i32>(signal.length); i < end; i += 16) {
    const latest = i32x4.shr_s(v128.load(samples + i - 4), from);
    const before = i32x4.shl(v128.load(samples + i - 8), 16 - from);
    v128.store(
      target + i,
      v128.and(masks, i16x8.shuffle(latest, before, 0, 9, 2, 11, 4, 13, 6, 15)),
    );
  }
}

/** @inline */
function addPairs(sum: v128, weights: v128, p: usize, offset: usize): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(weights, v128.load(p + offset)));
}

/** Turns four sums into what the pass stores. @inline */
function finish(pass: Pass, sum: v128, sample: usize, target: usize, up: i32, down: i32): void {
  if (pass == Pass.High) sum = i32x4.add(i32x4.shl(sum, up), v128.load(target));
  let value = i32x4.shr_s(sum, down);
  if (pass != Pass.Low) {
    value = i32x4.sub(v128.load(sample), value);
    value = v128.xor(i32x4.add(value, value), i32x4.shr_s(value, 31));
  }
  v128.store(target, value);
}

/** Sixteen samples and two coefficients a round. Results before the warm-up ends are junk. @inline */
function convolve(
  pass: Pass,
  plan: Subframe,
  signal: Signal,
  pairs: usize,
  up: i32,
  down: i32,
): void {
  const first = plan.coefficients, last = at<i16>(first, plan.order);
  const samples = signal.samples, residual = plan.residual;
  for (let i: usize = 0, end = bytesOf<i32>(signal.length); i < end; i += 64) {
    let s0 = i32x4.splat(0), s1 = s0, s2 = s0, s3 = s0;
    for (let c = first, p = pairs + i; c < last; c += 4, p -= 8) {
      const weights = v128.load32_splat(c);
      s0 = addPairs(s0, weights, p, 0);
      s1 = addPairs(s1, weights, p, 16);
      s2 = addPairs(s2, weights, p, 32);
      s3 = addPairs(s3, weights, p, 48);
    }
    const sample = samples + i, target = residual + i;
    finish(pass, s0, sample, target, up, down);
    finish(pass, s1, sample + 16, target + 16, up, down);
    finish(pass, s2, sample + 32, target + 32, up, down);
    finish(pass, s3, sample + 48, target + 48, up, down);
  }
}

/** For any samples and coefficients: 33 + 15 + 5 bits fit an i64. */
function convolveWide(plan: Subframe, signal: Signal): bool {
  const order = plan.order, coefficients = plan.coefficients;
  for (let i = order; i < signal.length; i++) {
    let sum: i64 = 0;
    for (let j = 0; j < order; j++) {
      sum += i64(get<i16>(coefficients, j)) * signal.sample(i - 1 - j);
    }
    const residual = signal.sample(i) - (sum >> plan.shift);
    if (abs(residual) > i32.MAX_VALUE) return false;
    set<u32>(plan.residual, i, fold(i32(residual)));
  }
  return true;
}

/**
 * Fills the plan's residual, with zeros for the warm-up samples. Returns false if a value would pass
 * the format's limit of ±(2^31 − 1).
 */
export function computeResidual(work: Workspace, plan: Subframe, signal: Signal): bool {
  const fresh = work.paired != changetype<usize>(signal);
  if (fresh) work.pairedPeakBits = signal.depth <= 16 ? signal.depth : signal.peakBits();
  const peakBits = work.pairedPeakBits, lowBits = max(0, peakBits - 16);
  if (fresh) {
    work.paired = changetype<usize>(signal);
    pairUp(work.highPairs, signal, lowBits, -1);
    if (lowBits) pairUp(work.lowPairs, signal, 0, (1 << lowBits) - 1);
  }

  let weight: i64 = 0;
  for (let j = 0; j < plan.order; j++) weight += abs(i32(get<i16>(plan.coefficients, j)));
  // With sum = high × 2^lowBits + low, this much of the shift can be applied to each part alone.
  const early = min(lowBits, plan.shift);
  // No sum is larger than the peak times the weight; twice the peak covers the sample and rounding.
  const peak = i64(1) << (peakBits - 1);
  if (
    signal.lowBits || lowBits > 15 || (peak * weight >> early) + 2 * peak + weight > i32.MAX_VALUE
  ) {
    if (!convolveWide(plan, signal)) return false;
  } else if (lowBits == 0) {
    convolve(Pass.Whole, plan, signal, work.highPairs, 0, plan.shift);
  } else {
    convolve(Pass.Low, plan, signal, work.lowPairs, 0, early);
    convolve(Pass.High, plan, signal, work.highPairs, lowBits - early, plan.shift - early);
  }
  for (let i = 0; i < plan.order; i++) set<u32>(plan.residual, i, 0);
  return true;
}
