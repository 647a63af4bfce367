/** The `to` option. */
import { type Check, checkOptions, isBoolean, isNumber } from "../format/arguments.ts";
import { AUDIO_FORMAT_CHECKS, type AudioFormat } from "../format/audio_format.ts";

/**
 * The format to change audio to. What is left out stays as it is, and asking for what the audio
 * already is changes no sample.
 *
 * @example
 * ```ts
 * import { encode, type TargetFormat } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 48000, channels: 2, bitsPerSample: 24 };
 * const to: TargetFormat = { sampleRate: 16000, channels: 1, bitsPerSample: 16 };
 * encode(new Uint8Array(288000), { format, to });
 * ```
 */
export interface TargetFormat {
  /** Resamples to this rate: 1 to 1,048,575. */
  sampleRate?: number;
  /** Mixes to mono or stereo: 1 or 2, or the count that the audio has. */
  channels?: number;
  /** Scales to this depth: 4 to 32. */
  bitsPerSample?: number;
  /** Makes the audio louder or quieter by so many dB, before it is rounded: -200 to 200. */
  gain?: number;
  /** Whether a lower depth or a gain gets TPDF dither, the same on every run. Default: true. */
  dither?: boolean;
}

/** In dB. This much takes any 32-bit sample to silence, or any but 0 to full scale. */
export const MAX_GAIN = 200;

const isGain: Check = (gain, name) => {
  isNumber(gain, name);
  if (Math.abs(gain as number) <= MAX_GAIN) return;
  throw new RangeError(`${name} must be from -${MAX_GAIN} to ${MAX_GAIN} dB, not ${gain}`);
};

/** Checks a `to` option. */
export const isTargetFormat: Check = (value, name) =>
  checkOptions(
    value as TargetFormat,
    { ...AUDIO_FORMAT_CHECKS, gain: isGain, dither: isBoolean },
    name,
  );

/** What `to` makes of audio in `format`. */
export function formatAfter(format: AudioFormat, to: TargetFormat = {}): AudioFormat {
  const {
    sampleRate = format.sampleRate,
    channels = format.channels,
    bitsPerSample = format.bitsPerSample,
  } = to;
  return { sampleRate, channels, bitsPerSample };
}

/** What a length or a position in samples becomes at another rate. */
export function samplesAfter(samples: number, from: AudioFormat, to: AudioFormat): number {
  return Math.round(samples * to.sampleRate / from.sampleRate);
}

/** What `to` multiplies samples by. Engines differ in the last bit of a power, which this drops. */
export function factorOf(to?: TargetFormat): number {
  return Math.fround(10 ** ((to?.gain ?? 0) / 20));
}
