/**
 * The peaks of a plane. Magnitudes are compared as integers, which is quicker, orders them in the same
 * way, and puts NaN above all.
 */
import { TRUE_PEAK_TAPS } from "../../abi.ts";
import { at, firstLanes, get, set, swapHalves } from "../access.ts";

/** @inline */
function largestLane(magnitudes: v128): f32 {
  const halves = i32x4.max_s(magnitudes, swapHalves(magnitudes));
  return reinterpret<f32>(max(i32x4.extract_lane(halves, 0), i32x4.extract_lane(halves, 1)));
}

/** The largest magnitude among `count` samples. */
export function samplePeak(plane: usize, count: i32): f32 {
  const end = at<f32>(plane, count & ~3);
  let most = v128.and(f32x4.abs(v128.load(end)), firstLanes(count & 3));
  for (; plane < end; plane += 16) most = i32x4.max_s(most, f32x4.abs(v128.load(plane)));
  return largestLane(most);
}

/**
 * For each pair of taps that mirror each other, three vectors: the coefficient for the point halfway
 * between two samples, and the even and odd parts of that for the point a quarter of the way. The
 * point at three quarters has the same even part, and the opposite odd one.
 */
const PAIRS = memory.data(3 * 16 * TRUE_PEAK_TAPS / 2, 16);

/** The windows that are worked out, or passed over, together. */
const STRIP = 32;

/** The tap of the sample that the points follow. */
const CENTRE = TRUE_PEAK_TAPS / 2 - 1;

/**
 * The larger of `peak` and the magnitudes at the quarters between samples, for `count` windows of which
 * the first starts at `plane`. `table` has a row of taps for each quarter, from 0.
 */
export function truePeak(plane: usize, count: i32, table: usize, peak: f32): f32 {
  const quarter = at<f32>(table, TRUE_PEAK_TAPS), half = at<f32>(table, 2 * TRUE_PEAK_TAPS);
  for (let i = 0; i < TRUE_PEAK_TAPS / 2; i++) {
    const early = get<f32>(quarter, i), late = get<f32>(quarter, TRUE_PEAK_TAPS - 1 - i);
    set<v128>(PAIRS, 3 * i, f32x4.splat(get<f32>(half, i)));
    set<v128>(PAIRS, 3 * i + 1, f32x4.splat((early + late) / 2));
    set<v128>(PAIRS, 3 * i + 2, f32x4.splat((early - late) / 2));
  }
  const gain = max(gainOfBends(quarter, 0.25), gainOfBends(half, 0.5));
  for (; count > 0; count -= STRIP, plane += 4 * STRIP) {
    const windows = min(STRIP, count);
    const bound = samplePeak(at<f32>(plane, CENTRE), windows + 1) +
      gain * sharpestBend(plane, windows + TRUE_PEAK_TAPS - 3);
    // Most strips cannot raise the peak. The margin is for rounding, and the ripple of the filter.
    if (bound * 1.001 > peak) peak = max(peak, interpolatedPeak(plane, windows));
  }
  return peak;
}

/**
 * A point at `fraction` lies off the straight line between its two samples by a weighted sum of the
 * bends in its window, which are the second differences. This adds up the magnitudes of the weights.
 */
function gainOfBends(taps: usize, fraction: f32): f32 {
  let slope: f32 = 0, weight: f32 = 0, gain: f32 = 0;
  for (let i = 0; i < TRUE_PEAK_TAPS; i++) {
    slope += get<f32>(taps, i) - (i == CENTRE ? 1 - fraction : i == CENTRE + 1 ? fraction : 0);
    weight += slope;
    gain += abs(weight);
  }
  return gain;
}

/** The largest magnitude among `count` second differences. */
function sharpestBend(plane: usize, count: i32): f32 {
  const end = at<f32>(plane, count & ~3);
  let most = v128.and(bendsAt(end), firstLanes(count & 3));
  for (; plane < end; plane += 16) most = i32x4.max_s(most, bendsAt(plane));
  return largestLane(most);
}

/** @inline */
function bendsAt(samples: usize): v128 {
  const outer = f32x4.add(v128.load(samples, 8), v128.load(samples)), inner = v128.load(samples, 4);
  return f32x4.abs(f32x4.sub(outer, f32x4.add(inner, inner)));
}

function interpolatedPeak(plane: usize, count: i32): f32 {
  let most = f32x4.splat(0);
  // Two vectors of windows at a time share the loads of the coefficients.
  for (; count > 0; count -= 8, plane += 32) {
    let middleA = f32x4.splat(0), evenA = middleA, oddA = middleA;
    let middleB = middleA, evenB = middleA, oddB = middleA;
    let early = plane, late = at<f32>(plane, TRUE_PEAK_TAPS - 1), pair = PAIRS;
    do {
      const odd = v128.load(pair, 32), even = v128.load(pair, 16), middle = v128.load(pair);
      const lateB = v128.load(late, 16), earlyB = v128.load(early, 16);
      const lateA = v128.load(late), earlyA = v128.load(early);
      const sumA = f32x4.add(earlyA, lateA), sumB = f32x4.add(earlyB, lateB);
      oddA = addProduct(oddA, f32x4.sub(earlyA, lateA), odd);
      oddB = addProduct(oddB, f32x4.sub(earlyB, lateB), odd);
      evenA = addProduct(evenA, sumA, even), middleA = addProduct(middleA, sumA, middle);
      evenB = addProduct(evenB, sumB, even), middleB = addProduct(middleB, sumB, middle);
      pair += 48, early += 4, late -= 4;
    } while (early < late);
    most = i32x4.max_s(most, v128.and(largestPoint(middleA, evenA, oddA), firstLanes(count)));
    most = i32x4.max_s(most, v128.and(largestPoint(middleB, evenB, oddB), firstLanes(count - 4)));
  }
  return largestLane(most);
}

/** @inline */
function addProduct(sum: v128, samples: v128, coefficient: v128): v128 {
  return f32x4.add(sum, f32x4.mul(samples, coefficient));
}

/** The larger of |even + odd| and |even − odd| is |even| + |odd|. @inline */
function largestPoint(middle: v128, even: v128, odd: v128): v128 {
  return i32x4.max_s(f32x4.abs(middle), f32x4.add(f32x4.abs(even), f32x4.abs(odd)));
}
