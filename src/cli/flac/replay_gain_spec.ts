import { show } from "../../format/arguments.ts";
import type { ReplayGainTransformOptions } from "../../replaygain/replay_gain_transform.ts";
import { CommandError } from "../shared/flag.ts";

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
export function parseReplayGainSpec(spec: string): ReplayGainTransformOptions {
  if (spec === "") return {};
  const match = /^([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)?((?:[atlL]|n[0-3])*)$/.exec(spec);
  const preamp = Number(match?.[1]?.replace(",", ".") ?? 0);
  if (!match || !Number.isFinite(preamp)) {
    throw new CommandError(`expected [PREAMP][a|t][l|L][n0|n1|n2|n3], not ${show(spec)}`);
  }
  const parts = match[2].match(/n.|./g)?.map((part) => PARTS[part]) ?? [];
  return Object.assign({ preamp, limiter: "none", noiseShaping: "none" }, ...parts);
}
