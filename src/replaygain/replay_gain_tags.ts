import { checkOptions, isObject, satisfying } from "../format/arguments.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { Tags } from "../metadata/tags/tags.ts";
import { formatFloat } from "./format_float.ts";
import { REPLAY_GAIN_CHECKS, type ReplayGain, type ReplayGainOptions } from "./version.ts";

export const REPLAY_GAIN_TAG_NAMES: readonly string[] = [
  "REPLAYGAIN_REFERENCE_LOUDNESS",
  "REPLAYGAIN_TRACK_GAIN",
  "REPLAYGAIN_TRACK_PEAK",
  "REPLAYGAIN_ALBUM_GAIN",
  "REPLAYGAIN_ALBUM_PEAK",
];

/**
 * The tags that `metaflac` writes for these results or, with `version: 2`, those of ReplayGain 2.0.
 * Leave out `track` or `album` to get no tags for it.
 *
 * @example
 * ```ts
 * import { replayGainTags } from "@flacstream/flacstream";
 *
 * replayGainTags({ track: { gain: -6.5, peak: 1 } }); // REPLAYGAIN_TRACK_GAIN: "-6.50 dB", …
 * ```
 */
export function replayGainTags(
  results: ReplayGainOptions & { track?: ReplayGain; album?: ReplayGain },
): Tags {
  checkOptions(results, { ...REPLAY_GAIN_CHECKS, track: isResult, album: isResult });
  const reference = results.version === 2 ? "-18.00 LUFS" : "89.0 dB";
  const values = [reference, ...valuesOf(results.track), ...valuesOf(results.album)];
  const entries = REPLAY_GAIN_TAG_NAMES.map((name, index) => [name, values[index]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The tags to set in a file. A track that has no loudness gets a warning, and loses any old ones. */
export function tagsOfTrack(
  results: ReplayGainOptions & { track: ReplayGain; album?: ReplayGain },
  onWarning: WarningHandler | undefined,
): Tags {
  if (results.track.gain !== Infinity) return replayGainTags(results);
  const message = "The audio is silent or shorter than 400 ms, so it gets no ReplayGain tags";
  onWarning?.({ code: "no_loudness", message });
  return Object.fromEntries(REPLAY_GAIN_TAG_NAMES.map((name) => [name, []]));
}

function valuesOf(result: ReplayGain | undefined): (string | undefined)[] {
  if (!result) return [undefined, undefined];
  const { gain, peak } = result;
  return [`${gain < 0 ? "" : "+"}${formatFloat(gain, 2)} dB`, formatFloat(peak, 8)];
}

function isResult(value: unknown, name: string): void {
  isObject(value, name);
  for (const key of ["gain", "peak"] as const) {
    satisfying("a finite number", Number.isFinite)((value as ReplayGain)[key], `${name}.${key}`);
  }
}
