/** The metadata of an encoded file: what flags add, what a FLAC input had, and foreign chunks. */
import { SINGLE_BLOCKS } from "../../../convert/follow_audio.ts";
import type { EncodeOptions } from "../../../encode/options/encode_options.ts";
import { defaultPadding } from "../../../encode/writer/plan_metadata.ts";
import { FlacError } from "../../../format/error.ts";
import { readForeignMetadata } from "../../../formats/iff/read_foreign_metadata.ts";
import { fs } from "../../../fs/builtins.ts";
import { findBlock, MAX_BLOCK_BYTES, type MetadataBlock } from "../../../metadata/blocks/block.ts";
import { cuePoints, type CueSheetBlock } from "../../../metadata/blocks/cue_sheet.ts";
import type { PictureBlock } from "../../../metadata/blocks/picture.ts";
import { brokenRule } from "../../../metadata/blocks/rules.ts";
import type { SeekPointRequest } from "../../../metadata/blocks/seek_table_builder.ts";
import { parseCueSheet } from "../../../metadata/cue/parse_cue_sheet.ts";
import { OTHER_ICON, STANDARD_ICON } from "../../../metadata/tags/create_picture.ts";
import { commentName, tagsToBlock, VENDOR } from "../../../metadata/tags/tags.ts";
import { REPLAY_GAIN_TAG_NAMES } from "../../../replaygain/replay_gain_tags.ts";
import { fromLatin1 } from "../../../streams/bytes.ts";
import { CommandError } from "../../shared/flags.ts";
import { loadPicture, readTagValue, readWholeFile } from "../../shared/metadata_files.ts";
import { isPartial, type Range } from "../flags/range.ts";
import type { Settings } from "../flags/settings.ts";
import type { Audio } from "../input/audio.ts";
import type { Conversion } from "../input/conversion.ts";
import { encodingWarnings } from "../input/warnings.ts";
import type { Command, Job } from "../job.ts";

/** The metadata that the command line adds to every output. */
export interface Additions {
  tags: [name: string, value: string][];
  pictures: PictureBlock[];
  cueSheetText?: Uint8Array;
}

/** Reads the files that flags name, once for all inputs. */
export async function loadAdditions({ settings, console }: Command): Promise<Additions> {
  const additions: Additions = { tags: await loadTags(settings), pictures: [] };
  for (const spec of settings.pictures) {
    additions.pictures.push(await loadPicture(spec, additions.pictures));
  }
  if (settings.cueSheet) additions.cueSheetText = await readWholeFile(settings.cueSheet, console);
  return additions;
}

export async function loadTags(settings: Settings): Promise<Additions["tags"]> {
  const tags: Additions["tags"] = [],
    text = { encoding: settings.textEncoding, raw: settings.rawText };
  for (const { name, value, isFileName } of settings.tags) {
    tags.push([name, isFileName ? await readTagValue(value, text) : value]);
  }
  return tags;
}

/** What `flac` adds to the padding for the five ReplayGain tags. */
export const REPLAY_GAIN_BYTES = 190;

interface MetadataContext {
  /** With the total of the part that is encoded. */
  audio: Audio;
  isPartial: boolean;
  /** Whether the output can be patched. */
  isFile: boolean;
  additions: Additions;
  foreign: MetadataBlock[];
}

/** The encoder's options for the blocks that `flac` would write, in its order. */
export function metadataOptions(job: Job, context: MetadataContext): EncodeOptions {
  const { audio, additions: { tags, pictures, cueSheetText }, foreign } = context;
  const onWarning = job.warn.bind(job);
  const sheet = cueSheetText && parseCueSheet(cueSheetText, audio, { onWarning });
  const kept = audio.metadata.filter((block) => isKept(block, { job, context }));
  checkIcons(kept, pictures);
  const stale = staleGains(job, audio).map((tag) => [commentName(tag)!, []] as const);
  return {
    metadata(read): MetadataBlock[] {
      // The reader's tags are those that are true of the audio as it is trimmed and converted.
      const carried = findBlock(read.metadata, "vorbis-comment");
      const own = kept.map((block) =>
        block.type === "vorbis-comment"
          ? { ...tagsToBlock([...stale, ...tags], carried), vendor: VENDOR }
          : block
      );
      const newTags = findBlock(kept, "vorbis-comment") ? [] : [tagsToBlock(tags)];
      return [...sheet ? [sheet] : [], ...newTags, ...own, ...pictures, ...foreign];
    },
    // Without requests, the encoder fills the input's table anew.
    seekPoints: findBlock(kept, "seektable") ? undefined : seekPoints(job, { ...context, sheet }),
    cuedSeekPoints: false,
    padding: padding(job, audio),
  };
}

/** Whether a block of a FLAC input goes into the output. Tells the user of one that does not. */
function isKept(
  block: MetadataBlock,
  { job, context }: { job: Job; context: MetadataContext },
): boolean {
  const { audio, isPartial, isFile, additions } = context, { settings } = job;
  const drop = (message: string): false => (job.warn({ message }), false);
  if (block.type === "padding") return false;
  // The encoder warns of a repeated block.
  if (SINGLE_BLOCKS.includes(block.type) && block !== findBlock(audio.metadata, block.type)) {
    return false;
  }
  if (block.type === "picture") {
    const rule = brokenRule(block, audio.metadata.slice(0, audio.metadata.indexOf(block)));
    const message = `Left out a PICTURE block, since it must have ${rule}`;
    if (rule) encodingWarnings(job)({ code: "metadata_dropped", message });
    return !rule;
  }
  // Tags that were asked for with --tags-from-input or --join are added to, not replaced.
  if (block.type === "vorbis-comment" && additions.tags.length > 0 && audio.isCompressed) {
    const message = "The input's tags are replaced by those given";
    if (block.comments.length > 0) return drop(message);
    return settings.warningsAreErrors ? drop(message) : false;
  }
  if (block.type === "cuesheet") {
    if (additions.cueSheetText) return drop("The input's cue sheet is replaced by the one given");
    const total = audio.totalSamples;
    const fits = total ? (block.tracks.at(-1)?.offset ?? total) === total : !isPartial;
    const message = "The input's cue sheet is dropped, since it is for another length";
    if (!fits) job.onWarning({ code: "metadata_dropped", message });
    return fits;
  }
  if (block.type !== "seektable") return true;
  if (settings.seekPoints?.length || isPartial && !settings.seekPoints) {
    job.caution("The input's seek table is replaced");
  }
  return isFile && !settings.ogg && !settings.seekPoints && !isPartial;
}

