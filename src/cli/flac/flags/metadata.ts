import { MAX_BLOCK_BYTES } from "../../../metadata/blocks/block.ts";
import { isEncoding } from "../../../metadata/decode_text.ts";
import {
  parseFileName,
  parseSeekPointSpec,
  parseTag,
  parseWholeNumber,
} from "../../shared/flag_values.ts";
import type { Flag } from "../../shared/flags.ts";
import { parsePictureSpec } from "../../shared/metadata_files.ts";
import { REPLAY_GAIN_VERSION } from "../../shared/replay_gain_version.ts";
import { onlyFor, type Settings } from "./settings.ts";

export const TEXT_FLAGS: readonly Flag<Settings>[] = onlyFor(["encode", "decode"], [{
  name: "text-encoding",
  value: "NAME",
  option: ["encoding", "textEncoding"],
  help: "The code page of a tag file, of an input's tags or of a cue sheet to split by, if " +
    "that is not Unicode: windows-1252, shift_jis.",
  apply(s, value): void {
    isEncoding(value, "the value");
    s.textEncoding = value;
  },
}]);

export const METADATA_FLAGS: readonly Flag<Settings>[] = onlyFor(["encode"], [
  {
    name: "tag",
    short: "T",
    value: "NAME=VALUE",
    help:
      "Adds a tag, unless VALUE is empty. Any that are given replace all the tags of a FLAC input.",
    apply(s, text): void {
      const [name, value] = parseTag(text);
      // Scripts write -T "GENRE=$genre" whether or not they have one.
      if (value !== "") s.tags.push({ name, value });
    },
  },
  {
    name: "tag-from-file",
    value: "NAME=FILE",
    help: "Adds a tag whose value is the text of FILE.",
    apply(s, text): void {
      const [name, path] = parseTag(text);
      s.tags.push({ name, value: parseFileName(path), isFileName: true });
    },
  },
  {
    name: "tags-from-input",
    help: "Carries the INFO, ID3v2 and bext text and the cover art of a WAV or AIFF input over.",
    apply: (s) => s.tagsFromInput = true,
  },
  {
    name: "no-utf8-convert",
    help: "Takes a tag file in UTF-8 byte for byte, with any byte-order mark.",
    apply: (s) => s.rawText = true,
  },
  {
    name: "picture",
    value: "SPEC",
    help: "Adds a picture. SPEC is a file's name, or TYPE|MEDIA-TYPE|DESCRIPTION|SIZE|FILE, " +
      "where SIZE is WIDTHxHEIGHTxDEPTH[/COLORS] and all but FILE may be empty. TYPE is 3, the " +
      "front cover, by default.",
    apply: (s, value) => s.pictures.push(parsePictureSpec(value)),
  },
  {
    name: "cuesheet",
    value: "FILE",
    help: "Adds a cue sheet to a single file, and a seek point at each of its indexes.",
    apply: (s, value) => s.cueSheet = parseFileName(value),
  },
  {
    name: "no-cued-seekpoints",
    help: "Adds no seek points for that cue sheet.",
    apply: (s) => s.cuedSeekPoints = false,
  },
  {
    name: "seekpoint",
    short: "S",
    value: "POINT",
    help: "Adds seek points: at a sample (44100), so many in all (100x), one every so many " +
      "seconds (10s, the default), or a placeholder (X). - is for none.",
    apply(s, value): void {
      const specs = value.replaceAll(",", ".").split(";");
      if (value === "-") s.seekPoints = [];
      else (s.seekPoints ??= []).push(...specs.flatMap(parseSeekPointSpec));
    },
  },
  {
    name: "padding",
    short: "P",
    value: "BYTES",
    help: "Room for later tags. By default that of a FLAC input, or 8192, or 65536 from 20 " +
      "minutes up.",
    apply: (s, n) => s.padding = n === "-" ? 0 : parseWholeNumber(n, [0, MAX_BLOCK_BYTES]),
  },
  {
    name: "replay-gain",
    help:
      "Measures the files as one album, and tags them. Each folder of a tree is an album, and so are the parts of a split.",
    apply: (s) => s.addReplayGain = true,
  },
  REPLAY_GAIN_VERSION,
]);
