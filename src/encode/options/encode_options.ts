import { SINGLE_BLOCKS } from "../../convert/follow_audio.ts";
import type { AudioInfo } from "../../convert/sample_range.ts";
import { formatAfter } from "../../convert/target.ts";
import {
  arrayOf,
  type Check,
  integerIn,
  isBoolean,
  isFunction,
  oneOf,
  type OptionChecks,
  orFunction,
  satisfying,
} from "../../format/arguments.ts";
import type { AudioFormat } from "../../format/audio_format.ts";
import type { AudioMeter } from "../../measure/audio_meter.ts";
import { MAX_BLOCK_BYTES, type MetadataBlock } from "../../metadata/blocks/block.ts";
import { isBlock } from "../../metadata/blocks/is_block.ts";
import {
  isSeekPointRequest,
  type SeekPointRequest,
} from "../../metadata/blocks/seek_table_builder.ts";
import { isTags, type Tags } from "../../metadata/tags/tags.ts";
import { isSerialNumber } from "../../ogg/page.ts";
import { checkReadOptions, type ReadOptions } from "../../reader/read_options.ts";
import type { Progress } from "../../streams/progress.ts";
import { checkCodingRules, CODING_CHECKS, type CodingOptions } from "./coding_options.ts";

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
export interface EncodeOptions extends CodingOptions, ReadOptions {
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
  /**
   * Whether to compute the MD5 of the audio. A stream that cannot be patched has nowhere to put it,
   * so `false` saves that work, and leaves the MD5 unknown in the result too. Default: true.
   */
  md5?: boolean;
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
  /** An {@linkcode AudioMeter}, which hears the audio as it is stored: after `start`, `end` and `to`. */
  meter?: Pick<AudioMeter, "add">;
}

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

/** Throws for options that are bad in themselves or together. `more` checks an entry's own. */
export function checkEncodeOptions(options: EncodeOptions, more?: Record<string, Check>): void {
  const checks: OptionChecks<Omit<EncodeOptions, keyof ReadOptions>> = {
    ...CODING_CHECKS,
    tags: isTags,
    metadata: orFunction(isBlockList),
    padding: integerIn(0, MAX_BLOCK_BYTES),
    seekPoints: arrayOf(isSeekPointRequest),
    cuedSeekPoints: isBoolean,
    output: oneOf("flac", "ogg"),
    serialNumber: isSerialNumber,
    patchable: isBoolean,
    md5: isBoolean,
    verify: isBoolean,
    threads: integerIn(1, 128),
    onProgress: isFunction,
    onPcm: isFunction,
    meter: satisfying("an AudioMeter", (value) => "add" in Object(value)),
  };
  checkReadOptions(options, { ...checks, ...more });

  const { output, format } = options;
  if (output !== "ogg" && options.serialNumber !== undefined) {
    throw new TypeError('serialNumber is for Ogg: set output to "ogg"');
  }
  if (output === "ogg" && (options.seekPoints?.length || options.cuedSeekPoints)) {
    throw new TypeError("Ogg output has no seek table: leave out seekPoints and cuedSeekPoints");
  }
  checkCodingRules(options, format && formatAfter(format, options.to));
}
