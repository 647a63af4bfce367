/** How the error of rounding is treated: left alone, or dithered and pushed to high frequencies. */
type NoiseShaping = "none" | "low" | "medium" | "high";

/**
 * The weights with which past errors are fed back, latest first. Each longer filter makes more
 * noise in all, and less of it around 4 kHz, where hearing is keenest.
 */
const FEEDBACK: Record<NoiseShaping, readonly number[]> = {
  none: [],
  low: [1.623, -0.982, 0.109],
  medium: [2.033, -2.165, 1.959, -1.59, 0.6149],
  high: [2.412, -3.37, 3.937, -4.174, 3.353, -2.205, 1.281, -0.569, 0.0847],
};

/** Below this rate the whole band is audible, so noise has nowhere to go. */
const LOWEST_SHAPED_RATE = 40000;

interface RequantizerOptions {
  sampleRate: number;
  bitsPerSample: number;
  noiseShaping: NoiseShaping;
  /** Channels must differ in it, or their dither would be heard as one source. */
  seed: number;
}

/** Turns one channel's values, where 1 is full scale, back into whole samples. It clips. */
export class Requantizer {
  readonly #fullScale: number;
  readonly #dithers: boolean;
  readonly #feedback: readonly number[];
  readonly #errors: Float64Array;
  #state: number;

  constructor({ sampleRate, bitsPerSample, noiseShaping, seed }: RequantizerOptions) {
    this.#fullScale = 2 ** (bitsPerSample - 1);
    this.#dithers = noiseShaping !== "none";
    this.#feedback = sampleRate < LOWEST_SHAPED_RATE ? [] : FEEDBACK[noiseShaping];
    this.#errors = new Float64Array(this.#feedback.length);
    this.#state = Math.imul(seed + 1, 0x9e3779b1);
  }

  next(value: number): number {
    const sample = this.#dithers ? this.#dithered(value) : this.#rounded(value);
    return Math.max(-this.#fullScale, Math.min(sample, this.#fullScale - 1));
  }

  /** By way of 32 bits, so that a value near a tie falls to the same side as in `flac`. */
  #rounded(value: number): number {
    const step = 2 ** 31 / this.#fullScale;
    return Math.floor(Math.round(value * (2 ** 31 - 1) + (step - 1) / 2) / step);
  }

  /** The error is taken before clipping, which keeps it within 1.5 steps and the filter stable. */
  #dithered(value: number): number {
    const errors = this.#errors;
    let wanted = value * this.#fullScale;
    for (let i = errors.length - 1; i >= 0; i--) {
      wanted -= this.#feedback[i] * errors[i];
      if (i > 0) errors[i] = errors[i - 1];
    }
    const sample = Math.round(wanted + this.#uniform() + this.#uniform());
    if (errors.length > 0) errors[0] = sample - wanted;
    return sample;
  }

  /** From -0.5 to 0.5, by xorshift: the same input always gives the same output. */
  #uniform(): number {
    let state = this.#state;
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (this.#state = state) / 2 ** 32;
  }
}
