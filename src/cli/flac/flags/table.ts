/** Every flag of `flacstream`, in the order of its help. */
import type { CommandTable, Flag } from "../../shared/flags.ts";
import { ANALYSIS_FLAGS, DECODING_FLAGS } from "./decoding.ts";
import { ENCODING_FLAGS, READING_FLAGS, TUNING_FLAGS } from "./encoding.ts";
import { FORMAT_FLAGS, RAW_FLAGS } from "./format.ts";
import { FILE_FLAGS, MESSAGE_FLAGS, MODE_FLAGS } from "./general.ts";
import { METADATA_FLAGS, TEXT_FLAGS } from "./metadata.ts";
import type { Settings } from "./settings.ts";
import { SPLITTING_FLAGS, TRANSCODING_FLAGS } from "./transcoding.ts";

function undoing(name: string, apply: (settings: Settings) => unknown): Flag<Settings> {
  return { name: `no-${name}`, help: `Undoes --${name}.`, apply };
}

const NEGATIVE_FLAGS: readonly Flag<Settings>[] = [
  { name: "no-padding", help: "Writes no padding.", apply: (s) => s.padding = 0 },
  { name: "no-seektable", help: "Writes no seek table.", apply: (s) => s.seekPoints = [] },
  {
    name: "no-preserve-modtime",
    help: "Leaves the output with the present time and the usual permissions.",
    apply: (s) => s.preserveModtime = false,
  },
  {
    name: "no-mid-side",
    aliases: ["no-adaptive-mid-side"],
    help: "Codes each channel by itself.",
    apply: (s) => s.coding.midSide = "off",
  },
  {
    name: "no-qlp-coeff-prec-search",
    help: "Undoes -p.",
    apply: (s) => s.coding.precisionSearch = false,
  },
  undoing("decode-through-errors", (s) => s.recover = false),
  undoing("delete-input-file", (s) => s.deleteInput = false),
  undoing("error-on-compression-fail", (s) => s.mustCompress = false),
  undoing("exhaustive-model-search", (s) => s.coding.exhaustiveModelSearch = false),
  undoing("force", (s) => s.force = false),
  undoing("ignore-chunk-sizes", (s) => s.ignoreChunkSizes = false),
  undoing("keep-foreign-metadata", (s) => s.foreignMetadata = undefined),
  undoing("lax", (s) => s.coding.lax = false),
  undoing("ogg", (s) => s.ogg = false),
  undoing("replay-gain", (s) => s.addReplayGain = false),
  undoing("residual-gnuplot", (s) => s.residualPlots = false),
  undoing("residual-text", (s) => s.residualText = false),
  undoing("sector-align", (s) => s.sectorAlign = false),
  undoing("silent", (s) => s.shows = "everything"),
  undoing("verify", (s) => s.verify = false),
  undoing("warnings-as-errors", (s) => s.warningsAreErrors = false),
];

export const FLAC_TABLE: CommandTable<Settings> = {
  name: "flacstream",
  usage: "[options] input...",
  summary: "Encodes WAV, RF64, Wave64, AIFF, FLAC or raw samples to FLAC, and decodes, tests and " +
    "analyzes it, with the flags of flac. An input is a file, an http or https URL, or - for " +
    "standard input. The output of song.wav is song.flac, and those of album.cue are its tracks.",
  sections: [
    { title: "Other work than encoding", flags: MODE_FLAGS },
    { title: "Input and output", flags: FILE_FLAGS },
    { title: "Messages", flags: MESSAGE_FLAGS },
    { title: "Encoding", flags: [...ENCODING_FLAGS, ...READING_FLAGS] },
    { title: "Settings that override the level's", flags: TUNING_FLAGS },
    { title: "Metadata", flags: [...METADATA_FLAGS, ...TEXT_FLAGS] },
    { title: "Changing the audio", flags: TRANSCODING_FLAGS },
    { title: "Splitting and joining", flags: SPLITTING_FLAGS },
    { title: "Decoding", flags: DECODING_FLAGS },
    { title: "Formats", flags: FORMAT_FLAGS },
    { title: "Raw samples", flags: RAW_FLAGS },
    { title: "Analysis", flags: ANALYSIS_FLAGS },
    { title: "Turning things off", flags: NEGATIVE_FLAGS },
  ],
};
