/** What the parsers of FLAC yield. Each link is a start, its audio, and an end. */
import { type AudioFormat, describeFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { FrameHeader } from "../format/frame_header.ts";
import type { FlacInfo } from "./flac_info.ts";

/**
 * How the audio compares with the MD5 in STREAMINFO. It is `"not-checked"` when a part of the
 * stream was left undecoded. Outside recovery mode, a mismatch is an error.
 */
export type Md5Status = "matched" | "mismatched" | "not-stated" | "not-checked";

interface LinkStart {
  type: "start";
  info: FlacInfo;
}

export interface Frame {
  type: "frame";
  format: FrameHeader;
  /** The samples before this frame, those of earlier links included. */
  sample: number;
  /** Canonical PCM that belongs to the receiver. */
  pcm: Uint8Array;
  offset: number;
  /** The frame as it was coded: a view that is valid until the next event. */
  bytes: Uint8Array;
  /**
   * True if only the checks at the link's end can prove this audio's position, so that no reader
   * may stop early.
   */
  isUnproven?: boolean;
}

/** What stands in for audio that recovery mode could not save. */
interface Silence {
  type: "silence";
  format: AudioFormat;
  sample: number;
  pcm: Uint8Array;
}

interface LinkEnd {
  type: "end";
  md5: Md5Status;
}

export type FlacEvent = LinkStart | Frame | Silence | LinkEnd;

/** The error for `audio` that is not in the `format` of the audio before it. */
export function formatChanged(
  format: AudioFormat,
  audio: { format: AudioFormat; sample: number; offset?: number },
): FlacError {
  const { sample, offset } = audio;
  const what = format.sampleRate !== audio.format.sampleRate
    ? "sample rate"
    : format.channels !== audio.format.channels
    ? "number of channels"
    : "bit depth";
  const message = `The ${what} changes at sample ${sample}, from ${describeFormat(format)} to ` +
    `${describeFormat(audio.format)}, and the output holds one format: decode each part by itself`;
  return new FlacError("format_changed", message, { offset, sample });
}
