import { checkCodingRules } from "../../../encode/options/coding_options.ts";
import { CommandError } from "../../shared/flags.ts";
import {
  isSplitting,
  type Mode,
  modeOf,
  namesSheet,
  OWN_SHEET,
  type Settings,
} from "./settings.ts";

const DOING: Record<Mode, string> = {
  encode: "encoding",
  decode: "decoding",
  test: "testing",
  analyze: "analyzing",
  measure: "measuring",
};

/** Whether each flag that has rules is in force. */
function flagsInForce(s: Settings): Record<string, unknown> {
  return {
    "--analyze": s.analyze,
    "--apply-replaygain-which-is-not-lossless": s.applyReplayGain && modeOf(s) === "decode",
    "--bps": s.raw.bitsPerSample,
    "--channels": s.raw.channels,
    "--copy-other-files": s.copyOtherFiles && ["encode", "decode"].includes(modeOf(s)),
    "--cue": s.cue,
    "--cuesheet": s.cueSheet !== undefined && modeOf(s) === "encode",
    "--decode": s.decode,
    "--decode-chained-stream": s.decodeChain,
    "--delete-input-file": s.deleteInput,
    "--ignore-chunk-sizes": s.ignoreChunkSizes,
    "--join": s.join,
    "--keep-foreign-metadata": s.foreignMetadata,
    "--keep-smaller": s.keepSmaller && modeOf(s) === "encode",
    "--ogg": s.ogg,
    "--output-name": s.outputName !== undefined,
    "--output-prefix": s.outputPrefix !== undefined,
    "--output-template": s.template,
    "--picture": s.pictures.length > 0,
    "--replay-gain": s.addReplayGain,
    "--sample-rate": s.raw.sampleRate,
    "--sector-align": s.sectorAlign,
    "--skip": s.skip,
    "--split-at-silence": s.splitAtSilence,
    "--split-bytes": s.splitBytes,
    "--split-cue": s.splitCue,
    "--split-seconds": s.splitSeconds,
    "--stdout": s.toStdout,
    "--tag": s.tags.length > 0,
    "--test": s.test,
    "--to-bps": s.to?.bitsPerSample,
    "--to-channels": s.to?.channels,
    "--to-gain": s.to?.gain,
    "--to-sample-rate": s.to?.sampleRate,
    "--until": s.until,
    "--valid-bits": s.validBits && s.validBits !== "high",
  };
}

const FOR_INPUT = ["--bps", "--channels", "--sample-rate"];
const SPLITS = ["--split-bytes", "--split-seconds", "--split-cue", "--split-at-silence"];
const CHANGES = ["--to-sample-rate", "--to-channels", "--to-bps", "--to-gain"];
const FOR_ENCODING = [
  ...FOR_INPUT,
  "--join",
  "--ignore-chunk-sizes",
  "--replay-gain",
  "--sector-align",
];
/** These take an output for the whole of one input. */
const ONE_TO_ONE = ["--delete-input-file", "--keep-foreign-metadata", "--sector-align"];
const NOT_FOR_PARTS = [
  ...ONE_TO_ONE,
  "--output-name",
  "--stdout",
  "--cuesheet",
  "--cue",
  "--decode-chained-stream",
  "--apply-replaygain-which-is-not-lossless",
  "--keep-smaller",
];
const NOT_FOR_TRACKS = [...NOT_FOR_PARTS, "--skip", "--until", "--split-at-silence"];
/** Stands among the flags for an input that is a cue sheet. */
const A_SHEET = "A cue sheet as an input";

/** The flags that each mode refuses. Others that it has no use for are let by, as in `flac`. */
const REFUSED: Record<Mode, string[]> = {
  encode: ["--cue", "--decode-chained-stream"],
  decode: FOR_ENCODING,
  test: [
    ...FOR_ENCODING,
    ...SPLITS,
    "--analyze",
    "--skip",
    "--until",
    "--cue",
    "--keep-foreign-metadata",
  ],
  analyze: [...FOR_ENCODING, ...SPLITS, "--keep-foreign-metadata"],
  measure: [
    ...SPLITS,
    ...ONE_TO_ONE,
    "--join",
    "--replay-gain",
    "--cue",
    "--decode-chained-stream",
    "--decode",
    "--test",
    "--analyze",
  ],
};

const CONFLICTS: Record<string, string[]> = {
  [A_SHEET]: [...NOT_FOR_TRACKS, ...SPLITS, "--join"],
  "--copy-other-files": ["--output-template", "--join", "--stdout"],
  "--cue": ["--skip", "--until"],
  "--decode-chained-stream": ["--skip", "--until", "--cue"],
  "--ignore-chunk-sizes": ["--until", "--cuesheet", "--keep-foreign-metadata", "--sector-align"],
  "--keep-foreign-metadata": ["--valid-bits"],
  // The input may be kept in place of the output, so no flag may ask for the two to differ.
  "--keep-smaller": [
    ...CHANGES,
    "--skip",
    "--until",
    "--tag",
    "--picture",
    "--cuesheet",
    "--ogg",
    "--join",
    "--stdout",
  ],
  "--join": ONE_TO_ONE,
  "--output-name": ["--output-prefix"],
  "--output-template": ["--output-name", "--stdout"],
  "--replay-gain": ["--stdout", "--ogg"],
  "--sector-align": ["--skip", "--until", "--keep-foreign-metadata", ...CHANGES],
  "--split-bytes": [...NOT_FOR_PARTS, "--split-cue", "--ogg"],
  "--split-cue": NOT_FOR_TRACKS,
  "--split-seconds": [...NOT_FOR_PARTS, "--split-cue"],
};

