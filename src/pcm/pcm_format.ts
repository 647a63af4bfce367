import {
  type Check,
  checkOptions,
  integerIn,
  oneOf,
  type OptionChecks,
} from "../format/arguments.ts";
import { AUDIO_FORMAT_CHECKS, type AudioFormat, sampleWidth } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { PcmLayout } from "./pcm_layout.ts";

/** How raw samples lie in bytes. The defaults are signed, little-endian and packed. */
export interface PcmPacking {
  /** The byte order. Default: `"little"`. */
  endian?: "little" | "big";
  /** The bytes that one channel's sample takes, if it is padded: 4 for 24 bits in 32. */
  bytesPerSample?: number;
  /** Whether a sample fills the low or the high bits of bytes wider than it. Default: `"low"`. */
  align?: "low" | "high";
}

/**
 * Describes raw, interleaved PCM.
 *
 * @example
 * ```ts
 * import { encode, type PcmFormat } from "@flacstream/flacstream";
 *
 * const format: PcmFormat = { sampleRate: 8000, channels: 1, bitsPerSample: 8, encoding: "mulaw" };
 * encode(new Uint8Array(8000).fill(0xff), { format });
 * ```
 */
export interface PcmFormat extends AudioFormat, PcmPacking {
  /**
   * What the bytes stand for. Default: `"signed"`. With `"float"`, `bitsPerSample` is 32 or 64 and
   * the `floatToBits` option is needed. With `"mulaw"` and `"alaw"` it is 8, and expands to 16.
   */
  encoding?: "signed" | "unsigned" | "float" | "mulaw" | "alaw";
}

export const PACKING_CHECKS: OptionChecks<PcmPacking> = {
  endian: oneOf("little", "big"),
  bytesPerSample: integerIn(1, 4),
  align: oneOf("low", "high"),
};

/** Checks a `format` option. */
export const isPcmFormat: Check = (value, name) => {
  const format = value as PcmFormat;
  const float = format?.encoding === "float";
  const companded = format?.encoding === "mulaw" || format?.encoding === "alaw";
  const checks: OptionChecks<PcmFormat> = {
    ...AUDIO_FORMAT_CHECKS,
    ...PACKING_CHECKS,
    encoding: oneOf("signed", "unsigned", "float", "mulaw", "alaw"),
  };
  const bitsPerSample = float ? oneOf(32, 64) : companded ? oneOf(8) : checks.bitsPerSample;
  const width = sampleWidth(format ?? {});
  const bytesPerSample = float || companded ? oneOf(width) : integerIn(width, 4);
  checkOptions(format, { ...checks, bitsPerSample, bytesPerSample }, name);
  for (const key of ["sampleRate", "channels", "bitsPerSample"] as const) {
    if (format[key] === undefined) throw new TypeError(`${name}.${key} is required`);
  }
};

/** Fills in the defaults, and the depth that the samples will have. Refuses floats unless asked. */
export function layoutOf(format: PcmFormat, floatToBits?: number): PcmLayout {
  const { sampleRate, channels, encoding = "signed", endian = "little", align = "low" } = format;
  let { bitsPerSample } = format;
  if (encoding === "mulaw" || encoding === "alaw") bitsPerSample = 16;
  if (encoding === "float") {
    if (floatToBits === undefined) {
      throw new FlacError(
        "unsupported",
        `Cannot encode ${bitsPerSample}-bit float samples exactly: ` +
          "set floatToBits to 16 or 24 to round them",
        { option: "floatToBits" },
      );
    }
    bitsPerSample = floatToBits;
  }
  const bytesPerSample = format.bytesPerSample ?? sampleWidth(format);
  return { sampleRate, channels, bitsPerSample, encoding, endian, bytesPerSample, align };
}
