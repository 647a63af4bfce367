import type { LoudnessWeights } from "./loudness_weights.ts";

/** Far below hearing. It keeps the state from decaying into subnormal numbers, which are slow. */
const FLOOR = 1e-20;

/** Some of an array's samples: `count` of them, `step` apart. */
interface Run {
  start: number;
  step: number;
  count: number;
}

/** Weighs one channel as the ear does: two filters in a row, each in transposed direct form II. */
export class LoudnessFilter {
  readonly #weights: Float64Array;
  readonly #state = new Float64Array(12);

  /** Samples are multiplied by `scale` on the way in. */
  constructor({ yule, highPass }: LoudnessWeights, scale: number) {
    const all = [
      ...yule.b.map((weight) => weight * scale),
      ...yule.a,
      ...highPass.b,
      ...highPass.a,
    ];
    // flac holds the weights in single precision, which moves the high-pass filter's poles a
    // little.
    this.#weights = Float64Array.from(all, Math.fround);
  }

  /** Filters a run of samples, and gives the sum of the squares of the result. */
  energy(samples: Int32Array, { start, step, count }: Run): number {
    // In local variables and not in arrays, so that the loop runs in registers.
    const [b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10] = this.#weights;
    const [a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, d0, d1, d2, c1, c2] = this.#weights.subarray(
      11,
    );
    let [s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, t1, t2] = this.#state;
    let energy = 0;
    for (let i = start, end = start + count * step; i < end; i += step) {
      const x = samples[i];
      const y = b0 * x + s1;
      s1 = b1 * x + s2 - a1 * y;
      s2 = b2 * x + s3 - a2 * y;
      s3 = b3 * x + s4 - a3 * y;
      s4 = b4 * x + s5 - a4 * y;
      s5 = b5 * x + s6 - a5 * y;
      s6 = b6 * x + s7 - a6 * y;
      s7 = b7 * x + s8 - a7 * y;
      s8 = b8 * x + s9 - a8 * y;
      s9 = b9 * x + s10 - a9 * y;
      s10 = b10 * x + FLOOR - a10 * y;
      const z = d0 * y + t1;
      t1 = d1 * y + t2 - c1 * z;
      t2 = d2 * y + FLOOR - c2 * z;
      energy += z * z;
    }
    this.#state.set([s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, t1, t2]);
    return energy;
  }
}
