import type { ReplayGainOptions } from "../../replaygain/version.ts";
import { parseChoice } from "./flag_values.ts";
import type { Flag } from "./flags.ts";

/** A flag of both `flacstream` and `flacstream-meta`. */
export const REPLAY_GAIN_VERSION: Flag<{ replayGainVersion?: ReplayGainOptions["version"] }> = {
  name: "replay-gain-version",
  spelledOut: true,
  value: "1|2",
  option: "version",
  help:
    "Which ReplayGain to measure. 1, the default, takes mono and stereo at the usual rates. 2 " +
    "aims at -18 LUFS, and takes any channels and an album of mixed formats.",
  apply: (s, value) => s.replayGainVersion = parseChoice(value, ["1", "2"]) === "1" ? 1 : 2,
};
