import { type Check, checkOptions, integerIn, isBoolean, oneOf } from "../format/arguments.ts";
import type { AudioFormat } from "../format/audio_format.ts";
import { enforceLimit, type Limits } from "../format/limits.ts";
import type { Planes } from "./planes.ts";

/** Which waveform to make. Give just one of `samplesPerPoint` and `points`. */
export interface WaveformOptions {
  /** The samples that each point stands for. */
  samplesPerPoint?: number;
  /**
   * The most points, up to 65,536, however long the audio turns out to be. Each stands for the same
   * whole number of samples, so there may be a few less.
   */
  points?: number;
  /** The range of the values: from -128 to 127, or from -32768 to 32767. Default: 8. */
  bits?: 8 | 16;
  /** Gives each channel points of its own, in place of those of their mean. Default: false. */
  splitChannels?: boolean;
}

/** A waveform in the JSON format of BBC's audiowaveform, as peaks.js and waveform-data read it. */
export interface Waveform {
  /** The version of audiowaveform's format. */
  version: 2;
  /** The number of channels, which is 1 without `splitChannels`. */
  channels: number;
  /** The sample rate of the audio. */
  sample_rate: number;
  /** The samples that each point stands for. The last may have fewer. */
  samples_per_pixel: number;
  /** The size of a value. */
  bits: 8 | 16;
  /** The number of points. */
  length: number;
  /** For each point, and in it for each channel, the least value and then the greatest. */
  data: number[];
}

/** Checks a `waveform` option. */
export const isWaveformOptions: Check = (value, name) => {
  const options = value as WaveformOptions;
  checkOptions(options, {
    samplesPerPoint: integerIn(1, 2 ** 31 - 1),
    points: integerIn(1, 1 << 16),
    bits: oneOf(8, 16),
    splitChannels: isBoolean,
  }, name);
  if ((options.samplesPerPoint === undefined) !== (options.points === undefined)) return;
  throw new TypeError(`${name} must have just one of samplesPerPoint and points`);
};

/**
 * For a number of points, finer ones are kept, and joined in pairs whenever they become too many.
 * With at least half of this many to a point, the waveform is at most a 64th short of its number.
 */
const FINE_POINTS = 128;
const MOST_FINE_POINTS = 1 << 20;

/** Collects the points of audio in one format. */
export class WaveformBuilder {
  readonly #options: WaveformOptions & { limits?: Limits };
  readonly #sampleRate: number;
  /** The values in a point. */
  readonly #width: number;
  /** The points so far, in 16 bits, with room for more. The last may be unfinished. */
  #values: Int16Array = new Int16Array(0);
  #samplesPerPoint: number;
  #samples = 0;

  constructor(format: AudioFormat, options: WaveformOptions & { limits?: Limits }) {
    this.#options = options;
    this.#sampleRate = format.sampleRate;
    this.#width = 2 * (options.splitChannels ? format.channels : 1);
    this.#samplesPerPoint = options.samplesPerPoint ?? 1;
  }

  get waveform(): Waveform {
    const { points, bits = 8 } = this.#options;
    const factor = points && Math.ceil(this.#length / points) || 1, values = this.#joined(factor);
    return {
      version: 2,
      channels: this.#width / 2,
      sample_rate: this.#sampleRate,
      samples_per_pixel: factor * this.#samplesPerPoint,
      bits,
      length: values.length / this.#width,
      data: Array.from(values, (value) => bits === 8 ? value / 256 | 0 : value),
    };
  }

  add(piece: Planes): void {
    const { points, limits } = this.#options, width = this.#width;
    const most = points ? Math.min(FINE_POINTS * points, MOST_FINE_POINTS) : Infinity;
    while (this.#samples + piece.count > most * this.#samplesPerPoint) {
      this.#values.set(this.#joined(2));
      this.#samplesPerPoint *= 2;
    }
    const found = this.#pointsOf(piece),
      at = Math.floor(this.#samples / this.#samplesPerPoint) * width;
    const size = at + found.length;
    // In the result, a value takes eight bytes.
    if (!points) enforceLimit("maxDecodedBytes", 8 * size, { limits, what: "The waveform" });
    if (size > this.#values.length) {
      const old = this.#values;
      (this.#values = new Int16Array(Math.min(2 * size, most * width))).set(old);
    }
    if (this.#samples % this.#samplesPerPoint > 0) {
      for (let i = 0; i < width; i++) found[i] = extreme(i, found[i], this.#values[at + i]);
    }
    this.#values.set(found, at);
    this.#samples += piece.count;
  }

  get #length(): number {
    return Math.ceil(this.#samples / this.#samplesPerPoint);
  }

  /** The points that the next samples fall in, as a view of the kernel's memory. */
  #pointsOf({ kernel, planes, count }: Planes): Int16Array {
    const width = this.#width, mixed = planes.length / (width / 2), step = this.#samplesPerPoint;
    if (mixed > 1) {
      const sum = kernel.call.allocate(4 * count);
      planes = [planes.reduce((a, b) => (kernel.call.addPlane(sum, a, b, count), sum))];
    }
    const begun = this.#samples % step, length = Math.ceil((begun + count) / step) * width;
    const [first, others] = [Math.min(step - begun, count), Math.min(step, count)];
    const target = kernel.call.allocate(2 * length);
    planes.forEach((plane, i) => {
      kernel.call.findExtremes(target + 4 * i, 2 * width, plane, count, first, others, mixed);
    });
    return new Int16Array(kernel.bytes.buffer, target, length);
  }

  /** The points so far, with each `factor` of them made into one. */
  #joined(factor: number): Int16Array {
    const values = this.#values, width = this.#width, end = this.#length * width;
    const joined = new Int16Array(Math.ceil(this.#length / factor) * width);
    for (let i = 0; i < width; i++) {
      for (let to = i, from = i; from < end; to += width) {
        let value = values[from];
        for (const stop = Math.min(from + factor * width, end); from < stop; from += width) {
          value = extreme(i, value, values[from]);
        }
        joined[to] = value;
      }
    }
    return joined;
  }
}

/** Of two values for place `index` in a point, the one that stands: minima and maxima alternate. */
function extreme(index: number, a: number, b: number): number {
  return index % 2 === 0 ? Math.min(a, b) : Math.max(a, b);
}
