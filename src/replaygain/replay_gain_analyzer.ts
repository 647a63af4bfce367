import { checkOptions, integerIn, isInstance, isObject } from "../format/arguments.ts";
import { type AudioFormat, checkFormat } from "../format/audio_format.ts";
import {
  REPLAY_GAIN_CHECKS,
  type ReplayGain,
  type ReplayGainOptions,
  type TrackMeter,
  type Version,
} from "./version.ts";
import { versionOf } from "./version_of.ts";

/**
 * Measures ReplayGain, for each track of an album and for the whole. Version 1 takes mono and stereo
 * at the rates that `metaflac` takes, and throws a `FlacError` at any other.
 *
 * @example
 * ```ts
 * import { encode, FlacSampleStream, ReplayGainAnalyzer } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = new Response(encode(new Uint8Array(16000), { format }));
 *
 * const analyzer = new ReplayGainAnalyzer();
 * await flac.body!.pipeThrough(new FlacSampleStream())
 *   .pipeTo(new WritableStream({ write: (block) => analyzer.add(block) }));
 * const { gain, peak } = analyzer.endTrack();
 * ```
 */
export class ReplayGainAnalyzer {
  readonly #version: Version;
  /** The tally of the tracks that have ended. */
  #earlier: unknown;
  #track: TrackMeter;

  /** Throws a `TypeError` or `RangeError` for bad options. */
  constructor(options: ReplayGainOptions = {}) {
    checkOptions(options, REPLAY_GAIN_CHECKS);
    this.#version = versionOf(options);
    this.#earlier = this.#version.sumOf([]);
    this.#track = this.#version.createMeter();
  }

  /** All the audio so far, taken together. */
  get album(): ReplayGain {
    return this.#version.gainOf(this.#version.sumOf([this.#earlier, this.#track.tally]));
  }

  /**
   * Hears the next samples of the current track: any number, as an array for each channel. Version 2
   * weighs them by the `channelMask` of the track's first block, or else by FLAC's order.
   */
  add(block: { format: AudioFormat; samples: readonly Int32Array[]; channelMask?: number }): void {
    checkBlock(block);
    const { format, samples, channelMask } = block;
    this.#track.add({ format, samples, channelMask });
  }

  /** Gives the result for the current track, and starts the next. */
  endTrack(): ReplayGain {
    const { tally } = this.#track;
    this.#earlier = this.#version.sumOf([this.#earlier, tally]);
    this.#track = this.#version.createMeter();
    return this.#version.gainOf(tally);
  }
}

function checkBlock(block: Parameters<ReplayGainAnalyzer["add"]>[0]): void {
  isObject(block, "block");
  const { format, samples, channelMask } = block;
  checkFormat(format, "block.format");
  if (channelMask !== undefined) integerIn(0, 2 ** 32 - 1)(channelMask, "block.channelMask");
  const isAlike = (channel: unknown): boolean =>
    isInstance(channel, Int32Array) && channel.length === samples[0].length;
  if (Array.isArray(samples) && samples.length === format.channels && samples.every(isAlike)) {
    return;
  }
  throw new TypeError(`block.samples must be ${format.channels} Int32Arrays of one length`);
}
