import { MAX_GAIN } from "../../../convert/target.ts";
import { show } from "../../../format/arguments.ts";
import {
  MAX_BITS_PER_SAMPLE,
  MAX_CHANNELS,
  MAX_SAMPLE_RATE,
  MIN_BITS_PER_SAMPLE,
} from "../../../format/audio_format.ts";
import { parseFileName, parseWholeNumber } from "../../shared/flag_values.ts";
import { CommandError, type Flag } from "../../shared/flags.ts";
import { onlyFor, type Settings } from "./settings.ts";

function parseGain(text: string): number {
  const gain = /^[+-]?(\d+([.,]\d*)?|[.,]\d+) ?(dB)?$/i.test(text)
    ? parseFloat(text.replace(",", "."))
    : NaN;
  if (Math.abs(gain) <= MAX_GAIN) return gain;
  throw new CommandError(`expected decibels from -${MAX_GAIN} to ${MAX_GAIN}, not ${show(text)}`);
}

export const TRANSCODING_FLAGS: readonly Flag<Settings>[] = onlyFor(
  ["encode", "decode", "measure"],
  [
    {
      name: "to-sample-rate",
      value: "HZ",
      help: "Resamples. --skip and --until count the samples of the input.",
      apply: (s, value) => (s.to ??= {}).sampleRate = parseWholeNumber(value, [1, MAX_SAMPLE_RATE]),
    },
    {
      name: "to-channels",
      value: "N",
      option: "to.channels",
      help: "Mixes to mono (1) or stereo (2).",
      apply: (s, value) => (s.to ??= {}).channels = parseWholeNumber(value, [1, MAX_CHANNELS]),
    },
    {
      name: "to-bps",
      value: "BITS",
      help: "Changes the depth: 4 to 32. A lower one is dithered.",
      apply(s, value): void {
        const bits = parseWholeNumber(value, [MIN_BITS_PER_SAMPLE, MAX_BITS_PER_SAMPLE]);
        (s.to ??= {}).bitsPerSample = bits;
      },
    },
    {
      name: "to-gain",
      value: "DB",
      option: "to.gain",
      help: "Makes the audio louder or, if DB is negative, quieter, before it is rounded.",
      apply: (s, value) => (s.to ??= {}).gain = parseGain(value),
    },
    {
      name: "no-dither",
      help: "Rounds to a lower depth, or after a gain, without dither.",
      apply: (s) => (s.to ??= {}).dither = false,
    },
  ],
);

function parseSeconds(text: string): number {
  const seconds = /^(\d{1,12}([.,]\d*)?|[.,]\d+)$/.test(text) ? Number(text.replace(",", ".")) : 0;
  if (seconds > 0) return seconds;
  throw new CommandError(`expected a number of seconds above 0, not ${show(text)}`);
}

export const SPLITTING_FLAGS: readonly Flag<Settings>[] = onlyFor(["encode", "decode"], [
  {
    name: "split-bytes",
    value: "N",
    option: "bytes",
    help: "Writes files of at most N bytes: song-001.flac, song-002.flac and so on.",
    apply: (s, value) => s.splitBytes = parseWholeNumber(value, [1, Number.MAX_SAFE_INTEGER]),
  },
  {
    name: "split-seconds",
    value: "N",
    option: "seconds",
    help: "Writes such files of N seconds each, or less where --split-bytes is met first.",
    apply: (s, value) => s.splitSeconds = parseSeconds(value),
  },
  {
    name: "split-at-silence",
    help: "Moves each such cut back to the quietest moment in the last fifth of its file.",
    apply: (s) => s.splitAtSilence = true,
  },
  {
    name: "split-cue",
    value: "FILE",
    help: "Writes a file for each track of a cue sheet, with its tags. With no input, the sheet " +
      "names the audio. FILE may be embedded, for the sheet in each input.",
    apply: (s, value) => s.splitCue = parseFileName(value),
  },
  {
    name: "hidden-track",
    spelledOut: true,
    help: "Makes track 0 of the audio before a sheet's first track, unless that is silent.",
    apply: (s) => s.hiddenTrack = true,
  },
  {
    name: "join",
    help:
      "Makes one output of all inputs, in the order given, with a cue sheet of them. Name it with -o.",
    apply: (s) => s.join = true,
  },
]);
