import { checkEncodeOptions, type EncodeOptions } from "../encode/options/encode_options.ts";
import {
  arrayOf,
  type Check,
  integerIn,
  isBoolean,
  isNumber,
  isSignal,
} from "../format/arguments.ts";
import { isText } from "../metadata/decode_text.ts";

/**
 * The options of {@linkcode splitAudio}: `cue` or any of `bytes`, `seconds` and `at`, and any of
 * the encoder's. A part ends at the first limit that it meets. `tags`, `metadata`, `padding` and
 * `seekPoints` are for each part.
 */
export interface SplitOptions extends Omit<EncodeOptions, "patchable" | "threads"> {
  /** The most bytes in a part. Such parts have no padding by default, and cannot be Ogg. */
  bytes?: number;
  /** The length of a part. By itself, it puts each cut at the nearest sample to a multiple. */
  seconds?: number;
  /** The samples to cut before, in rising order. They count as a part's `firstSample` does. */
  at?: readonly number[];
  /** Moves each cut back to the quietest moment in the last fifth of its part. Default: false. */
  atSilence?: boolean;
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

const isRising: Check = (value, name) => {
  arrayOf(integerIn(0))(value, name);
  (value as number[]).forEach((sample, i, all) => {
    if (i > 0) integerIn(all[i - 1] + 1)(sample, `${name}[${i}]`);
  });
};

const isRefused: Check = (_, name) => {
  throw new TypeError(`${name} must be left out: parts are finalized, and made on one thread`);
};

export function checkSplitOptions(options: SplitOptions): void {
  checkEncodeOptions(options, {
    bytes: integerIn(1),
    seconds: isDuration,
    at: isRising,
    atSilence: isBoolean,
    cue: isText,
    signal: isSignal,
    patchable: isRefused,
    threads: isRefused,
  });
  const { bytes, seconds, at, atSilence, cue, start, end, output } = options;
  if ((cue === undefined) === ((bytes ?? seconds ?? at) === undefined)) {
    throw new TypeError("options must have either cue, or any of bytes, seconds and at");
  }
  if (cue !== undefined && atSilence) {
    throw new TypeError("The cuts of a cue sheet cannot move: leave out atSilence");
  }
  if (bytes && output === "ogg") throw new TypeError("Ogg output cannot be split by bytes");
  if (cue !== undefined && (start ?? end) !== undefined) {
    throw new TypeError("A cue sheet is for the whole input: leave out start and end");
  }
}
