/** How far the values went that `toCanonical` or `mix` had to clip. */

let peak: f64 = 0;

/** `limit` is just above the largest sample. @inline */
export function notePeak(value: f64, limit: f64): void {
  peak = max(peak, abs(value) / (limit - 1));
}

/** The greatest of them since the last call, as a multiple of the largest sample, or 0. */
export function takePeak(): f64 {
  const taken = peak;
  peak = 0;
  return taken;
}
