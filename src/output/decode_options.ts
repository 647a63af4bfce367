import { isTargetFormat, type TargetFormat } from "../convert/target.ts";
import type { FlacInfo, FlacInputOptions } from "../decode/flac_info.ts";
import {
  checkOptions,
  integerIn,
  isBoolean,
  isFunction,
  oneOf,
  type OptionChecks,
} from "../format/arguments.ts";
import { AUDIO_FORMAT_CHECKS } from "../format/audio_format.ts";
import { isLimits } from "../format/limits.ts";
import { isSerialNumber } from "../ogg/page.ts";
import { isMediaReader, type ReadOptions } from "../reader/read_options.ts";
import { isPcmOutput, type PcmOutput } from "./pcm_output.ts";
import type { SampleBlock } from "./sample_block.ts";

/** Which samples to decode, and what to do about damage. */
export interface RangeOptions {
  /** The first sample. Default: 0. */
  start?: number;
  /** The sample to stop before. As with `slice`, it may lie past the end. Default: the end. */
  end?: number;
  /**
   * Passes over damage instead of failing on it, and puts silence where audio was lost. Each gap
   * is a warning, and is listed in the result. Default: false.
   */
  recover?: boolean;
}

/** What decoded audio is written as. */
export interface OutputOptions {
  /** The container, or the form of raw samples. Default: `"wav"`. */
  output?: PcmOutput;
  /**
   * Changes the rate, channels, depth or level. `start`, `end` and the MD5 are of the audio before
   * the change; `channelMask`, `transform` and the counts of samples are of the audio after it.
   */
  to?: TargetFormat;
  /**
   * The speakers that a WAV header names, as in WAVEFORMATEXTENSIBLE; 0 names none. Default: the
   * stream's WAVEFORMATEXTENSIBLE_CHANNEL_MASK tag, or else FLAC's order for its channel count.
   */
  channelMask?: number;
  /**
   * Changes each block's samples in place before they are written: to apply a gain, say. They must
   * still fit the depth. The MD5 is checked before the change.
   */
  transform?: (block: SampleBlock, info: FlacInfo) => void;
}

/** With these, a decoder also takes the track of a media file. */
export type MediaOptions = Pick<ReadOptions, "media" | "floatToBits">;

/** The options of {@linkcode FlacDecoderStream} and {@linkcode decode}. */
export interface DecodeOptions
  extends FlacInputOptions, RangeOptions, OutputOptions, MediaOptions {}

export const FLAC_INPUT_CHECKS: OptionChecks<FlacInputOptions> = {
  links: oneOf("all", "first"),
  serialNumber: isSerialNumber,
  onWarning: isFunction,
  limits: isLimits,
};

export const RANGE_CHECKS: OptionChecks<RangeOptions> = {
  start: integerIn(0),
  end: (value, name) => value === Infinity || integerIn(0)(value, name),
  recover: isBoolean,
};

export const OUTPUT_CHECKS: OptionChecks<OutputOptions> = {
  output: isPcmOutput,
  to: isTargetFormat,
  channelMask: integerIn(0, 2 ** 32 - 1),
  transform: isFunction,
};

export const MEDIA_CHECKS: OptionChecks<MediaOptions> = {
  media: isMediaReader,
  floatToBits: AUDIO_FORMAT_CHECKS.bitsPerSample,
};

export const DECODE_CHECKS: OptionChecks<DecodeOptions> = {
  ...MEDIA_CHECKS,
  ...OUTPUT_CHECKS,
  ...RANGE_CHECKS,
  ...FLAC_INPUT_CHECKS,
};

/** Checks options that include a range. */
export function checkRangeOptions<T extends RangeOptions>(
  options: T,
  checks: OptionChecks<T>,
): void {
  checkOptions(options, checks);
  const { start = 0, end = Infinity } = options;
  if (start > end) throw new RangeError(`start (${start}) must not be after end (${end})`);
}
