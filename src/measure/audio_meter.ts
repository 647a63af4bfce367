import { checkOptions, integerIn, isInstance, isObject } from "../format/arguments.ts";
import {
  type AudioFormat,
  checkFormat,
  describeFormat,
  formatOf,
  sampleStride,
} from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { type Measurements, METER_CHECKS, MeterCore, type MeterOptions } from "./core.ts";

/** Some audio for an {@linkcode AudioMeter}. The blocks of the decoders and `readSamples` are such. */
export interface MeterBlock {
  /** The rate and the channels must be those of the first block. Floats ignore the depth. */
  format: AudioFormat;
  /**
   * An array for each channel, of integers or of floats where 1 is full scale. Or bytes, as `onPcm`
   * gets them: interleaved, signed, little-endian, in the fewest whole bytes a sample.
   */
  samples: readonly Int32Array[] | readonly Float32Array[] | Uint8Array;
  /**
   * The speakers, as in WAVEFORMATEXTENSIBLE, or 0 for none. That of the first block counts. Default:
   * FLAC's order.
   */
  channelMask?: number;
}

/**
 * Measures audio as it passes. Give it to an encoder or to `splitAudio` as `meter`, and it hears just
 * what is stored. Or feed it yourself. All that it hears counts as one recording.
 *
 * @example
 * ```ts
 * import { AudioMeter, encodeTo, MemorySink } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 48000, channels: 1, bitsPerSample: 16 };
 * const tone = Int16Array.from({ length: 48000 }, (_, i) => 3277 * Math.sin(i * Math.PI / 24));
 *
 * const meter = new AudioMeter({ waveform: { points: 100 } });
 * await encodeTo(tone, new MemorySink(), { format, meter });
 * console.log(meter.result.loudness.toFixed(1)); // -23.0
 * ```
 */
export class AudioMeter {
  readonly #options: MeterOptions;
  #started: { format: AudioFormat; core: MeterCore } | undefined;
  #samples = 0;

  /** Throws a `TypeError` or `RangeError` for bad options. */
  constructor(options: MeterOptions = {}) {
    checkOptions(options, METER_CHECKS);
    this.#options = { ...options, waveform: options.waveform && { ...options.waveform } };
  }

  /** The loudness of the latest 400 ms, in LUFS. It moves on with every 10 ms of audio. */
  get momentary(): number {
    return this.#started?.core.loudness.momentary ?? -Infinity;
  }

  /** The loudness of the latest 3 s, in LUFS. */
  get shortTerm(): number {
    return this.#started?.core.loudness.shortTerm ?? -Infinity;
  }

  /** The measurements of all the audio so far. Before the first block there is no waveform. */
  get result(): Measurements {
    return this.#started?.core.result ?? {
      loudness: -Infinity,
      loudnessRange: 0,
      ...this.#options.truePeak !== false && { truePeak: -Infinity },
      samplePeak: -Infinity,
    };
  }

  /** Hears the next samples, of any number. Throws a `FlacError` for audio that it cannot measure. */
  add(block: MeterBlock): void {
    const length = checkedLength(block), { format, samples } = block;
    this.#started ??= { format: formatOf(format), core: new MeterCore(block, this.#options) };
    const { format: first, core } = this.#started, sample = this.#samples;
    if (format.sampleRate !== first.sampleRate || format.channels !== first.channels) {
      const message =
        `The audio changes from ${describeFormat(first)} to ${describeFormat(format)} ` +
        `at sample ${sample}: use a new AudioMeter for each format`;
      throw new FlacError("format_changed", message, { sample });
    }
    core.add({ format, samples, sample });
    this.#samples += length;
  }
}

/** The samples in a block, which must be well formed. */
function checkedLength(block: MeterBlock): number {
  isObject(block, "block");
  const { format, samples, channelMask } = block;
  checkFormat(format, "block.format");
  if (channelMask !== undefined) integerIn(0, 2 ** 32 - 1)(channelMask, "block.channelMask");
  if (isInstance(samples, Uint8Array)) {
    if (samples.length % sampleStride(format) === 0) return samples.length / sampleStride(format);
    throw new RangeError(`block.samples must be whole samples of ${sampleStride(format)} bytes`);
  }
  const areAll = (type: { prototype: { length: number }; name: string }): boolean =>
    samples.every((channel) => isInstance(channel, type) && channel.length === samples[0].length);
  if (
    Array.isArray(samples) && samples.length === format.channels &&
    [Int32Array, Float32Array].some(areAll)
  ) {
    return samples[0].length;
  }
  throw new TypeError(
    `block.samples must be a Uint8Array, or ${format.channels} Int32Arrays or Float32Arrays of one length`,
  );
}
