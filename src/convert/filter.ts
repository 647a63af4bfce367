/**
 * Designs the resampler's low-pass filters: a sinc under a Kaiser window. Engines differ in the
 * last bit of `Math.sin`, so this uses only operations that IEEE 754 rounds exactly.
 */

/** A quarter of the square of Kaiser's β, which is 12: ripple of about -115 dB. */
const SHAPE = 36;
/** With that window, the taps of a filter times the width of its slope in cycles a sample. */
const SLOPE = 7.67;
/** About the most values in a table. Interpolating between its rows then errs by -112 dB. */
const TABLE_SIZE = 1 << 16;

/** Σ zᵏ / (k! (1 + shift) … (k + shift)). Both the sine and Bessel's I₀ are such series. */
function series(z: number, shift: number): number {
  let sum = 1;
  for (let k = 20; k > 0; k--) sum = 1 + sum * (z / (k * (k + shift)));
  return sum;
}

/** A row of `taps` coefficients for each `rows`th of a sample, from 0 to 1 inclusive. */
export type Filter = [table: Uint8Array, taps: number, rows: number];

/** The length of a filter that falls from `pass` to `stop`. */
export function tapsFor(pass: number, stop: number): number {
  return 8 * Math.ceil(SLOPE / 8 / (stop - pass));
}

/** A filter for `phases` positions that falls from `pass` to `stop`, in cycles a sample. */
export function designFilter(pass: number, stop: number, phases: number): Filter {
  const taps = tapsFor(pass, stop);
  const rows = Math.min(phases, Math.floor(TABLE_SIZE / taps));
  const band = pass + stop, gain = band / (series(SHAPE, 0) - 1);
  const table = new Float32Array((rows + 1) * taps).map((_, i) => {
    const time = i % taps + 1 - taps / 2 - Math.floor(i / taps) / rows;
    // The series is accurate only within a turn or so of zero.
    const turns = time * band / 2, angle = Math.PI * (turns % 1), edge = 2 * time / taps;
    const sinc = series(-angle * angle, 0.5) * (turns % 1 / turns || Number(!turns));
    // Lowered to end at zero, the window is symmetric in every row, and leaks less far away.
    return gain * sinc * (series(SHAPE * (1 - edge * edge), 0) - 1);
  });
  return [new Uint8Array(table.buffer), taps, rows];
}
