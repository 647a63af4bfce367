import { isSerialNumber } from "../../ogg/page.ts";
import { AUDIO_INPUT_CHECKS, type AudioInputOptions } from "../../formats/input_format.ts";
import {
  arrayOf,
  type Check,
  checkOptions,
  integerIn,
  isBoolean,
  isFunction,
  oneOf,
  type OptionChecks,
} from "../../format/arguments.ts";
import { type AudioFormat, MAX_TOTAL_SAMPLES } from "../../format/audio_format.ts";
import { MAX_BLOCK_BYTES, type MetadataBlock } from "../../metadata/blocks/block.ts";
import { isBlock } from "../../metadata/blocks/is_block.ts";
import {
  isSeekPointRequest,
  type SeekPointRequest,
} from "../../metadata/blocks/seek_table_builder.ts";
import { isTags, type Tags } from "../../metadata/tags/tags.ts";
import { isPcmFormat, type PcmFormat } from "../../pcm/pcm_format.ts";
import type { Progress } from "../../streams/progress.ts";
import { formatAfter, isTargetFormat, type TargetFormat } from "../../convert/target.ts";
import { checkCodingRules, CODING_CHECKS, type CodingOptions } from "./coding_options.ts";

/** What is known of some audio once its header has been read. */
export interface AudioInfo extends AudioFormat {
  /** Samples in each channel, or 0 if that is unknown. */
  totalSamples: number;
  /** The blocks that the input brings along, without STREAMINFO. */
  metadata: MetadataBlock[];
}

/**
 * The options of every way to encode. The four stages take the same object, and each uses its part.
 *
 * @example
 * ```ts
 * import { encode, type EncodeOptions } from "@flacstream/flacstream";
 *
 * const options: EncodeOptions = {
 *   format: { sampleRate: 8000, channels: 1, bitsPerSample: 16 },
 *   level: 8,
 *   tags: { TITLE: "Silence" },
 *   seekPoints: [{ interval: 1 }],
 *   end: ({ sampleRate }) => 2 * sampleRate,
 * };
 * encode(new Uint8Array(80000), options);
 * ```
 */
export interface EncodeOptions extends CodingOptions, AudioInputOptions {
  /** Takes the input as raw PCM of this format. By default its container is recognised. */
  format?: PcmFormat;
  /** Takes the input as raw PCM of this format only if it has no header of its own. */
  fallbackFormat?: PcmFormat;
  /**
   * Changes the sample rate, channels or depth. `start`, `end`, `totalSamples` and `channelMask`
   * are of the audio before the change, and all else of the audio after it.
   */
  to?: TargetFormat;
  /** The first sample of the input to encode, or a function that picks it. Default: 0. */
  start?: number | ((input: AudioInfo) => number);
  /** The sample of the input to stop before, if it gets that far, or a function that picks it. */
  end?: number | ((input: AudioInfo) => number);
  /** The samples that will be encoded, whatever the input declares. Another count is an error. */
  totalSamples?: number;
  /**
   * Gives a warning in place of an error for audio that is shorter than its header declares, if the
   * output can be patched. Default: false.
   */
  allowTruncated?: boolean;
  /** The speakers, as in WAVEFORMATEXTENSIBLE, for a tag; 0 for none. Default: the input's. */
  channelMask?: number;

  /** Tags to write. They replace those of the same names in a FLAC input, and join the rest. */
  tags?: Tags;
  /**
   * Pictures, a cue sheet, application blocks and others. A list replaces the input's blocks of the
   * same kinds, and joins the rest. A function is told of the audio that will be encoded, and
   * returns every block to write, in order.
   */
  metadata?: readonly MetadataBlock[] | ((audio: AudioInfo) => readonly MetadataBlock[]);
  /**
   * Bytes to leave for later edits. Default: none if the output cannot be patched; otherwise that
   * of a FLAC input, or else 8192, or 65536 from 20 minutes of audio up.
   */
  padding?: number;
  /**
   * The seek table; `[]` for none. Default: none if the output is Ogg or cannot be patched;
   * otherwise the points of a FLAC input, or else one every 10 seconds.
   */
  seekPoints?: readonly SeekPointRequest[];
  /** Adds a seek point at each index of a given cue sheet. Default: true, if a table is made. */
  cuedSeekPoints?: boolean;

