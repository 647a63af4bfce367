/**
 * Restores the samples of parsed subframes, two channels at a time, one in each lane of a vector of doubles.
 *
 * A sample has at most 33 bits, a coefficient 15, and there are at most 32 of them, so every sum here
 * stays below 2^53 units and is exact. Scaling by a power of two is exact too, which puts each
 * channel's own shift into its coefficients.
 */
import { MAX_ORDER, Outcome, SubframeType } from "../../abi.ts";
import { at, get, swapHalves } from "../access.ts";
import { allocate } from "../arena.ts";
import { hashRound } from "../md5.ts";
import type { Subframe } from "../subframe.ts";
import type { Frame } from "./frame.ts";
import { allFit, createPcmWriter, type PcmWriter, STRIP, writePcm } from "./write_pcm.ts";

/** @inline */
function unfoldLanes(folded: v128): v128 {
  return v128.xor(i32x4.shr_u(folded, 1), i32x4.shr_s(i32x4.shl(folded, 31), 31));
}

/** Puts two residuals side by side in `lanes`. */
function spread(lanes: usize, a: usize, b: usize, length: i32): void {
  for (const end = at<v128>(lanes, length); lanes < end; lanes += 64, a += 16, b += 16) {
    const x = unfoldLanes(v128.load(a)), y = unfoldLanes(v128.load(b));
    const early = i32x4.shuffle(x, y, 0, 4, 1, 5), late = i32x4.shuffle(x, y, 2, 6, 3, 7);
    v128.store(lanes, f64x2.convert_low_i32x4_s(early));
    v128.store(lanes, f64x2.convert_low_i32x4_s(swapHalves(early)), 16);
    v128.store(lanes, f64x2.convert_low_i32x4_s(late), 32);
    v128.store(lanes, f64x2.convert_low_i32x4_s(swapHalves(late)), 48);
  }
}

/**
 * Sets one lane of `weights`, and puts the subframe's stored samples in its lane, as the residuals that
 * would give them after a past of zeros. Prediction then needs no special start.
 */
function startLane(
  subframe: Subframe,
  stored: usize,
  lane: usize,
  weights: usize,
  length: i32,
): void {
  const scale = 1 / f64(1 << subframe.shift), step = i32(subframe.type != SubframeType.Constant);
  for (let j = 0; j < MAX_ORDER; j++) {
    store<f64>(at<v128>(weights, j), f64(get<i16>(subframe.coefficients, j)) * scale);
  }
  const order = subframe.order, count = subframe.predicts ? order : length;
  for (let i = 0; i < count; i++) {
    let sum: f64 = 0;
    for (let j = 0; j < min(i, order); j++) {
      sum += load<f64>(at<v128>(weights, j)) * get<f64>(stored, i - 1 - j);
    }
    store<f64>(at<v128>(lane, i), get<f64>(stored, i * step) - floor(sum));
  }
}

/** @inline */
function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Adds the terms of the samples 13 to `order` before the one at `p`, four at a time. @inline */
function addOldTerms(sum: v128, weights: usize, p: usize, order: i32): v128 {
  for (let age = 13; age <= order; age += 4) {
    const w = at<v128>(weights, age - 1), x = at<v128>(p, -age - 3);
    const near = addProduct(
      f64x2.mul(v128.load(w), v128.load(x, 48)),
      v128.load(w, 16),
      v128.load(x, 32),
    );
    const far = addProduct(
      f64x2.mul(v128.load(w, 32), v128.load(x, 16)),
      v128.load(w, 48),
      v128.load(x),
    );
    sum = f64x2.add(sum, f64x2.add(near, far));
  }
  return sum;
}

/**
 * Adds its prediction to each sample, and writes it. Up to order 12, the past is held in registers. A
 * strip is hashed while the next is predicted. @inline
 */
function predict(writer: PcmWriter, lanes: usize, length: i32, weights: usize, order: i32): void {
  const w1 = get<v128>(weights, 0), w2 = get<v128>(weights, 1), w3 = get<v128>(weights, 2);
  const w4 = get<v128>(weights, 3), w5 = get<v128>(weights, 4), w6 = get<v128>(weights, 5);
  const w7 = get<v128>(weights, 6), w8 = get<v128>(weights, 7), w9 = get<v128>(weights, 8);
  const w10 = get<v128>(weights, 9), w11 = get<v128>(weights, 10), w12 = get<v128>(weights, 11);
  // `sN` is what the samples before the latest, `x`, add to the prediction of the Nth one after it.
  let x = f64x2.splat(0), s1 = x, s2 = x, s3 = x, s4 = x, s5 = x, s6 = x, s7 = x, s8 = x;
  let s9 = x, s10 = x, s11 = x;

  for (let p = lanes, end = at<v128>(p, length); p < end;) {
    const strip = p, stripEnd = min(end, at<v128>(p, STRIP));
    for (; p < stripEnd; hashRound()) {
      for (const pause = at<v128>(p, 4); p < pause; p += 16) {
        let known = v128.load(p);
        if (order > 12) known = addOldTerms(known, weights, p, order);
        const next = f64x2.floor(addProduct(f64x2.add(known, s1), w1, x));
        s1 = addProduct(s2, w2, x), s2 = addProduct(s3, w3, x), s3 = addProduct(s4, w4, x);
        s4 = addProduct(s5, w5, x), s5 = addProduct(s6, w6, x), s6 = addProduct(s7, w7, x);
        if (order <= 8) s7 = f64x2.mul(w8, x);
        else {
          s7 = addProduct(s8, w8, x), s8 = addProduct(s9, w9, x), s9 = addProduct(s10, w10, x);
          s10 = addProduct(s11, w11, x), s11 = f64x2.mul(w12, x);
        }
        v128.store(p, x = next);
      }
    }
    writePcm(writer, strip, stripEnd);
  }
}

/** Writes the canonical PCM of a frame that was parsed in one go. */
export function restoreFrame(frame: Frame, pcm: usize): Outcome {
  const length = frame.blockSize, weights = allocate(16 * MAX_ORDER);
  const lanes = at<v128>(allocate(16 * (MAX_ORDER + length)), MAX_ORDER);
  for (let channel = 0; channel < frame.channels; channel += 2) {
    // The last of an odd number of channels is paired with itself.
    const partner = min(channel + 1, frame.channels - 1);
    const a = frame.subframe(channel), b = frame.subframe(partner), order = max(a.order, b.order);
    spread(lanes, a.residual, b.residual, length);
    startLane(a, frame.stored(channel), lanes, weights, length);
    startLane(b, frame.stored(partner), lanes + 8, weights + 8, length);
    memory.fill(at<v128>(lanes, -MAX_ORDER), 0, 16 * MAX_ORDER);

    const scale = f64x2(f64(u64(1) << a.wastedBits), f64(u64(1) << b.wastedBits));
    const writer = createPcmWriter(frame, pcm, channel, partner - channel + 1, scale);
    if (order <= 8) predict(writer, lanes, length, weights, 8);
    else if (order <= 12) predict(writer, lanes, length, weights, 12);
    else predict(writer, lanes, length, weights, order);
    if (!allFit(writer, frame.depth)) return Outcome.SampleTooLarge;
  }
  return Outcome.Whole;
}
