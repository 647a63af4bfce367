import { parseFileName, parseWholeNumber } from "../../shared/flag_values.ts";
import type { Flag } from "../../shared/flags.ts";
import { parseTemplate } from "../plan/template.ts";
import { parseSkip, parseUntil } from "./range.ts";
import { onlyFor, type Settings } from "./settings.ts";

export const MODE_FLAGS: readonly Flag<Settings>[] = [
  {
    name: "decode",
    short: "d",
    help: "Decodes, to WAV by default.",
    apply: (s) => s.decode = true,
  },
  {
    name: "test",
    short: "t",
    help: "Checks each file's metadata, frames and MD5, and writes nothing.",
    apply: (s) => s.test = true,
  },
  {
    name: "analyze",
    short: "a",
    help: "Describes each frame, in a .ana file.",
    apply: (s) => s.analyze = true,
  },
  {
    name: "measure",
    help: "Shows the loudness, its range and the peaks of any audio, and writes nothing.",
    apply: (s) => s.measure = true,
  },
  { name: "help", short: "h", help: "Shows this help.", apply: (s) => s.help = true },
  { name: "explain", short: "H", help: "The same as --help.", apply: (s) => s.help = true },
  { name: "version", short: "v", help: "Shows the version.", apply: (s) => s.version = true },
];

export const FILE_FLAGS: readonly Flag<Settings>[] = [
  ...onlyFor(["encode", "decode", "analyze"], [
    {
      name: "output-name",
      short: "o",
      value: "FILE",
      help: "Names the output of a single input. - is standard output.",
      apply: (s, value) => s.outputName = parseFileName(value),
    },
    {
      name: "output-prefix",
      value: "TEXT",
      help: "Puts TEXT in place of each input's folder. End a folder's name with a slash.",
      apply: (s, value) => s.outputPrefix = value,
    },
    {
      name: "output-template",
      value: "TEXT",
      help: "Names outputs from their tags, below --output-prefix or else the current folder: " +
        "%albumartist|artist%/%album%/%tracknumber% %title%.",
      apply: (s, value) => s.template = parseTemplate(value),
    },
    {
      name: "stdout",
      short: "c",
      help: "Writes to standard output.",
      apply: (s) => s.toStdout = true,
    },
    {
      name: "force",
      short: "f",
      help: "Replaces an output that exists. With a FLAC input, that recompresses it in place.",
      apply: (s) => s.force = true,
    },
    {
      name: "preserve-modtime",
      help: "Gives the output the input's times and permissions. This is the default.",
      apply: (s) => s.preserveModtime = true,
    },
    {
      name: "dry-run",
      help: "Lists what would be written, replaced and deleted, and changes nothing.",
      apply: (s) => s.dryRun = true,
    },
  ]),
  {
    name: "recursive",
    help: "Takes the audio files in each folder that is named, and below it. --output-prefix " +
      "then names a folder that mirrors the tree, and outputs that exist are left alone.",
    apply: (s) => s.recursive = true,
  },
  ...onlyFor(["encode"], [{
    name: "keep-smaller",
    help: "Keeps a FLAC input as it is, or copies it, where recompressing would not shrink it.",
    apply: (s) => s.keepSmaller = true,
  }]),
  ...onlyFor(["encode", "decode"], [{
    name: "copy-other-files",
    help: "Copies the files that are not audio, such as covers and logs, into a mirrored tree.",
    apply: (s) => s.copyOtherFiles = true,
  }, {
    name: "delete-input-file",
    help: "Deletes the input once the output is on the disk, if that holds all of its audio.",
    apply: (s) => s.deleteInput = true,
  }]),
  {
    name: "keep-foreign-metadata",
    help: "Stores the other chunks of a WAV, RF64, Wave64 or AIFF file, or restores that file " +
      "from them.",
    apply: (s) => s.foreignMetadata ??= "required",
  },
  {
    name: "keep-foreign-metadata-if-present",
    help: "The same, but only warns where there are none or they cannot be kept.",
    apply: (s) => s.foreignMetadata = "if-present",
  },
  {
    name: "skip",
    value: "POSITION",
    option: "start",
    help: "Starts at a sample (44100) or a time (1:23.5).",
    apply: (s, value) => s.skip = parseSkip(value),
  },
  {
    name: "until",
    value: "POSITION",
    help: "Stops before a sample or time. After + it counts from --skip, after - from the end.",
    apply: (s, value) => s.until = parseUntil(value),
  },
  {
    name: "threads",
    short: "j",
    value: "N",
    help:
      "Works on at most N threads, up to 128. The default, or 0, is one for each core, up to 8.",
    apply: (s, value) => s.threads = parseWholeNumber(value, [0, 2 ** 31]),
  },
];

export const MESSAGE_FLAGS: readonly Flag<Settings>[] = [
  {
    name: "silent",
    short: "s",
    help: "Shows only warnings and errors.",
    apply: (s) => s.shows = "problems",
  },
  {
    name: "totally-silent",
    help: "Shows nothing: only the exit code tells of a failure.",
    apply: (s) => s.shows = "nothing",
  },
  {
    name: "warnings-as-errors",
    short: "w",
    help: "Fails a file at its first warning.",
    apply: (s) => s.warningsAreErrors = true,
  },
  {
    name: "json",
    help: "Shows a line of JSON for each file on standard output. With -a, writes the analysis " +
      "as a JSON array of frames, in a .json file.",
    apply: (s) => s.json = true,
  },
];