  /** Native FLAC or Ogg FLAC. Default: `"flac"`. */
  output?: "flac" | "ogg";
  /** The serial number of Ogg output. Streams to be chained must differ in it. Default: a constant. */
  serialNumber?: number;
  /**
   * Whether the start of the output will be overwritten with the final header. Set it on a stream
   * if you will do that yourself, with `result.header`. Default: whether the library can do it.
   */
  patchable?: boolean;
  /** Decodes each frame as it is made, and fails unless that gives the input. Default: false. */
  verify?: boolean;
  /**
   * The threads of `FlacEncoderStream` and `encodeTo`, the calling one included: up to 128. Workers
   * start only for audio long enough to repay that, and the output is the same. Default: 1.
   */
  threads?: number;

  /** Called after each run of frames. If it throws, the work fails with that error. */
  onProgress?: (progress: Progress) => void;
  /**
   * Sees all the audio that is encoded, in order: interleaved, signed, little-endian, in the fewest
   * whole bytes a sample. `pcm` must not be changed, and is valid only during the call.
   */
  onPcm?: (pcm: Uint8Array, format: AudioFormat) => void;
}

/** The kinds of block that a stream may have only one of. */
export const SINGLE_BLOCKS: readonly string[] = ["seektable", "vorbis-comment", "cuesheet"];

/** Accepts the blocks that a caller may supply. */
export const isBlockList: Check = (value, name) => {
  arrayOf(isBlock)(value, name);
  const types: string[] = (value as MetadataBlock[]).map((block) => block.type);
  if (types.includes("streaminfo")) {
    throw new TypeError(`${name} must not hold a streaminfo block: the encoder makes its own`);
  }
  for (const type of SINGLE_BLOCKS) {
    if (types.indexOf(type) === types.lastIndexOf(type)) continue;
    throw new TypeError(`${name} must not hold more than one ${type} block`);
  }
};

function orFunction(check: Check): Check {
  return (value, name) => typeof value === "function" || check(value, name);
}

/** Throws for options that are bad in themselves or together. `more` checks an entry's own. */
export function checkEncodeOptions(options: EncodeOptions, more?: Record<string, Check>): void {
  const checks: OptionChecks<EncodeOptions> = {
    ...CODING_CHECKS,
    ...AUDIO_INPUT_CHECKS,
    format: isPcmFormat,
    fallbackFormat: isPcmFormat,
    to: isTargetFormat,
    start: orFunction(integerIn(0)),
    end: orFunction(integerIn(0)),
    totalSamples: integerIn(0, MAX_TOTAL_SAMPLES),
    allowTruncated: isBoolean,
    channelMask: integerIn(0, 2 ** 32 - 1),
    tags: isTags,
    metadata: orFunction(isBlockList),
    padding: integerIn(0, MAX_BLOCK_BYTES),
    seekPoints: arrayOf(isSeekPointRequest),
    cuedSeekPoints: isBoolean,
    output: oneOf("flac", "ogg"),
    serialNumber: isSerialNumber,
    patchable: isBoolean,
    verify: isBoolean,
    threads: integerIn(1, 128),
    onProgress: isFunction,
    onPcm: isFunction,
  };
  checkOptions(options, { ...checks, ...more });

  const { start, end, output, format } = options;
  if (typeof start === "number" && typeof end === "number") integerIn(start)(end, "end");
  if (format && options.fallbackFormat) {
    throw new TypeError("Give format or fallbackFormat, not both");
  }
  if (output !== "ogg" && options.serialNumber !== undefined) {
    throw new TypeError('serialNumber is for Ogg: set output to "ogg"');
  }
  if (output === "ogg" && (options.seekPoints?.length || options.cuedSeekPoints)) {
    throw new TypeError("Ogg output has no seek table: leave out seekPoints and cuedSeekPoints");
  }
  checkCodingRules(options, format && formatAfter(format, options.to));
}
