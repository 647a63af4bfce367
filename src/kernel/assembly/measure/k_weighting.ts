/**
 * The K-weighting of ITU-R BS.1770: a shelf that lifts the treble, and then a high-pass filter, both
 * in direct form I. Each lane of a vector of doubles holds a channel.
 */
import { at, get, set, swapHalves } from "../access.ts";

/** The vectors of a filter. `filterFor` in measure/loudness.ts fills them. */
enum Slot {
  /** The last two inputs, outputs of the shelf, and outputs of the high-pass filter. */
  X1,
  X2,
  Y1,
  Y2,
  Z1,
  Z2,
  /** The sum of the squares of the output. */
  Energy,
  /** What each channel counts for. */
  Weight,
  Coefficients,
}

enum Coefficient {
  ShelfB0,
  ShelfB1,
  ShelfB2,
  ShelfA1,
  ShelfA2,
  HighPassA1,
  HighPassA2,
  Count,
}

/** At constant addresses, no runtime has to check their bounds. */
const COEFFICIENTS = memory.data(16 * Coefficient.Count, 16);

/** @inline */
function times(coefficient: i32, x: v128): v128 {
  return f64x2.mul(v128.load(COEFFICIENTS + 16 * coefficient), x);
}

/** Runs `count` samples of two planes through `filter`, and adds to its energy. */
export function weigh(filter: usize, left: usize, right: usize, count: i32): void {
  for (let i = 0; i < Coefficient.Count; i++) {
    set<v128>(COEFFICIENTS, i, get<v128>(filter, Slot.Coefficients + i));
  }
  let x1 = get<v128>(filter, Slot.X1), x2 = get<v128>(filter, Slot.X2);
  let y1 = get<v128>(filter, Slot.Y1), y2 = get<v128>(filter, Slot.Y2);
  let z1 = get<v128>(filter, Slot.Z1), z2 = get<v128>(filter, Slot.Z2);
  let energy = get<v128>(filter, Slot.Energy);
  for (const end = at<f32>(left, count); left < end; left += 4, right += 4) {
    const x = f64x2.promote_low_f32x4(v128.load32_lane(right, v128.load32_zero(left), 1));
    // Each filter's latest output comes in last, since the next sample has to wait for that.
    let y = f64x2.add(times(Coefficient.ShelfB0, x), times(Coefficient.ShelfB1, x1));
    y = f64x2.add(y, times(Coefficient.ShelfB2, x2));
    y = f64x2.sub(f64x2.sub(y, times(Coefficient.ShelfA2, y2)), times(Coefficient.ShelfA1, y1));
    let z = f64x2.sub(f64x2.sub(y, y1), f64x2.sub(y1, y2));
    z = f64x2.sub(z, times(Coefficient.HighPassA2, z2));
    z = f64x2.sub(z, times(Coefficient.HighPassA1, z1));
    energy = f64x2.add(energy, f64x2.mul(z, z));
    x2 = x1, x1 = x, y2 = y1, y1 = y, z2 = z1, z1 = z;
  }
  set<v128>(filter, Slot.X1, x1), set<v128>(filter, Slot.X2, x2);
  set<v128>(filter, Slot.Y1, y1), set<v128>(filter, Slot.Y2, y2);
  set<v128>(filter, Slot.Z1, z1), set<v128>(filter, Slot.Z2, z2);
  set<v128>(filter, Slot.Energy, energy);
}

/**
 * Gives the weighted energy of both channels since the last call. It also clears state that has all
 * but died away, which would otherwise decay into subnormal numbers, and those are slow.
 */
export function takeEnergy(filter: usize): f64 {
  for (let slot = Slot.Y1; slot <= Slot.Z2; slot++) {
    const state = get<v128>(filter, slot);
    set<v128>(filter, slot, v128.and(state, f64x2.gt(f64x2.abs(state), f64x2.splat(1e-20))));
  }
  const energy = f64x2.mul(get<v128>(filter, Slot.Energy), get<v128>(filter, Slot.Weight));
  set<v128>(filter, Slot.Energy, f64x2.splat(0));
  return f64x2.extract_lane(f64x2.add(energy, swapHalves(energy)), 0);
}