function checkIcons(kept: MetadataBlock[], pictures: Additions["pictures"]): void {
  for (const { pictureType } of pictures) {
    const isTaken = kept.some((old) => old.type === "picture" && old.pictureType === pictureType);
    if (isTaken && (pictureType === STANDARD_ICON || pictureType === OTHER_ICON)) {
      throw new CommandError(`The input has an icon of type ${pictureType}, and may have only one`);
    }
  }
}

function seekPoints(
  { settings }: Job,
  { isFile, sheet }: MetadataContext & { sheet: CueSheetBlock | undefined },
): SeekPointRequest[] {
  const { ogg, seekPoints = [{ interval: 10 }], cuedSeekPoints } = settings;
  if (ogg) return [];
  if (!isFile) return seekPoints.filter((request) => "placeholders" in request);
  const cued = sheet && cuedSeekPoints ? cuePoints(sheet) : [];
  return [...seekPoints, ...cued.map((sample) => ({ sample }))];
}

/**
 * The input's gains, if they are to go at once and not when the new ones come. They would make an album
 * of a tree look finished to the run that follows an interrupted one.
 */
function staleGains({ settings }: Job, { metadata }: Audio): string[] {
  if (!settings.recursive || !settings.addReplayGain) return [];
  const comments = findBlock(metadata, "vorbis-comment")?.comments ?? [];
  return comments.filter((tag) => REPLAY_GAIN_TAG_NAMES.includes(commentName(tag)!));
}

function padding(job: Job, audio: Audio): number {
  const { settings } = job;
  const old = audio.metadata.flatMap((block) => block.type === "padding" ? [block.length] : []);
  const length = settings.padding ??
    (old.length > 0 ? old.reduce((sum, length) => sum + length) : defaultPadding(audio));
  // New ReplayGain tags reuse the space of the old ones, so that a file does not grow at each run.
  const freed = staleGains(job, audio).reduce((sum, tag) => sum + 4 + tag.length, 0);
  const extra = length > 0 && settings.addReplayGain ? freed || REPLAY_GAIN_BYTES : 0;
  return Math.min(length + extra, MAX_BLOCK_BYTES);
}

/** Chunks that say nothing but what a FLAC says too. */
const AUDIO_CHUNKS = ["fmt ", "data", "ds64", "fact", "COMM", "SSND", "FVER"];

/** Chunks whose text `--tags-from-input` carries over. */
const TAG_CHUNKS = /^(list|id3|bext|name|auth|anno|comt|\(c\))/i;

/** The blocks that keep the other chunks of the input, if they are to be kept. */
export async function foreignBlocks(
  job: Job,
  { audio, range, conversion }: { audio: Audio; range: Range; conversion: Conversion },
): Promise<MetadataBlock[]> {
  const { foreignMetadata, warningsAreErrors, deleteInput } = job.settings;
  const path = audio.hasChunks ? job.input.origin.path : undefined;
  if (!foreignMetadata) {
    if (path && (warningsAreErrors || deleteInput)) await tellOfDroppedChunks(job, path);
    return [];
  }
  if (!path) {
    throw new CommandError(
      "--keep-foreign-metadata needs a WAV, RF64, Wave64 or AIFF file on a disk",
    );
  }
  try {
    if (!isPartial(range) && !conversion.changes) return await readChunks(path);
    const what = conversion.changes ? "a file from changed audio" : "a part of a file";
    throw new FlacError("unsupported", `Foreign metadata cannot restore ${what}`);
  } catch (error) {
    if (foreignMetadata === "required" || !(error instanceof FlacError)) throw error;
    job.warn(error);
    job.lose("its foreign metadata is not kept");
    return [];
  }
}

/** Scripts count on `-w` to stop them from deleting a file whose chunks would go with it. */
async function tellOfDroppedChunks(job: Job, path: string): Promise<void> {
  const blocks = await readChunks(path).catch((error) => {
    if (error instanceof FlacError) return []; // The encoder will say what is odd about it.
    throw error;
  });
  const isTextEnough = job.settings.tagsFromInput && !job.settings.deleteInput;
  const names = blocks.slice(1).flatMap((block) =>
    block.type === "application" ? [fromLatin1(block.data.subarray(0, 4))] : []
  ).filter((name) => !AUDIO_CHUNKS.includes(name) && !(isTextEnough && TAG_CHUNKS.test(name)));
  if (names.length === 0) return;
  const list = [...new Set(names)].slice(0, 8).join(", ");
  job.warn({ message: `Its other chunks (${list}) are kept only with --keep-foreign-metadata` });
}

async function readChunks(path: string): Promise<MetadataBlock[]> {
  const file = await fs.open(path, "r");
  try {
    return await readForeignMetadata(file);
  } finally {
    await file.close();
  }
}
