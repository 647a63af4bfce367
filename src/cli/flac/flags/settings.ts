import type { AudioInputOptions } from "../../../formats/input_format.ts";
import type { PcmOutput } from "../../../output/pcm_output.ts";
import type { CodingOptions } from "../../../encode/options/coding_options.ts";
import type { SeekPointRequest } from "../../../metadata/blocks/seek_table_builder.ts";
import type { PcmFormat } from "../../../pcm/pcm_format.ts";
import type { ReplayGainTransformOptions } from "../../../replaygain/replay_gain_transform.ts";
import type { TargetFormat } from "../../../convert/target.ts";
import type { Flag } from "../../shared/flags.ts";
import type { PictureSpec } from "../../shared/metadata_files.ts";
import type { Template } from "../plan/template.ts";
import type { CueSpec, Position } from "./range.ts";

export type Mode = "encode" | "decode" | "test" | "analyze" | "measure";

/** A format that has a name, and that a flag can force. */
export type NamedOutput = Exclude<PcmOutput, object | "original">;

/** What the command line asks for. */
export interface Settings {
  /** The flags given that serve only some modes, with those modes. */
  narrowFlags: Map<string, readonly Mode[]>;
  /** The flags given that are accepted only because `flac` has them. */
  debugFlags?: string[];
  help?: boolean;
  version?: boolean;
  decode?: boolean;
  test?: boolean;
  analyze?: boolean;
  measure?: boolean;
  /** What goes to standard error. */
  shows: "everything" | "problems" | "nothing";
  warningsAreErrors?: boolean;

  toStdout?: boolean;
  force?: boolean;
  outputName?: string;
  outputPrefix?: string;
  template?: Template;
  recursive?: boolean;
  copyOtherFiles?: boolean;
  keepSmaller?: boolean;
  dryRun?: boolean;
  deleteInput?: boolean;
  preserveModtime: boolean;
  foreignMetadata?: "required" | "if-present";

  skip?: Position;
  until?: Position;
  cue?: CueSpec;
  recover?: boolean;
  allowLossy?: boolean;
  decodeChain?: boolean;
  applyReplayGain?: ReplayGainTransformOptions;
  noChannelMap?: boolean;

  to?: TargetFormat;
  splitBytes?: number;
  splitSeconds?: number;
  splitAtSilence?: boolean;
  /** The path of a sheet, or {@linkcode OWN_SHEET}. */
  splitCue?: string;
  hiddenTrack?: boolean;
  join?: boolean;

  coding: CodingOptions;
  /** Absent unless a flag says so either way. */
  verify?: boolean;
  /** 0 for the default. */
  threads: number;
  floatToBits?: number;
  validBits?: AudioInputOptions["validBits"];
  ignoreChunkSizes?: boolean;
  sectorAlign?: boolean;
  mustCompress?: boolean;

  /** In the order given. */
  tags: { name: string; value: string; isFileName?: boolean }[];
  tagsFromInput?: boolean;
  rawText?: boolean;
  textEncoding?: string;
  pictures: PictureSpec[];
  cueSheet?: string;
  cuedSeekPoints: boolean;
  /** Absent for the default. */
  seekPoints?: SeekPointRequest[];
  padding?: number;
  addReplayGain?: boolean;
  replayGainVersion?: 1 | 2;

  ogg?: boolean;
  serialNumber?: number;
  forcedFormats: Set<NamedOutput>;
  raw: Partial<PcmFormat> & { encoding?: "signed" | "unsigned" };
  inputSize?: number;

  residualText?: boolean;
  residualPlots?: boolean;
  json?: boolean;
}

export function defaultSettings(): Settings {
  return {
    narrowFlags: new Map(),
    shows: "everything",
    preserveModtime: true,
    coding: {},
    threads: 0,
    tags: [],
    pictures: [],
    cuedSeekPoints: true,
    forcedFormats: new Set(),
    raw: {},
  };
}

export function modeOf({ measure, test, analyze, decode }: Settings): Mode {
  if (measure) return "measure";
  return test ? "test" : analyze ? "analyze" : decode ? "decode" : "encode";
}

/** Whether the inputs may be audio of any kind. The other modes are for FLAC. */
export function takesAnyAudio(settings: Settings): boolean {
  return ["encode", "measure"].includes(modeOf(settings));
}

export function writesFiles(settings: Settings): boolean {
  return !["test", "measure"].includes(modeOf(settings));
}

/** The format that flags force on decoded audio. */
export function forcedOutput({ forcedFormats, raw }: Settings): PcmOutput | undefined {
  const [forced] = forcedFormats;
  return forced === "raw" ? { endian: raw.endian, encoding: raw.encoding } : forced;
}

/** The value of `--split-cue` that stands for the sheet in each input. */
export const OWN_SHEET = "embedded";

export function isSheetName(argument: string): boolean {
  return /\.cue$/i.test(argument) && !/^https?:\/\//i.test(argument);
}

/** Whether there is a cue sheet among the inputs, which is then split. */
export function namesSheet(settings: Settings, inputs: readonly string[]): boolean {
  return ["encode", "decode"].includes(modeOf(settings)) && inputs.some(isSheetName);
}

/** Whether flags split every input. A cue sheet among the inputs splits only its own audio. */
export function isSplitting({ splitBytes, splitSeconds, splitCue }: Settings): boolean {
  return (splitBytes ?? splitSeconds ?? splitCue) !== undefined;
}

/** Marks flags as serving only some modes, so that in the others they do not pass in silence. */
export function onlyFor(modes: readonly Mode[], flags: Flag<Settings>[]): Flag<Settings>[] {
  return flags.map((flag) => ({
    ...flag,
    apply(settings: Settings, value: string): void {
      settings.narrowFlags.set(`--${flag.name}`, modes);
      flag.apply(settings, value);
    },
  }));
}
