import { isObject } from "../format/arguments.ts";
import { type AudioFormat, checkFormat, sameFormat } from "../format/audio_format.ts";
import { LoudnessMeter } from "./loudness_meter.ts";

/** How loud a track or an album is. */
export interface ReplayGain {
  /**
   * The change in decibels that brings it to the reference loudness. Audio that is shorter than 50
   * ms cannot be measured, and gets -24601, as from `metaflac`.
   */
  gain: number;
  /** The largest magnitude of a sample, where 1 is full scale. */
  peak: number;
}

const STEPS_A_DECIBEL = 100;
const LEVEL_STEPS = 120 * STEPS_A_DECIBEL;
/** The level of the pink noise that plays at the reference loudness of 89 dB. */
const REFERENCE_LEVEL = 64.82;
/** The level that counts is the one that a twentieth of the windows reach. */
const LOUDEST_PART = 20;
const TOO_SHORT = -24601;

/** How many windows had each level, and the peak. */
interface Tally {
  windows: Uint32Array;
  peak: number;
}

/**
 * Measures ReplayGain 1.0 as `metaflac` does, for each track of an album and for the whole. It
 * takes mono and stereo at the rates that `metaflac` takes, and throws a `FlacError` at any other.
 *
 * @example
 * ```ts
 * import { encode, FlacSampleStream, ReplayGainAnalyzer } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = new Response(encode(new Uint8Array(16000), { format }));
 *
 * const analyzer = new ReplayGainAnalyzer();
 * for await (const block of flac.body!.pipeThrough(new FlacSampleStream())) analyzer.add(block);
 * const { gain, peak } = analyzer.endTrack();
 * ```
 */
export class ReplayGainAnalyzer {
  readonly #album: Tally = newTally();
  #track: Tally = newTally();
  #meter: LoudnessMeter | undefined;

  /** All the audio so far, taken together. */
  get album(): ReplayGain {
    return resultOf(this.#album);
  }

  /** Hears the next samples of the current track: any number, as an array for each channel. */
  add(block: { format: AudioFormat; samples: readonly Int32Array[] }): void {
    checkBlock(block);
    const { format, samples } = block;
    if (!this.#meter || !sameFormat(this.#meter.format, format)) {
      this.#meter = new LoudnessMeter(format);
    }
    const tallies = [this.#track, this.#album];
    for (const level of this.#meter.levels(samples)) {
      const step = Math.min(Math.max(Math.floor(level * STEPS_A_DECIBEL), 0), LEVEL_STEPS - 1);
      for (const { windows } of tallies) windows[step]++;
    }
    const peak = Math.max(...samples.map(largestMagnitude)) / 2 ** (format.bitsPerSample - 1);
    for (const tally of tallies) tally.peak = Math.max(tally.peak, peak);
  }

  /** Gives the result for the current track, and starts the next. */
  endTrack(): ReplayGain {
    const result = resultOf(this.#track);
    this.#track = newTally();
    this.#meter = undefined;
    return result;
  }
}

function newTally(): Tally {
  return { windows: new Uint32Array(LEVEL_STEPS), peak: 0 };
}

function checkBlock(block: { format: AudioFormat; samples: readonly Int32Array[] }): void {
  isObject(block, "block");
  const { format, samples } = block;
  checkFormat(format, "block.format");
  const isAlike = (channel: unknown): boolean =>
    channel instanceof Int32Array && channel.length === samples[0].length;
  if (Array.isArray(samples) && samples.length === format.channels && samples.every(isAlike)) {
    return;
  }
  throw new TypeError(`block.samples must be ${format.channels} Int32Arrays of one length`);
}

function largestMagnitude(samples: Int32Array): number {
  let low = 0;
  let high = 0;
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] < low) low = samples[i];
    if (samples[i] > high) high = samples[i];
  }
  return Math.max(-low, high);
}

function resultOf({ windows, peak }: Tally): ReplayGain {
  let wanted = Math.ceil(windows.reduce((sum, count) => sum + count, 0) / LOUDEST_PART);
  if (wanted === 0) return { gain: TOO_SHORT, peak };
  let step = LEVEL_STEPS;
  while (wanted > 0) wanted -= windows[--step];
  return { gain: (Math.round(REFERENCE_LEVEL * STEPS_A_DECIBEL) - step) / STEPS_A_DECIBEL, peak };
}

/** A gain as flac works it out in single precision, which shows in its sixth decimal. */
export function singlePrecisionGain(gain: number): number {
  if (gain === TOO_SHORT) return gain;
  return Math.fround(Math.fround(REFERENCE_LEVEL) - Math.fround(REFERENCE_LEVEL - gain));
}
