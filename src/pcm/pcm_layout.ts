import type { AudioFormat } from "../format/audio_format.ts";

/** How interleaved samples lie in bytes. `bitsPerSample` is their depth once converted. */
export interface PcmLayout extends AudioFormat {
  /** Floats are rounded to `bitsPerSample`; µ-law and A-law expand to 16 bits. */
  encoding: "signed" | "unsigned" | "float" | "mulaw" | "alaw";
  endian: "little" | "big";
  /** The bytes that one channel's sample takes: 1 to 4, or 8 for a double. */
  bytesPerSample: number;
  /** Where an integer lies in bytes that are wider than it: WAV and AIFF put it high. */
  align: "low" | "high";
}

/** The bytes that one sample of all channels takes. */
export function strideOf({ bytesPerSample, channels }: PcmLayout): number {
  return bytesPerSample * channels;
}
