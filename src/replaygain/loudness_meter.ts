import type { AudioFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { LoudnessFilter } from "./loudness_filter.ts";
import { LOUDNESS_WEIGHTS, type LoudnessWeights } from "./loudness_weights.ts";

const HIGHEST_FILTER_RATE = 48000;
const WINDOWS_A_SECOND = 20;

/** How audio of some format is measured. */
interface Method {
  weights: LoudnessWeights;
  /** Only one sample in this many is heard: there are no filters for high rates. */
  step: number;
  /** The samples that are heard in a window. */
  windowLength: number;
}

/** Throws if ReplayGain is not defined for `format`. */
export function methodFor({ sampleRate, channels }: AudioFormat): Method {
  let step = 1;
  while (Math.floor(sampleRate / step) > HIGHEST_FILTER_RATE) step *= 2;
  const rate = Math.floor(sampleRate / step);
  const weights = LOUDNESS_WEIGHTS[rate];
  if (channels > 2 || !weights) {
    const what = weights ? `${channels} channels, only for mono and stereo` : `${sampleRate} Hz`;
    throw new FlacError("unsupported", `ReplayGain is not defined for ${what}`);
  }
  return { weights, step, windowLength: Math.ceil(rate / WINDOWS_A_SECOND) };
}

/** Measures the loudness of each 50 ms of audio in one format. */
export class LoudnessMeter {
  readonly format: AudioFormat;
  readonly #method: Method;
  readonly #filters: LoudnessFilter[];
  /** The samples to pass over at the start of the next block. */
  #skip = 0;
  #heard = 0;
  #energy = 0;

  constructor(format: AudioFormat) {
    this.format = { ...format };
    const { weights } = this.#method = methodFor(format);
    const toSixteenBits = 2 ** (16 - format.bitsPerSample);
    const makeFilter = (): LoudnessFilter => new LoudnessFilter(weights, toSixteenBits);
    this.#filters = Array.from({ length: format.channels }, makeFilter);
  }

  /** Yields the level, in decibels above one 16-bit step, of each window that a block completes. */
  *levels(channels: readonly Int32Array[]): Generator<number> {
    const { step, windowLength } = this.#method;
    const { length } = channels[0];
    let start = this.#skip;
    while (start < length) {
      const count = Math.min(windowLength - this.#heard, Math.ceil((length - start) / step));
      for (const [index, filter] of this.#filters.entries()) {
        this.#energy += filter.energy(channels[index], { start, step, count });
      }
      start += count * step;
      this.#heard += count;
      if (this.#heard < windowLength) break;
      yield 10 * Math.log10(this.#energy / windowLength / channels.length);
      this.#heard = this.#energy = 0;
    }
    this.#skip = start - length;
  }
}
