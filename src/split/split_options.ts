import { checkEncodeOptions, type EncodeOptions } from "../encode/options/encode_options.ts";
import { type Check, integerIn, isNumber, isSignal } from "../format/arguments.ts";
import { isText } from "../metadata/decode_text.ts";

/**
 * The options of {@linkcode splitAudio}: just one of `bytes`, `seconds` and `cue`, and any of the
 * encoder's. `tags`, `metadata`, `padding` and `seekPoints` are for each part.
 */
export interface SplitOptions extends Omit<EncodeOptions, "patchable" | "threads"> {
  /** The most bytes in a part. Such parts have no padding by default, and cannot be Ogg. */
  bytes?: number;
  /** The length of every part but the last. Each cut is at the nearest sample. */
  seconds?: number;
  /**
   * The text of a cue sheet. Each part starts at a track's INDEX 01, but the first at sample 0, and
   * gets that track's tags. A track of data gets no part. `textEncoding` applies to it.
   */
  cue?: string | Uint8Array;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

const isDuration: Check = (seconds, name) => {
  isNumber(seconds, name);
  if ((seconds as number) > 0 && seconds !== Infinity) return;
  throw new RangeError(`${name} must be a positive number, not ${seconds}`);
};

const isRefused: Check = (_, name) => {
  throw new TypeError(`${name} must be left out: parts are finalized, and made on one thread`);
};

export function checkSplitOptions(options: SplitOptions): void {
  checkEncodeOptions(options, {
    bytes: integerIn(1),
    seconds: isDuration,
    cue: isText,
    signal: isSignal,
    patchable: isRefused,
    threads: isRefused,
  });
  const { bytes, seconds, cue, start, end, output } = options;
  if ([bytes, seconds, cue].filter((rule) => rule !== undefined).length !== 1) {
    throw new TypeError("options must have just one of bytes, seconds and cue");
  }
  if (bytes && output === "ogg") throw new TypeError("Ogg output cannot be split by bytes");
  if (cue !== undefined && (start ?? end) !== undefined) {
    throw new TypeError("A cue sheet is for the whole input: leave out start and end");
  }
}
