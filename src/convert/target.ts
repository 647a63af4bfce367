/** The `to` option. */
import { type Check, checkOptions, isBoolean } from "../format/arguments.ts";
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
  /** Whether a lower depth gets TPDF dither, which is the same on every run. Default: true. */
  dither?: boolean;
}

/** Checks a `to` option. */
export const isTargetFormat: Check = (value, name) =>
  checkOptions(value as TargetFormat, { ...AUDIO_FORMAT_CHECKS, dither: isBoolean }, name);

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
