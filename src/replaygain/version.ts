/** What a version of ReplayGain is: a way to tally audio, and the gain that follows from a tally. */
import { oneOf, type OptionChecks } from "../format/arguments.ts";
import type { AudioFormat } from "../format/audio_format.ts";
import type { Speakers } from "../formats/speakers.ts";
import type { Samples } from "./loudness_meter.ts";

/** Which ReplayGain is meant. */
export interface ReplayGainOptions {
  /**
   * 1 is `metaflac`'s, for mono and stereo at the usual rates. 2 aims at -18 LUFS by ITU-R BS.1770,
   * and takes any channels from 8 kHz up. Default: 1.
   */
  version?: 1 | 2;
}

export const REPLAY_GAIN_CHECKS: OptionChecks<ReplayGainOptions> = { version: oneOf(1, 2) };

/** How loud a track or an album is. */
export interface ReplayGain {
  /**
   * The change in decibels that brings it to the reference loudness. In version 1, audio that is
   * shorter than 50 ms gets -24601, as from `metaflac`. In version 2, silence and audio that is
   * shorter than 400 ms get `Infinity`.
   */
  gain: number;
  /** The largest magnitude of a sample or, in version 2, the true peak. 1 is full scale. */
  peak: number;
}

/** A `Tally` is what is kept of measured audio. It is plain data, which can cross threads. */
export interface Version<Tally = unknown> {
  /** Throws if audio of `format` cannot be measured. */
  check(format: AudioFormat): void;
  createMeter(): TrackMeter<Tally>;
  /** The tally of several tracks taken together. */
  sumOf(tallies: readonly Tally[]): Tally;
  gainOf(tally: Tally): ReplayGain;
}

/** Tallies one track, whose format may change. An encoder takes it as its `meter`. */
export interface TrackMeter<Tally = unknown> {
  /** Hears the next samples, of any number. The speakers count where a format begins. */
  add(block: Speakers & { format: AudioFormat; samples: Samples }): void;
  readonly tally: Tally;
}
