/**
 * Autocorrelation, in doubles: audio that has been low-passed or upsampled spans more decibels than
 * the sums of floats can tell apart, and then predicts much worse.
 */
import { at, bytesOf, get, set, swapHalves } from "../access.ts";
import type { Window } from "./coding.ts";
import { ROW } from "./model.ts";
import { drawWindow } from "./window.ts";
import type { Workspace } from "./workspace.ts";

/** @inline */
function addProduct(sum: v128, x: v128, p: usize, lag: usize): v128 {
  return f64x2.add(sum, f64x2.mul(x, v128.load(p + 8 * lag)));
}

/** @inline */
function addToLag(lags: usize, lag: i32, sums: v128): void {
  set<f64>(
    lags,
    lag,
    get<f64>(lags, lag) + f64x2.extract_lane(f64x2.add(sums, swapHalves(sums)), 0),
  );
}

/** Adds to `count` lags from `first` on. `count` is 7 or 9: as many as there are registers for. @inline */
function addLags(lags: usize, values: usize, length: i32, first: i32, count: i32): void {
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0, s8 = s0;
  for (let p = values, q = at<f64>(p, first), end = at<f64>(p, length); p < end; p += 16, q += 16) {
    const x = v128.load(p);
    s0 = addProduct(s0, x, q, 0);
    s1 = addProduct(s1, x, q, 1);
    s2 = addProduct(s2, x, q, 2);
    s3 = addProduct(s3, x, q, 3);
    s4 = addProduct(s4, x, q, 4);
    s5 = addProduct(s5, x, q, 5);
    s6 = addProduct(s6, x, q, 6);
    if (count > 7) s7 = addProduct(s7, x, q, 7);
    if (count > 7) s8 = addProduct(s8, x, q, 8);
  }
  lags = at<f64>(lags, first);
  addToLag(lags, 0, s0);
  addToLag(lags, 1, s1);
  addToLag(lags, 2, s2);
  addToLag(lags, 3, s3);
  addToLag(lags, 4, s4);
  addToLag(lags, 5, s5);
  addToLag(lags, 6, s6);
  if (count > 7) addToLag(lags, 7, s7);
  if (count > 7) addToLag(lags, 8, s8);
}

/** Adds lags 0 to `order` of `length` doubles to the row `lags`. It puts a row of zeros after them. */
export function addAutocorrelation(lags: usize, values: usize, length: i32, order: i32): void {
  for (let i = 0; i < ROW; i += 2) v128.store(at<f64>(values, length + i), f64x2.splat(0));
  for (let first = 0; first <= order;) {
    const left = order + 1 - first;
    if (left <= 7 || (left > 9 && left <= 14)) {
      addLags(lags, values, length, first, 7);
      first += 7;
    } else {
      addLags(lags, values, length, first, 9);
      first += 9;
    }
  }
}

/** Adds the autocorrelation of `length` samples under `window` to the row `lags`. */
export function addWindowed(
  work: Workspace,
  lags: usize,
  samples: usize,
  length: i32,
  window: Window,
): void {
  if (work.drawnWindow != changetype<usize>(window) || work.drawnLength != length) {
    drawWindow(work.window, length, window);
    work.drawnWindow = changetype<usize>(window);
    work.drawnLength = length;
  }
  const weights = work.window, windowed = work.windowed;
  for (let i: usize = 0, end = bytesOf<i32>(length); i < end; i += 16) {
    const v = f32x4.mul(f32x4.convert_i32x4_s(v128.load(samples + i)), v128.load(weights + i));
    v128.store(windowed + 2 * i, f64x2.promote_low_f32x4(v));
    v128.store(windowed + 2 * i, f64x2.promote_low_f32x4(swapHalves(v)), 16);
  }
  addAutocorrelation(lags, windowed, length, work.coding.maxLpcOrder);
}
