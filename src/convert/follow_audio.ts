/** What becomes of a stream's metadata when its audio changes. */
import { type AudioFormat, sameFormat } from "../format/audio_format.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";

/** How audio changes. */
interface Change {
  /** Matches the tags that stop being true. */
  staleTags: RegExp;
  /** Whether each sample stays where it is, so that a cue sheet holds. */
  keepsPositions?: boolean;
  /** Ends the warning: "its audio changes". */
  reason: string;
}

/** The kinds of block that a stream may have only one of. */
export const SINGLE_BLOCKS: readonly string[] = ["seektable", "vorbis-comment", "cuesheet"];

/** The blocks of an input that are true of its audio as it was read, and that FLAC allows. */
export function carriedMetadata(
  { metadata, stored, format, isScaled, trimmed }: AudioDescription & { trimmed?: boolean },
  onWarning?: WarningHandler,
): MetadataBlock[] {
  const seen = new Set<string>();
  const blocks = metadata.filter(({ type }) => {
    if (!SINGLE_BLOCKS.includes(type) || !seen.has(type)) return seen.add(type);
    const message = `Dropped a repeated ${type} block of the input: FLAC allows only one`;
    onWarning?.({ code: "metadata_dropped", message });
    return false;
  }).map((block) => trimmed ? withoutSheetTags(block, onWarning) : block);
  if (sameFormat(stored, format) && !isScaled) return blocks;
  return followAudio(blocks, changeOfFormat(stored, format), onWarning);
}

/** The times of a cue sheet that is kept as a tag are wrong for a part of the audio. */
function withoutSheetTags(block: MetadataBlock, onWarning?: WarningHandler): MetadataBlock {
  if (block.type !== "vorbis-comment") return block;
  const comments = block.comments.filter((tag) => !/^CUE(SHEET=|_TRACK\d+_)/i.test(tag));
  if (comments.length === block.comments.length) return block;
  const message =
    "Dropped the tags of the input's cue sheet, since only part of its audio is taken";
  onWarning?.({ code: "metadata_dropped", message });
  return { ...block, comments };
}

/**
 * `blocks` for audio that starts `start` samples later, and then has `ratio` times the rate. A
 * TIME_REFERENCE tag counts the samples from midnight to the first.
 */
export function retimed(
  blocks: MetadataBlock[],
  { start, ratio = 1 }: { start: number; ratio?: number },
): MetadataBlock[] {
  if (start === 0 && ratio === 1) return blocks;
  const move = (time: string): string => `${Math.round((+time + start) * ratio)}`;
  const retime = (tag: string): string => tag.replace(/(?<=^TIME_REFERENCE=)\d+$/i, move);
  return blocks.map((block) =>
    block.type === "vorbis-comment" ? { ...block, comments: block.comments.map(retime) } : block
  );
}

/** The change that transcoding makes. */
export function changeOfFormat(from: AudioFormat, to: AudioFormat): Change {
  return {
    staleTags: from.channels === to.channels
      ? /^(CUE_TRACK\d+_)?(REPLAYGAIN|R128)_/i
      : /^(CUE_TRACK\d+_)?(REPLAYGAIN_|R128_|WAVEFORMATEXTENSIBLE_CHANNEL_MASK=|CHANNEL_ORDER=)/i,
    keepsPositions: from.sampleRate === to.sampleRate,
    reason: "its audio changes",
  };
}

/**
 * `blocks` without what describes the audio as it was. One warning names all that is dropped but
 * the seek table, which the encoder makes anew.
 */
export function followAudio(
  blocks: readonly MetadataBlock[],
  { staleTags, keepsPositions, reason }: Change,
  onWarning?: WarningHandler,
): MetadataBlock[] {
  const dropped = new Set<string>();
  const kept = blocks.flatMap((block): MetadataBlock | [] => {
    if (block.type === "vorbis-comment") {
      const isTrue = (tag: string): boolean =>
        !(staleTags.test(tag) && dropped.add(tag.split("=")[0]));
      return { ...block, comments: block.comments.filter(isTrue) };
    }
    if (block.type === "application" && /riff|aiff|w64 /.test(block.id)) {
      dropped.add("foreign metadata");
    } else if (block.type === "cuesheet" && !keepsPositions) dropped.add("cue sheet");
    else if (block.type !== "seektable") return block;
    return [];
  });
  if (dropped.size > 0) {
    const message = `Dropped the input's ${[...dropped].join(", ")}, since ${reason}`;
    onWarning?.({ code: "metadata_dropped", message });
  }
  return kept;
}
