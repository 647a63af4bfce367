/** The forms of decoded output: as the user names one, and as the writer sees it. */
import { type Check, checkOptions, oneOf } from "../format/arguments.ts";
import { PACKING_CHECKS, type PcmPacking } from "../pcm/pcm_format.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";

/** Raw, interleaved PCM in another form than signed, little-endian and packed. */
export interface RawOutput extends PcmPacking {
  /** Default: `"signed"`. */
  encoding?: "signed" | "unsigned";
}

/**
 * What decoded audio is written as.
 *
 * | Value              | Output                                                             |
 * | ------------------ | ------------------------------------------------------------------ |
 * | `"wav"`            | WAV, extensible where depth or channels call for it                |
 * | `"wav-legacy"`     | WAV with format tag 1, which every program reads                   |
 * | `"wav-extensible"` | WAV, always extensible                                             |
 * | `"rf64"`, `"w64"`  | RF64 and Wave64, which hold more than 4 GiB                        |
 * | `"aiff"`           | AIFF                                                               |
 * | `"aifc"`           | AIFF-C, big-endian                                                 |
 * | `"aifc-sowt"`      | AIFF-C, little-endian                                              |
 * | `"original"`       | The file that was encoded, byte for byte, from its foreign metadata |
 * | `"raw"`            | Samples only: interleaved, signed, little-endian, in whole bytes   |
 * | an object          | Samples only, as it describes them                                 |
 */
export type PcmOutput =
  | "wav"
  | "wav-legacy"
  | "wav-extensible"
  | "rf64"
  | "w64"
  | "aiff"
  | "aifc"
  | "aifc-sowt"
  | "original"
  | "raw"
  | RawOutput;

const NAMES = [
  "wav",
  "wav-legacy",
  "wav-extensible",
  "rf64",
  "w64",
  "aiff",
  "aifc",
  "aifc-sowt",
  "original",
  "raw",
] satisfies PcmOutput[];

/** Checks an `output` option. */
export const isPcmOutput: Check = (value, name) => {
  if (typeof value !== "object") return oneOf(...NAMES)(value, name);
  const checks = { ...PACKING_CHECKS, encoding: oneOf("signed", "unsigned") };
  checkOptions(value as RawOutput, checks, name);
};

/** What an output format puts around the samples. */
export interface Envelope {
  /** For messages: "WAV". */
  name: string;
  layout: PcmLayout;
  /** The most samples that the header can count. */
  capacity: number;
  /** Set if the header states one length whatever it is asked for. */
  fixed?: boolean;
  /** What precedes so many samples, or an unknown number. Its length is always the same. */
  header(samples: number | undefined): Uint8Array;
  /** What follows so many samples. */
  trailer(samples: number): Uint8Array;
}
