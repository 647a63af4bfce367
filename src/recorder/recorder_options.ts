import type { EncodeToOptions } from "../encode/encode_to.ts";
import { checkEncodeOptions } from "../encode/options/encode_options.ts";
import { isObject, isSignal } from "../format/arguments.ts";
import type { Sink } from "../streams/sink.ts";

/** The encoder's options that describe an input, which here the track does. */
const INPUT_OPTIONS = [
  "allowTruncated",
  "fallbackFormat",
  "format",
  "ignoreDeclaredLength",
  "inputSize",
  "media",
  "tagsFromInput",
  "textEncoding",
  "totalSamples",
  "validBits",
] as const;

/**
 * The options of {@linkcode FlacRecorder}: the encoder's, but for those that describe an input file.
 * The browser's floats are rounded to 24 bits, unless `to.bitsPerSample` says otherwise.
 */
export interface RecorderOptions<Output extends Sink | undefined = Sink | undefined> extends
  Omit<
    EncodeToOptions,
    | "allowTruncated"
    | "fallbackFormat"
    | "format"
    | "ignoreDeclaredLength"
    | "inputSize"
    | "media"
    | "tagsFromInput"
    | "textEncoding"
    | "totalSamples"
    | "validBits"
  > {
  /** Where the FLAC goes, as in `encodeTo`. Default: the origin's private file system. */
  sink?: Output;
}

export function checkRecorderOptions(options: RecorderOptions): void {
  checkEncodeOptions(options, { signal: isSignal, sink: isObject });
  const ofInput = INPUT_OPTIONS.find((name) => (options as EncodeToOptions)[name] !== undefined);
  if (ofInput) {
    throw new TypeError(
      `${ofInput} is for an input file: a recorder takes to, to change the format`,
    );
  }
  if (!options.sink && (options.output === "ogg" || options.patchable === false)) {
    throw new TypeError(
      "A stored take is native FLAC and is finalized: leave out output and patchable, or give a sink",
    );
  }
}
