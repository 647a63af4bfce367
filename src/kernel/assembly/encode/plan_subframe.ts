/** The search for the smallest subframe of one signal. */
import { Span, SubframeType } from "../../abi.ts";
import { get, set } from "../access.ts";
import type { Subframe } from "../subframe.ts";
import { addAutocorrelation } from "./autocorrelation.ts";
import type { Window } from "./coding.ts";
import { convolve, ROUND } from "./convolve.ts";
import { judgeFixed } from "./fixed_order.ts";
import {
  bestOrder,
  bestShift,
  fitAutocorrelation,
  log2,
  MAX_SHIFT,
  quantize,
  residualBits,
} from "./model.ts";
import { refit } from "./refit.ts";
import { computeResidual } from "./residual.ts";
import { countRice, lastMean, planRice } from "./rice_plan.ts";
import { Progress, type Signal } from "./signal.ts";
import type { Workspace } from "./workspace.ts";
import { headBits } from "./write_subframe.ts";

/** What a coefficient is expected to cost, before its precision is known. */
const COEFFICIENT_BITS = 8;
/** About how many bits an estimate from an excerpt is off by. */
const EXCERPT_SLACK: f64 = 16;

/** Sizes up the trial plan, and keeps it if it is the signal's best so far. */
function tryTrial(work: Workspace, signal: Signal): void {
  const trial = work.trial;
  if (!computeResidual(work, trial, signal)) return;
  let bits = planRice(work, trial, signal.length, work.coding.maxPartitionOrder);
  // An estimate cannot see what an escape would save.
  if (work.coding.escapePartitions) bits = countRice(work, trial, signal.length, 1, true);
  bits += f64(headBits(trial, signal));
  if (bits >= f64(signal.best.bits)) return;
  trial.bits = i32(bits);
  trial.wastedBits = signal.wastedBits;
  signal.bestMean = lastMean(work, signal.length);
  work.trial = signal.best;
  signal.best = trial;
}

/** The estimated bits of a plan whose residual it overwrites, from an excerpt; 0 if that cannot tell. */
function excerptBits(work: Workspace, plan: Subframe, signal: Signal): f64 {
  const stride = work.coding.excerpt * ROUND, rounds = signal.length / stride;
  if (rounds < 16 || !convolve(work, plan, signal, stride)) return 0;
  const bits = planRice(work, plan, rounds * ROUND, min(work.coding.maxPartitionOrder, 4));
  return f64(work.coding.excerpt) * bits + f64(headBits(plan, signal));
}

/** Whether the trial plan does about as well on an excerpt as the best before it. */
function isPromising(work: Workspace, signal: Signal): bool {
  if (work.coding.excerpt == 1) return true;
  const bits = excerptBits(work, work.trial, signal), best = signal.excerptBits;
  if (bits > 0) signal.excerptBits = min(best, bits);
  return bits < best + EXCERPT_SLACK;
}

/** Makes the trial plan the model's predictor of `order`, `step` bits finer than is likely best. */
function roundModel(work: Workspace, signal: Signal, order: i32, step: i32): bool {
  const precision = work.coding.precisionSearch ? 0 : work.coding.precision;
  const shift = precision ? MAX_SHIFT : bestShift(work.model, order, signal.length);
  return quantize(work.model, work.trial, order, shift + step, precision);
}

/**
 * Makes the trial plan the predictor that is best once rounded, and returns its order, or 0. Very
 * predictable audio needs more precision than there is, and a shorter predictor has smaller coefficients.
 */
function roundBestOrder(work: Workspace, signal: Signal): i32 {
  const model = work.model, length = signal.length, perOrder = signal.depth + COEFFICIENT_BITS;
  let best = 0, fewest = Infinity;
  for (let order = bestOrder(model, length, perOrder); order > 0; order--) {
    if (!roundModel(work, signal, order, 0)) continue;
    const error = get<f64>(model.errors, order);
    const bits = residualBits(error + model.roundingError, length) + f64(order * perOrder);
    const roundsWell = model.roundingError * f64(length) < error * f64(8 * perOrder);
    if (bits < fewest) {
      if (roundsWell) return order;
      fewest = bits;
      best = order;
    }
    if (roundsWell) break;
  }
  return best && roundModel(work, signal, best, 0) ? best : 0;
}

/** Tries the predictors that the workspace's model suggests. */
function tryModel(work: Workspace, signal: Signal): void {
  const coding = work.coding, reach = coding.precisionSearch ? 2 : 0;
  const last = coding.orderSearch ? work.model.order : roundBestOrder(work, signal);
  if (!coding.orderSearch && !coding.precisionSearch) {
    if (last && isPromising(work, signal)) tryTrial(work, signal);
    return;
  }
  for (let order = coding.orderSearch ? 1 : max(last, 1); order <= last; order++) {
    for (let step = -reach; step <= reach; step++) {
      if (roundModel(work, signal, order, step)) tryTrial(work, signal);
    }
  }
}

function tryLags(work: Workspace, signal: Signal, lags: usize): void {
  fitAutocorrelation(work.model, lags, min(work.coding.maxLpcOrder, signal.length - 1));
  tryModel(work, signal);
}

