import type { Clipping } from "../convert/clipping.ts";
import type { AudioInfo } from "../convert/sample_range.ts";
import { isTargetFormat, type TargetFormat } from "../convert/target.ts";
import {
  type Check,
  checkOptions,
  integerIn,
  isBoolean,
  type OptionChecks,
  orFunction,
  satisfying,
} from "../format/arguments.ts";
import { type AudioFormat, MAX_TOTAL_SAMPLES } from "../format/audio_format.ts";
import {
  AUDIO_INPUT_CHECKS,
  type AudioInputOptions,
  type FormatOptions,
  type InputFormat,
  type KnownAudio,
} from "../formats/input_format.ts";
import type { TrackOptions } from "../formats/media.ts";
import type { InputTagOptions } from "../formats/tags/tag_chunks.ts";
import { isEncoding } from "../metadata/decode_text.ts";
import { isPcmFormat, type PcmFormat } from "../pcm/pcm_format.ts";
import type { SeekableSource } from "../streams/seekable_source.ts";

/** The options for the tags of a WAV or AIFF file. */
export interface TagsFromInputOptions extends InputTagOptions {
  /**
   * Carries the text and cover art of a WAV or AIFF input over, as {@linkcode readInputTags} reads
   * them. Of a stream, those that follow the audio come too late, and get a warning. Default: false.
   */
  tagsFromInput?: boolean;
}

/** How an input is read: the options that the encoder, the splitter and the transcoder share. */
export interface ReadOptions extends AudioInputOptions, TagsFromInputOptions {
  /** Takes the input as raw PCM of this format. By default its container is recognised. */
  format?: PcmFormat;
  /** Takes the input as raw PCM of this format only if it has no header of its own. */
  fallbackFormat?: PcmFormat;
  /**
   * Changes the sample rate, channels, depth or level. `start`, `end`, `totalSamples` and `channelMask`
   * are of the audio before the change, and all else of the audio after it.
   */
  to?: TargetFormat;
  /** The first sample of the input to take, or a function that picks it. Default: 0. */
  start?: number | ((input: AudioInfo) => number);
  /** The sample of the input to stop before, if it gets that far, or a function that picks it. */
  end?: number | ((input: AudioInfo) => number);
  /** The samples that will be read, whatever the input declares. Another count is an error. */
  totalSamples?: number;
  /**
   * Gives a warning in place of an error for audio that is shorter than its header declares, if the
   * output can be patched. Default: false.
   */
  allowTruncated?: boolean;
  /** The speakers, as in WAVEFORMATEXTENSIBLE, or 0 for none. Default: the input's. */
  channelMask?: number;
  /**
   * Reads MP4, Matroska and compressed audio too: what `mediaReader` of
   * `@flacstream/flacstream/mediabunny` gives. The synchronous `encode` does not take it.
   */
  media?: MediaReader;
}

/** What `mediaReader` gives, for the `media` option. One may serve any number of streams at once. */
export interface MediaReader {
  /** Names the kind of value. The rest of it is the library's own. */
  readonly [Symbol.toStringTag]: "MediaReader";
}

export const isMediaReader: Check = satisfying(
  "what mediaReader gives",
  (value) => "before" in Object(value),
);

const READ_CHECKS: OptionChecks<ReadOptions> = {
  ...AUDIO_INPUT_CHECKS,
  format: isPcmFormat,
  fallbackFormat: isPcmFormat,
  to: isTargetFormat,
  start: orFunction(integerIn(0)),
  end: orFunction(integerIn(0)),
  totalSamples: integerIn(0, MAX_TOTAL_SAMPLES),
  allowTruncated: isBoolean,
  channelMask: integerIn(0, 2 ** 32 - 1),
  media: isMediaReader,
  tagsFromInput: isBoolean,
  textEncoding: isEncoding,
};

/** Throws for options that are bad in themselves or together. `more` checks the caller's own. */
export function checkReadOptions(options: ReadOptions, more: Record<string, Check>): void {
  checkOptions(options, { ...READ_CHECKS, ...more });
  const { start, end, format, fallbackFormat } = options;
  if (typeof start === "number" && typeof end === "number") integerIn(start)(end, "end");
  if (format && fallbackFormat) throw new TypeError("Give format or fallbackFormat, not both");
}

/** What the library's own callers may add. */
export interface ReaderOptions extends ReadOptions, FormatOptions {
  /** Reads the input in place of whichever format it would be recognised as. */
  read?: InputFormat["read"];
  /** The whole input, if it can seek. */
  file?: SeekableSource;
  /** Where the input starts, if that is in the middle of a file. */
  offset?: number;
  known?: KnownAudio;
  /** Where the input is a track: gives the bytes of its container that have been read. */
  containerBytes?: () => number;
  /** Is told of the bytes that the media reader is about to hold, and may throw to refuse them. */
  onHold?: TrackOptions["onHold"];
  /** The depth of floats for which the caller names none. Without it, they are refused. */
  defaultFloatBits?: number;
  /** Gives floats as they are `stored`, unchecked, in place of canonical PCM. `to` cannot take them. */
  keepsFloats?: boolean;
  /** Is told what is clipped, for a caller that warns once of several inputs. */
  clipping?: Clipping;
  /** Whether the output's header will be corrected at the end. */
  patchable?: boolean;
  /**
   * Gives the audio as it comes, as the decoders do: its format may change, its length is not
   * judged, and a range may lie past its end.
   */
  asItComes?: boolean;
  /** Is told of the audio before `to` changes it, and may throw to stop the work. */
  inputMeter?: Record<"declare" | "add", (samples: number, format: AudioFormat) => void>;
}
