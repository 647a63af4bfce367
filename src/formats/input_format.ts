/** What every reader of audio takes and yields. */
import { integerIn, isBoolean, isFunction, oneOf, type OptionChecks } from "../format/arguments.ts";
import { AUDIO_FORMAT_CHECKS } from "../format/audio_format.ts";
import { isLimits, type Limits } from "../format/limits.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";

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

/** What a container says about its audio, before the first sample. */
export interface AudioHeader {
  layout: PcmLayout;
  /** The declared length, where it is to be believed. */
  totalSamples?: number;
  /** The speakers, as in WAVEFORMATEXTENSIBLE, where the container states them. */
  channelMask?: number;
  /** Set if the channels may be in an order that no mask can state: the value of the tag for it. */
  channelOrder?: string;
  /** Whether the header leaves open which end of their bytes the samples fill. Raw PCM has none. */
  alignmentUnsure?: boolean;
  /** Blocks that a FLAC input carries. */
  metadata?: MetadataBlock[];
  /** Set, later, once the audio is in an order that only the end of the input can prove right. */
  isUnproven?: boolean;
}

/**
 * What every reader of audio yields: one header, and then PCM in the header's layout. Each piece is
 * whole samples, and may be a view that is valid only until the next event.
 */
export type AudioEvent = AudioHeader | Uint8Array;