/** Refuses flags that make no sense together, before any file is touched. */
export function checkRequest(settings: Settings, inputs: readonly string[]): void {
  const mode = modeOf(settings), { forcedFormats, raw } = settings;
  const given = { ...flagsInForce(settings), [A_SHEET]: namesSheet(settings, inputs) } as Record<
    string,
    unknown
  >;
  const firstGiven = (flags: string[]): string | undefined => flags.find((flag) => given[flag]);

  const refused = firstGiven(REFUSED[mode]);
  if (refused) throw new CommandError(`${refused} cannot be used when ${DOING[mode]}`);
  for (const [flag, others] of Object.entries(CONFLICTS)) {
    const other = given[flag] && firstGiven(others);
    if (other) throw new CommandError(`${flag} cannot be used with ${other}`);
  }
  const single = !settings.join && firstGiven(["--output-name", "--cuesheet"]);
  const hasOneSheet = !settings.join && settings.splitCue && settings.splitCue !== OWN_SHEET;
  if (settings.recursive && (single || hasOneSheet)) {
    throw new CommandError(`${single || "--split-cue=FILE"} cannot be used with --recursive`);
  }
  if (single && inputs.length > 1) {
    throw new CommandError(`${single} takes only one input, not ${inputs.length}`);
  }
  if (
    settings.join && !isSplitting(settings) &&
    !firstGiven(["--output-name", "--stdout", "--output-template"])
  ) {
    throw new CommandError("--join needs a name for its output: give one with -o");
  }
  if (settings.splitAtSilence && !isSplitting(settings)) {
    throw new CommandError(
      "--split-at-silence needs a limit: add --split-seconds or --split-bytes",
    );
  }
  if (given["--copy-other-files"] && !(settings.recursive && given["--output-prefix"])) {
    throw new CommandError(
      "--copy-other-files needs a tree to mirror: add --recursive and --output-prefix",
    );
  }
  if (forcedFormats.size > 1) throw new CommandError("Only one format can be forced");

  const sheet = settings.splitCue ?? (mode === "encode" && settings.cueSheet);
  if (sheet === "-" && inputs.includes("-")) {
    throw new CommandError("The audio and the cue sheet cannot both come from standard input");
  }
  if (mode === "encode") return checkCodingRules(settings.coding);
  if (mode !== "measure" && (raw.endian || raw.encoding) && !forcedFormats.has("raw")) {
    throw new CommandError("--endian and --sign are for raw output: add --force-raw-format");
  }
  if (mode === "decode" && forcedFormats.has("raw") && !(raw.endian && raw.encoding)) {
    throw new CommandError("Raw output needs both --endian and --sign");
  }
}

/** Tells of each flag that `flac` accepts, but that can do nothing beside the others. */
export function idleFlags(settings: Settings, inputs: readonly string[]): string[] {
  const mode = modeOf(settings), { toStdout, outputName, outputPrefix, ogg } = settings;
  const notes = [...settings.narrowFlags].filter(([, modes]) => !modes.includes(mode))
    .map(([flag]) => `${flag} has no effect when ${DOING[mode]}`);
  const add = (applies: unknown, note: string): unknown => applies && notes.push(note);
  add(toStdout && (outputName ?? "-") !== "-", "--stdout has no effect beside --output-name");
  add(toStdout && outputPrefix !== undefined, "--output-prefix has no effect beside --stdout");
  add(
    settings.to?.dither === false && !settings.to.bitsPerSample && !settings.to.gain,
    "--no-dither has no effect without --to-bps or --to-gain",
  );
  if (mode === "encode" || mode === "decode") {
    const hasSheet = settings.splitCue || namesSheet(settings, inputs);
    add(settings.hiddenTrack && !hasSheet, "--hidden-track has no effect without a cue sheet");
    add(
      settings.json && (toStdout || outputName === "-"),
      "--json has no effect: the audio is on standard output",
    );
  }
  if (mode === "encode") {
    add(
      settings.keepSmaller && !settings.force &&
        (outputName ?? outputPrefix ?? settings.template) === undefined,
      "--keep-smaller has no effect here without -f, which recompresses FLAC files in place",
    );
    for (const flag of new Set(settings.debugFlags)) notes.push(`${flag} has no effect`);
    add(!ogg && settings.serialNumber !== undefined, "--serial-number has no effect without --ogg");
    add(
      settings.replayGainVersion && !settings.addReplayGain,
      "--replay-gain-version has no effect without --replay-gain",
    );
    add(ogg && settings.seekPoints?.length, "--seekpoint has no effect: Ogg has no seek table");
  }
  return notes;
}
