/** ALAC's prediction, whose coefficients adapt after every sample. */
export interface Predictor {
  /** The first is for the latest sample. */
  coefficients: Int16Array;
  shift: number;
  /** Whether the residuals are themselves stored as differences. */
  isTwice: boolean;
}

/** So many coefficients stand for plain differences. */
const DIFFERENCES = 31;

/** Turns residuals into samples of `width` bits, in place. */
export function restore(samples: Int32Array, predictor: Predictor, width: number): void {
  const { coefficients, shift, isTwice } = predictor, order = coefficients.length;
  const spare = 32 - width, half = 1 << shift >> 1;
  if (isTwice) accumulate(samples, spare);
  if (order === 0) return;
  if (order === DIFFERENCES) return accumulate(samples, spare);
  accumulate(samples.subarray(0, order + 1), spare);

  for (let i = order + 1; i < samples.length; i++) {
    const base = samples[i - order - 1], residual = samples[i];
    let sum = half;
    for (let k = 0; k < order; k++) {
      sum = sum + Math.imul(coefficients[k], samples[i - 1 - k] - base) | 0;
    }
    samples[i] = base + (sum >> shift) + residual << spare >> spare;

    // From the oldest on, coefficients take a step against the error until it is accounted for.
    const direction = residual > 0 ? 1 : -1;
    for (let k = order - 1, error = residual; k >= 0 && error * direction > 0; k--) {
      const distance = base - samples[i - 1 - k] | 0;
      const step = distance > 0 ? direction : distance < 0 ? -direction : 0;
      coefficients[k] -= step;
      error = error - Math.imul(order - k, Math.imul(step, distance) >> shift) | 0;
    }
  }
}

function accumulate(samples: Int32Array, spare: number): void {
  for (let i = 1; i < samples.length; i++) {
    samples[i] = samples[i] + samples[i - 1] << spare >> spare;
  }
}
