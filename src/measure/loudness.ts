/** Loudness by ITU-R BS.1770: weighs the audio, and follows its power in sliding windows. */
import { speakersToMix } from "../convert/mix_gains.ts";
import type { AudioFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { Speakers } from "../formats/speakers.ts";
import { addWindow, type Histogram, loudnessOf } from "./gating.ts";
import type { Planes } from "./planes.ts";

/** The lowest sample rate that can be measured. */
export const LEAST_RATE = 8000;

/** Energy is added up in slices of 10 ms. The lengths below are in slices. */
const SLICES_A_SECOND = 100;
const MOMENTARY = 40;
const SHORT_TERM = 300;
/** From one window that counts towards the whole to the next. */
const HOP = 10;

/** Speakers, as bits of a WAVEFORMATEXTENSIBLE mask. */
const LOW_FREQUENCY = 0x8;
const BACK_PAIR = 0x30;
const SIDE_PAIR = 0x600;

/** Throws if audio of `format` cannot be measured. */
export function checkMeasurable({ sampleRate }: AudioFormat): void {
  if (sampleRate >= LEAST_RATE) return;
  const message = `Cannot measure loudness at ${sampleRate} Hz, only from ${LEAST_RATE} Hz up`;
  throw new FlacError("unsupported", message);
}

/** Follows the loudness of audio in one format. */
export class LoudnessFollower {
  /** The windows of 400 ms so far. */
  readonly momentaryWindows: Histogram = new Map();
  /** The windows of 3 s so far. */
  readonly shortTermWindows: Histogram = new Map();
  readonly #sampleRate: number;
  /** Each filter weighs two channels, or the same one twice. */
  readonly #pairs: { left: number; right: number; filter: Uint8Array }[] = [];
  /** The energies of the latest slices, in a ring. */
  readonly #energies = new Float64Array(SHORT_TERM);
  #slices = 0;
  #samples = 0;

  constructor(audio: Speakers & { format: AudioFormat }) {
    checkMeasurable(audio.format);
    this.#sampleRate = audio.format.sampleRate;
    const weights = channelWeights(audio);
    const heard = [...weights.keys()].filter((channel) => weights[channel] > 0);
    while (heard.length > 0) {
      const [left, right] = heard.splice(0, 2);
      const filter = filterFor(this.#sampleRate, [weights[left], weights[right] ?? 0]);
      this.#pairs.push({ left, right: right ?? left, filter });
    }
  }

  get momentary(): number {
    return loudnessOf(this.#powerOf(MOMENTARY));
  }

  get shortTerm(): number {
    return loudnessOf(this.#powerOf(SHORT_TERM));
  }

  add({ kernel, planes, count }: Planes): void {
    const pairs = this.#pairs, filters = pairs.map(({ filter }) => kernel.put(filter));
    for (let done = 0; done < count;) {
      const wanted = this.#startOf(this.#slices + 1) - this.#samples;
      const length = Math.min(wanted, count - done), offset = 4 * done;
      let energy = 0;
      for (let i = 0; i < pairs.length; i++) {
        const { left, right } = pairs[i];
        kernel.call.weigh(filters[i], planes[left] + offset, planes[right] + offset, length);
        if (length === wanted) energy += kernel.call.takeEnergy(filters[i]);
      }
      done += length;
      this.#samples += length;
      if (length === wanted) this.#endSlice(energy);
    }
    pairs.forEach(({ filter }, i) =>
      filter.set(kernel.bytes.subarray(filters[i], filters[i] + filter.length))
    );
  }

  #startOf(slice: number): number {
    return Math.floor(slice * this.#sampleRate / SLICES_A_SECOND);
  }

  #endSlice(energy: number): void {
    this.#energies[this.#slices++ % SHORT_TERM] = energy;
    if (this.#slices % HOP !== 0) return;
    if (this.#slices >= MOMENTARY) addWindow(this.momentaryWindows, this.#powerOf(MOMENTARY));
    if (this.#slices >= SHORT_TERM) addWindow(this.shortTermWindows, this.#powerOf(SHORT_TERM));
  }

  /** The mean over the latest `length` slices. Before the audio there is silence. */
  #powerOf(length: number): number {
    const end = this.#slices, start = end - length;
    let energy = 0;
    for (let slice = Math.max(0, start); slice < end; slice++) {
      energy += this.#energies[slice % SHORT_TERM];
    }
    return energy / (this.#startOf(end) - this.#startOf(start));
  }
}

/**
 * What each channel counts for. Speakers beside the listener get 1.5 dB more: the side pair or, in a
 * layout without that, the back pair. Audio that says nothing of its speakers is in FLAC's order.
 */
function channelWeights(
  { format, channelMask, channelOrder }: Speakers & { format: AudioFormat },
): number[] {
  if (channelMask === 0) return Array(format.channels).fill(1);
  const speakers = speakersToMix({ format, channelMask, channelOrder });
  const beside = speakers.some((speaker) => speaker & SIDE_PAIR) ? SIDE_PAIR : BACK_PAIR;
  return speakers.map((speaker) => speaker === LOW_FREQUENCY ? 0 : speaker & beside ? 1.41 : 1);
}

/**
 * The standard gives its two filters for 48 kHz alone. These are the analogue filters whose bilinear
 * transforms they are: a frequency, a Q, and for the shelf its gains above and at that frequency.
 */
const SHELF = {
  frequency: 1681.97445096,
  q: 0.707175236955,
  high: 1.58486470113,
  band: 1.25872093023,
};
const HIGH_PASS = { frequency: 38.135470876, q: 0.500327037324 };

/** A filter at rest, as the kernel's `weigh` takes it. */
function filterFor(sampleRate: number, weights: [number, number]): Uint8Array {
  /** The bilinear transform of `high` s² + `band` s / q + 1. */
  const transform = (
    { frequency, q }: typeof HIGH_PASS,
    { high, band } = { high: 1, band: 1 },
  ): number[] => {
    const k = Math.tan(Math.PI * frequency / sampleRate);
    return [high + band * k / q + k * k, 2 * (k * k - high), high - band * k / q + k * k];
  };
  const [shelfGain, ...shelfPoles] = transform(SHELF);
  const [highPassGain, ...highPassPoles] = transform(HIGH_PASS);
  const coefficients = [
    ...[...transform(SHELF, SHELF), ...shelfPoles].map((value) => value / shelfGain),
    ...highPassPoles.map((value) => value / highPassGain),
  ];
  const state = Array(2 * 7).fill(0);
  const lanes = [...state, ...weights, ...coefficients.flatMap((value) => [value, value])];
  return new Uint8Array(new Float64Array(lanes).buffer);
}