/** Fills the row `lags` with the signal's autocorrelation under `window`. */
function correlate(work: Workspace, lags: usize, signal: Signal, window: Window): void {
  for (let lag = 0; lag <= work.coding.maxLpcOrder; lag++) set<f64>(lags, lag, 0);
  const from = i32(window.from * f32(signal.length)), to = i32(window.to * f32(signal.length));
  if (window.span == Span.Outside) {
    addAutocorrelation(work, lags, signal, 0, from, window);
    addAutocorrelation(work, lags, signal, to, signal.length, window);
  } else {
    addAutocorrelation(work, lags, signal, from, to, window);
  }
}

/** The autocorrelation under the first window, which is computed once for a signal. */
export function firstLags(work: Workspace, signal: Signal): usize {
  if (!signal.correlated) correlate(work, signal.autocorrelation, signal, work.coding.window(0));
  signal.correlated = true;
  return signal.autocorrelation;
}

function tryLaterWindows(work: Workspace, signal: Signal): void {
  const order = work.coding.maxLpcOrder;
  let whole = firstLags(work, signal);
  for (let i = 1; i < work.coding.windowCount; i++) {
    const window = work.coding.window(i);
    const lags = window.to - window.from == 1 ? whole = work.wholeLags : work.lags;
    correlate(work, lags, signal, window);
    tryLags(work, signal, lags);
    if (window.span != Span.InsideAndRest) continue;
    for (let j = 0; j <= order; j++) set<f64>(lags, j, get<f64>(whole, j) - get<f64>(lags, j));
    tryLags(work, signal, lags);
  }
}

/** About the bits of `length` Rice codes whose values have this mean size. */
function meanToBits(mean: f32, length: i32): f64 {
  return f64(length) * log2(2 + 5.5 * f64(mean));
}

/**
 * Whether the likeliest fixed predictor is worth coding. Means say little of a block whose
 * level swings, as fine partitions show: there a fixed predictor often wins in the quiet parts.
 */
function mayLoseToFixed(signal: Signal): bool {
  if (!signal.best.predicts || signal.best.partitionOrder > 2) return true;
  // Folding doubles a residual. The fixed mean is from a sample, so it gets the benefit of the doubt.
  return signal.fixedMean * 2 < signal.bestMean * 1.25 + 1;
}

function tryFixed(work: Workspace, signal: Signal): void {
  judgeFixed(signal, work.coding.sampling);
  const likely = signal.fixedOrder;
  const all = work.coding.orderSearch != 0;
  if (!all && !mayLoseToFixed(signal)) return;
  const last = min(all ? 4 : likely, signal.length - 1);
  for (let order = all ? 0 : likely; order <= last; order++) {
    work.trial.useFixed(order);
    tryTrial(work, signal);
  }
}

/** A figure to compare signals by, before planning any: their bits, less a constant for each sample. */
export function estimateBits(work: Workspace, signal: Signal, byModel: bool): f64 {
  const length = signal.length, model = work.model;
  if (signal.constant) return -2 * f64(length);
  const lowBits = signal.lowBits ? f64(length) : 0;
  if (!byModel) {
    judgeFixed(signal, work.coding.sampling);
    return meanToBits(signal.fixedMean, length) + lowBits;
  }
  fitAutocorrelation(model, firstLags(work, signal), min(work.coding.maxLpcOrder, length - 1));
  const perOrder = signal.depth + COEFFICIENT_BITS, order = bestOrder(model, length, perOrder);
  return residualBits(get<f64>(model.errors, order), length) + f64(order * perOrder) + lowBits;
}

/** Leaves a good plan in `signal.best`, from the first window and the fixed predictors. */
export function draftPlan(work: Workspace, signal: Signal): void {
  if (signal.progress >= Progress.Drafted) return;
  signal.progress = Progress.Drafted;
  signal.excerptBits = Infinity;
  signal.best.type = signal.constant ? SubframeType.Constant : SubframeType.Verbatim;
  signal.best.bits = headBits(signal.best, signal);
  signal.best.wastedBits = signal.wastedBits;
  if (signal.constant) return;
  if (work.coding.maxLpcOrder) tryLags(work, signal, firstLags(work, signal));
  tryFixed(work, signal);
}

/** Goes on with the rest of the search that the settings ask for. */
export function refinePlan(work: Workspace, signal: Signal): void {
  draftPlan(work, signal);
  if (signal.progress == Progress.Refined || signal.constant) return;
  signal.progress = Progress.Refined;
  const coding = work.coding;
  if (coding.maxLpcOrder) {
    tryLaterWindows(work, signal);
    for (let round = 0, before = 0; round < coding.refits && signal.best.bits != before; round++) {
      before = signal.best.bits;
      if (signal.best.predicts && refit(work, signal)) tryModel(work, signal);
    }
  }
  const best = signal.best;
  if (best.predicts && coding.exactRice && !coding.escapePartitions) {
    best.bits = headBits(best, signal) + i32(countRice(work, best, signal.length, 1, false));
  }
}
