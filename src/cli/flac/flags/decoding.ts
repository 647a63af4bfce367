import { show } from "../../../format/arguments.ts";
import type { ReplayGainTransformOptions } from "../../../replaygain/replay_gain_transform.ts";
import { parseChoice } from "../../shared/flag_values.ts";
import { CommandError, type Flag } from "../../shared/flags.ts";
import { parseCueSpec } from "./range.ts";
import { onlyFor, type Settings } from "./settings.ts";

export const DECODING_FLAGS: readonly Flag<Settings>[] = [
  {
    name: "decode-through-errors",
    short: "F",
    option: "recover",
    help: "Goes on past damage in a FLAC input, with silence for the audio that is lost.",
    apply: (s) => s.recover = true,
  },
  {
    name: "allow-lossy",
    help: "Reads Opus, MP3, Vorbis and AAC too. Such an input is never deleted.",
    apply: (s) => s.allowLossy = true,
  },
  {
    name: "cue",
    value: "FROM-TO",
    help: "Decodes between two points of the cue sheet, each TRACK.INDEX and optional: 9.1-10.1.",
    apply: (s, value) => s.cue = parseCueSpec(value),
  },
  {
    name: "decode-chained-stream",
    help: "Decodes every link of an Ogg chain, and not only the first.",
    apply: (s) => s.decodeChain = true,
  },
  ...onlyFor(["decode"], [
    {
      name: "apply-replaygain-which-is-not-lossless",
      value: "SPEC",
      optional: true,
      help:
        "Applies the ReplayGain tags. SPEC has, each optional: a preamp in dB; a or t for the " +
        "album's or track's gain; l or L for a peak or hard limiter; n0 to n3 for noise " +
        "shaping. Without one it is 0aLn1.",
      apply: (s, value) => s.applyReplayGain = parseReplayGainSpec(value),
    },
    {
      name: "channel-map",
      value: "none",
      help: "Names no speakers in a WAV header.",
      apply(s, value): void {
        parseChoice(value, ["none"]);
        s.noChannelMap = true;
      },
    },
  ]),
];

export const ANALYSIS_FLAGS: readonly Flag<Settings>[] = [
  ...onlyFor(["analyze"], [
    {
      name: "residual-text",
      help: "Lists every residual too, which makes the analysis larger than the audio.",
      apply: (s) => s.residualText = true,
    },
    {
      name: "residual-gnuplot",
      help: "Writes a gnuplot script of each subframe's residuals to the current folder, and one " +
        "named all.",
      apply: (s) => s.residualPlots = true,
    },
  ]),
];

const PARTS: Record<string, ReplayGainTransformOptions> = {
  a: { prefer: "album" },
  t: { prefer: "track" },
  l: { limiter: "peak" },
  L: { limiter: "hard" },
  n0: { noiseShaping: "none" },
  n1: { noiseShaping: "low" },
  n2: { noiseShaping: "medium" },
  n3: { noiseShaping: "high" },
};

/** Reads the like of `-3.5tLn2`. Any specification at all turns off what it does not name. */
function parseReplayGainSpec(spec: string): ReplayGainTransformOptions {
  if (spec === "") return {};
  const match = /^([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)?((?:[atlL]|n[0-3])*)$/.exec(spec);
  const preamp = Number(match?.[1]?.replace(",", ".") ?? 0);
  if (!match || !Number.isFinite(preamp)) {
    throw new CommandError(`expected [PREAMP][a|t][l|L][n0|n1|n2|n3], not ${show(spec)}`);
  }
  const parts = match[2].match(/n.|./g)?.map((part) => PARTS[part]) ?? [];
  return Object.assign({ preamp, limiter: "none", noiseShaping: "none" }, ...parts);
}
