import { findBlock, MAX_BLOCK_BYTES } from "../../metadata/blocks/block.ts";
import { cuePoints } from "../../metadata/blocks/cue_sheet.ts";
import { formatCueSheet } from "../../metadata/cue/format_cue_sheet.ts";
import { parseCueSheet } from "../../metadata/cue/parse_cue_sheet.ts";
import { encodeUtf8 } from "../../metadata/utf8.ts";
import { REPLAY_GAIN_TAG_NAMES } from "../../replaygain/replay_gain_tags.ts";
import { parseFileName, parseSeekPointSpec, parseWholeNumber } from "../shared/flag_values.ts";
import { CommandError, type Flag } from "../shared/flags.ts";
import { loadPicture, parsePictureSpec, readWholeFile } from "../shared/metadata_files.ts";
import { REPLAY_GAIN_VERSION } from "../shared/replay_gain_version.ts";
import { type Job, type Operation, operationFlag, type Settings } from "./job.ts";
import { removingTags } from "./tag_flags.ts";

export const CONTENT_FLAGS: readonly Flag<Settings>[] = [
  operationFlag({
    name: "import-picture-from",
    value: "SPEC",
    help:
      "Adds a picture. SPEC is a file's name, or TYPE|MEDIA-TYPE|DESCRIPTION|SIZE|FILE, where " +
      "SIZE is WIDTHxHEIGHTxDEPTH[/COLORS] and all but FILE may be empty. TYPE is 3, the front " +
      "cover, by default.",
    plan(text): Operation {
      const spec = parsePictureSpec(text);
      return { edits: true, run: async (job) => job.put(await loadPicture(spec, job.blocks)) };
    },
  }),
  operationFlag({
    name: "export-picture-to",
    value: "FILE",
    help:
      "Writes the first picture, or the one that an earlier --block-number names, to FILE or -.",
    plan(path, { pictureNumber }): Operation {
      const target = { path: parseFileName(path), number: pictureNumber };
      return { takesOneFile: true, run: (job) => exportPicture(job, target) };
    },
  }),
  operationFlag({
    name: "import-cuesheet-from",
    value: "FILE",
    help: "Adds the cue sheet in FILE or -, and a seek point at each of its indexes.",
    plan(path): Operation {
      parseFileName(path);
      return { edits: true, takesOneFile: true, run: (job) => importCueSheet(job, path) };
    },
  }),
  {
    name: "no-cued-seekpoints",
    help: "Adds no seek points for an imported cue sheet.",
    apply: (s) => s.cuedSeekPoints = false,
  },
  operationFlag({
    name: "export-cuesheet-to",
    value: "FILE",
    help: "Writes the cue sheet to FILE or -.",
    plan(path): Operation {
      parseFileName(path);
      return { takesOneFile: true, run: (job) => exportCueSheet(job, path) };
    },
  }),
  operationFlag({
    name: "add-seekpoint",
    value: "POINT",
    help:
      "Adds seek points: at a sample (44100), so many in all (100x), one every so many seconds " +
      "(9.5s), or a placeholder (X).",
    plan(spec, settings): Operation {
      (settings.seekPoints ??= []).push(...parseSeekPointSpec(spec));
      return { edits: true };
    },
  }),
  operationFlag({
    name: "add-padding",
    value: "BYTES",
    help: "Adds a block of padding.",
    plan(text, settings): Operation {
      const length = parseWholeNumber(text, [0, MAX_BLOCK_BYTES]);
      settings.usePadding = false; // Or the new block would be trimmed away to keep the size.
      return { edits: true, run: (job) => job.put({ type: "padding", length }) };
    },
  }),
  operationFlag({
    name: "finalize",
    help: "Fills in the length, frame sizes, MD5 and seek table of a file that was saved from a " +
      "stream. It comes before the other operations.",
    plan(_, settings): Operation {
      settings.finalize = true;
      return { edits: true };
    },
  }),
  {
    name: "recover",
    option: "recover",
    help: "With --finalize, repairs a file that was cut from a longer one by copying frames, or " +
      "that ends inside a frame.",
    apply: (s) => s.recover = true,
  },
];

export const REPLAY_GAIN_FLAGS: readonly Flag<Settings>[] = [
  operationFlag({
    name: "add-replay-gain",
    help:
      "Measures the files as one album, and sets their tags, after the other operations. In version 1 " +
      "they must be mono or stereo, and all of one format.",
    plan(_, settings): Operation {
      settings.addReplayGain = true;
      return {};
    },
  }),
  operationFlag({
    name: "scan-replay-gain",
    help: "Measures likewise, and shows for each file the album's gain and peak, and then its own.",
    plan(_, settings): Operation {
      settings.scanReplayGain = true;
      return {};
    },
  }),
  REPLAY_GAIN_VERSION,
  operationFlag({
    name: "remove-replay-gain",
    help: "Removes the ReplayGain tags.",
    plan: () => removingTags(REPLAY_GAIN_TAG_NAMES),
  }),
];

function exportPicture(
  job: Job,
  { path, number }: { path: string; number?: number },
): Promise<void> {
  const picture = number === undefined ? findBlock(job.blocks, "picture") : job.blocks[number];
  if (picture?.type === "picture") return job.export(path, picture.data);
  throw new CommandError(`There is no picture${number === undefined ? "" : ` in block ${number}`}`);
}

async function importCueSheet(job: Job, path: string): Promise<void> {
  if (findBlock(job.blocks, "cuesheet")) {
    throw new CommandError(
      "There is a cue sheet already: use --remove --block-type=CUESHEET first",
    );
  }
  const text = await readWholeFile(path, job.terminal);
  const sheet = parseCueSheet(text, job.streamInfo, { onWarning: job.onWarning });
  job.put(sheet);
  if (!job.settings.cuedSeekPoints) return;
  job.seekPoints = [...job.seekPoints ?? [], ...cuePoints(sheet).map((sample) => ({ sample }))];
}

function exportCueSheet(job: Job, path: string): Promise<void> {
  const sheet = findBlock(job.blocks, "cuesheet");
  if (!sheet) throw new CommandError("There is no cue sheet");
  return job.export(path, encodeUtf8(formatCueSheet(sheet, job.path)));
}
