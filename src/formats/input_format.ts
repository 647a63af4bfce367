/** What a format of input is: one row of the table, with what its reader takes and yields. */
import type { FlacInputOptions } from "../decode/flac_info.ts";
import type { FlacLog } from "../decode/flac_log.ts";
import type { LinkOptions } from "../decode/link.ts";
import type { Recovery } from "../decode/recovery/recovering_link.ts";
import { integerIn, isBoolean, isFunction, oneOf, type OptionChecks } from "../format/arguments.ts";
import { AUDIO_FORMAT_CHECKS, type AudioFormat } from "../format/audio_format.ts";
import { isLimits, type Limits } from "../format/limits.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import type { Speakers } from "./speakers.ts";
import type { TagChunks } from "./tags/tag_chunks.ts";

/** How input audio is read. */
export interface AudioInputOptions {
  /**
   * The size of the whole input in bytes, if it is known. It gives raw PCM its length, and confirms
   * a header's size of 10⁹ bytes or more, which is otherwise taken for a placeholder.
   */
  inputSize?: number;
  /** Reads audio to its end, whatever length its header declares. Default: false. */
  ignoreDeclaredLength?: boolean;
  /** Rounds float samples to this depth and clips them. Without it, float input is refused. */
  floatToBits?: number;
  /**
   * Which bits of its bytes a WAV or AIFF sample fills, if its header states fewer than they hold:
   * the `"high"` ones, the `"low"` ones as ALSA writes them, or `"all"`. Default: the high ones,
   * unless samples of four bytes show otherwise.
   */
  validBits?: "high" | "low" | "all";
  /** Hears of what was repaired or passed over. */
  onWarning?: WarningHandler;
  /** Bounds on what the input can make the library hold. */
  limits?: Limits;
}

export const AUDIO_INPUT_CHECKS: OptionChecks<AudioInputOptions> = {
  inputSize: integerIn(0),
  ignoreDeclaredLength: isBoolean,
  floatToBits: AUDIO_FORMAT_CHECKS.bitsPerSample,
  validBits: oneOf("high", "low", "all"),
  onWarning: isFunction,
  limits: isLimits,
};

/** What the reader of a format is given. */
export interface FormatOptions extends AudioInputOptions, FlacInputOptions, LinkOptions {
  /**
   * Passes over damage in FLAC, and puts silence where audio was lost. It is the class itself, so
   * that only the entry points that offer recovery carry its code.
   */
  recoverWith?: typeof Recovery;
  /** True if the caller has an option for recovery, which an error may then recommend. */
  offersRecovery?: boolean;
  /** Is told what a FLAC input says of itself, and how its checks went. */
  log?: FlacLog;
  /** Collects the tags that FLAC does not hold as they are, if those are wanted. */
  tagChunks?: TagChunks;
  /** Fires when the input has been ended on purpose, which may be inside a frame. */
  stopped?: AbortSignal;
}

/** All that an input says about its audio, before the first sample. */
export interface AudioDescription extends Speakers {
  format: AudioFormat;
  /** The declared length, where it is to be believed, or else 0. */
  totalSamples: number;
  /** True if more audio may follow that length, as the links of an Ogg chain follow the first. */
  mayGoOn?: boolean;
  /** Its tags, pictures and other blocks, without STREAMINFO. */
  metadata: MetadataBlock[];
  /** True if the file is made of chunks, which foreign metadata can keep. */
  hasChunks?: boolean;
  /** True if its header could have named speakers, so that without them their order is a guess. */
  mayNameSpeakers?: boolean;
  /** True if the input is compressed, so that a few bytes may decode to much audio. */
  isCompressed: boolean;
  /** True if the audio was decoded from a lossy codec. Its floats need no depth to be named. */
  isLossy?: boolean;
  /** True if `to.gain` is in the samples. Floats get it as they are rounded, and others later. */
  isScaled?: boolean;
  /** How the input holds the samples. Conversion changes `format`, and leaves this as it is. */
  stored: PcmLayout;
  /** True if the header leaves open which end of their bytes the samples fill. */
  alignmentUnsure?: boolean;
}

/** What a caller knows of raw samples, having taken them out of something else. */
export type KnownAudio = Partial<
  Pick<AudioDescription, keyof Speakers | "metadata" | "isCompressed" | "isLossy">
>;

/** Canonical PCM from a compressed format. It belongs to the receiver. */
export interface DecodedAudio {
  format: AudioFormat;
  /** The samples before it. */
  sample: number;
  pcm: Uint8Array;
  /** Where it is coded in the input. */
  offset?: number;
  /** True if only the checks at the end can show that this is its place, so no reader may stop. */
  isUnproven?: boolean;
}

/**
 * What the reader of a format yields: one description, and then the audio. Uncompressed audio comes
 * as it is stored, in whole samples, as a view that is valid only until the next event.
 */
export type FormatEvent = AudioDescription | DecodedAudio | Uint8Array;

/** A kind of input. */
export interface InputFormat {
  /** What messages call it. */
  name: string;
  /** Whether input that starts with `head` is of this kind. */
  recognises(head: Uint8Array): boolean;
  /** Absent if the format is only named, in the error that refuses it. */
  read?(input: ByteQueue, options: FormatOptions): Parser<void, FormatEvent>;
  /** Gives all of a file's tags to `tags`, and skips its audio. */
  scanTags?(input: ByteQueue, tags: TagChunks): Parser;
  /** Those of its files, by which they are found in a folder. */
  extensions?: readonly string[];
  isCompressed?: boolean;
  /** True if it is read only through the `media` option. */
  isMedia?: boolean;
  /** What the error that refuses it says after its name, if there is a better way than converting. */
  advice?: string;
}

/** Hands on whole samples of `stride` bytes, as they arrive, until `end` or the end of the input. */
export function* passSamples(
  input: ByteQueue,
  { stride, end }: { stride: number; end: number },
): Parser<void, Uint8Array> {
  while (input.position + stride <= end && (yield* input.fill(stride))) {
    const count = Math.min(input.length, end - input.position);
    yield input.take(count - count % stride);
  }
}

/** Why the bytes after the last whole sample are ignored. */
export const PARTIAL_SAMPLE = "less than a whole sample";
