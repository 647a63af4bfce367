import { type AudioFormat, sampleStride, sampleWidth } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { Address } from "../kernel/exports.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { startJob } from "../kernel/load.ts";
import { LEAST_RATE } from "../measure/loudness.ts";
import { LOUDNESS_WEIGHTS, type LoudnessWeights } from "./loudness_weights.ts";

const HIGHEST_FILTER_RATE = 48000;
const WINDOWS_A_SECOND = 20;
/** Samples measured at a time. The kernel's memory never shrinks, so it must not follow the input. */
const PIECE = 1 << 13;
/** The doubles that the kernel's filters keep from one sample to the next. */
const STATE_LENGTH = 24;

/** Canonical PCM, or an array for each channel. */
export type Samples = Uint8Array | readonly Int32Array[];

/** How audio of some format is measured. */
interface Method {
  weights: LoudnessWeights;
  /** Only one sample in this many is heard: there are no filters for high rates. */
  step: number;
  /** The samples that are heard in a window. */
  windowLength: number;
}

/** Throws if ReplayGain 1.0 is not defined for `format`. */
export function methodFor({ sampleRate, channels }: AudioFormat): Method {
  let step = 1;
  while (Math.floor(sampleRate / step) > HIGHEST_FILTER_RATE) step *= 2;
  const rate = Math.floor(sampleRate / step);
  const weights = LOUDNESS_WEIGHTS[rate];
  if (channels > 2 || !weights) {
    const what = weights ? `${channels} channels, only for mono and stereo` : `${sampleRate} Hz`;
    const message = `ReplayGain 1.0 is not defined for ${what}`;
    if (sampleRate < LEAST_RATE) throw new FlacError("unsupported", message);
    const advice = "for ReplayGain 2.0, which takes such audio, set version to 2";
    throw new FlacError("unsupported", `${message}: ${advice}`, { option: "version" });
  }
  return { weights, step, windowLength: Math.ceil(rate / WINDOWS_A_SECOND) };
}

/** Measures the loudness of each 50 ms of audio in one format, and its peak. */
export class LoudnessMeter {
  readonly format: AudioFormat;
  /** The largest magnitude of a sample so far, where 1 is full scale. */
  peak = 0;
  readonly #method: Method;
  /** The filters' state and weights, as the kernel's `filterEnergy` takes them. */
  readonly #filter: Uint8Array;
  /** The samples to pass over at the start of the next piece. */
  #skip = 0;
  #heard = 0;
  #energy = 0;

  constructor(format: AudioFormat) {
    this.format = { ...format };
    const { yule, highPass } = (this.#method = methodFor(format)).weights;
    const toSixteenBits = 2 ** (16 - format.bitsPerSample);
    const values = [
      ...new Float64Array(STATE_LENGTH),
      ...yule.b.map((weight) => weight * toSixteenBits),
      ...yule.a,
      ...highPass.b,
      ...highPass.a,
    ];
    // flac holds the weights in single precision, which moves the high-pass filter's poles a
    // little.
    this.#filter = new Uint8Array(Float64Array.from(values, Math.fround).buffer);
  }

  /** Gives the level, in decibels above one 16-bit step, of each window that `samples` complete. */
  levels(samples: Samples): number[] {
    const length = ArrayBuffer.isView(samples)
      ? samples.length / sampleStride(this.format)
      : samples[0].length;
    const fullScale = 2 ** (this.format.bitsPerSample - 1), levels: number[] = [];
    for (let start = 0; start < length; start += PIECE) {
      const kernel = startJob(), count = Math.min(PIECE, length - start);
      const channels = this.#put(kernel, samples, { start, count });
      for (const channel of channels) {
        this.peak = Math.max(this.peak, kernel.call.largestMagnitude(channel, count) / fullScale);
      }
      levels.push(...this.#hear(kernel, channels, count));
    }
    return levels;
  }

  /** Puts a piece of each channel into a job, as i32. */
  #put(
    kernel: Kernel,
    samples: Samples,
    { start, count }: { start: number; count: number },
  ): Address[] {
    if (!ArrayBuffer.isView(samples)) {
      return samples.map((channel) => kernel.putInts(channel.subarray(start, start + count)));
    }
    const { format } = this, stride = sampleStride(format), channels = [];
    const pcm = kernel.put(samples.subarray(start * stride, (start + count) * stride));
    for (let at = pcm; at < pcm + stride; at += sampleWidth(format)) {
      const channel = kernel.call.allocate(4 * count);
      kernel.call.unpack(channel, at, count, stride, format.bitsPerSample);
      channels.push(channel);
    }
    return channels;
  }

  /** Mono is heard in both ears. */
  #hear(kernel: Kernel, [left, right = left]: Address[], length: number): number[] {
    const { step, windowLength } = this.#method;
    const filter = kernel.put(this.#filter), levels = [];
    let start = this.#skip;
    while (start < length) {
      const count = Math.min(windowLength - this.#heard, Math.ceil((length - start) / step));
      const offset = 4 * start;
      this.#energy += kernel.call.filterEnergy(filter, left + offset, right + offset, count, step);
      start += count * step;
      this.#heard += count;
      if (this.#heard < windowLength) break;
      levels.push(10 * Math.log10(this.#energy / windowLength / 2));
      this.#heard = this.#energy = 0;
    }
    this.#skip = start - length;
    this.#filter.set(kernel.bytes.subarray(filter, filter + this.#filter.length));
    return levels;
  }
}
