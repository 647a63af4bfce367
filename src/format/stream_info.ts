import type { AudioFormat } from "./audio_format.ts";

/** The facts about a whole stream (RFC 9639, section 8.2). As in the format, 0 means unknown. */
export interface StreamInfo extends AudioFormat {
  /** The fewest samples in a block, the last block aside. */
  minBlockSize: number;
  /** The most samples in a block. */
  maxBlockSize: number;
  /** The size of the smallest frame in bytes, or 0. */
  minFrameSize: number;
  /** The size of the largest frame in bytes, or 0. */
  maxFrameSize: number;
  /** Samples in each channel, or 0. */
  totalSamples: number;
  /** The MD5 of the audio as 32 lower-case hexadecimal digits; all zeros when unknown. */
  md5: string;
}

/** What starts a stream, just before its STREAMINFO block. */
export const FLAC_MARKER = "fLaC";

export const UNKNOWN_MD5 = "00000000000000000000000000000000";
