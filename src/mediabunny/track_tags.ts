/** A container's tags and pictures, under the names that FLAC's readers know. */
import { FlacError } from "../format/error.ts";
import type { WarningHandler } from "../format/warning.ts";
import { picardName } from "../formats/tags/found_tags.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { createPicture, type PictureOptions } from "../metadata/tags/create_picture.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import { foldTagName, isValidTagName } from "../metadata/tags/tags.ts";

export type TagList = [name: string, value: string][];

export interface ContainerTags {
  tags: TagList;
  pictures: (PictureOptions & { data: Uint8Array })[];
  /** The names of tags whose values are no text. */
  unread: string[];
}

/** Names that Matroska and ffmpeg use. */
const SYNONYMS: Record<string, string> = {
  ALBUM_ARTIST: "ALBUMARTIST",
  TRACK: "TRACKNUMBER",
  TRACK_NUMBER: "TRACKNUMBER",
  PART_NUMBER: "TRACKNUMBER",
  TOTAL_PARTS: "TRACKTOTAL",
  DISC: "DISCNUMBER",
  DATE_RELEASED: "DATE",
  LEAD_PERFORMER: "PERFORMER",
};

/** These describe the container or its muxer, and would be false of another file. */
export const OF_THE_FILE =
  /^(ENCODER|DURATION|BPS|NUMBER_OF_\w+|_STATISTICS_\w+|\w+_BRANDS?|MINOR_VERSION|HANDLER_NAME|VENDOR_ID|ITUNSMPB|ENCODING PARAMS)$/;

/** What a container's headers say of a track, as tags, but for what `tags` say already. */
export function labelsOf(
  { name, language }: { name?: string; language?: string },
  tags: TagList,
): TagList {
  const labels: TagList = [];
  if (name && !tags.some(([, value]) => value === name)) labels.push(["TRACK_NAME", name]);
  // "und" is ISO 639's word for a language that is not known.
  if (language && language !== "und") {
    const isTagged = tags.some(([key]) => foldTagName(key) === "LANGUAGE");
    if (!isTagged) labels.push(["LANGUAGE", language]);
  }
  return labels;
}

/** `tags` under FLAC's names, without those of the file. */
export function renamed(tags: TagList): TagList {
  return tags.flatMap(([key, value]): TagList => {
    const folded = foldTagName(key), name = SYNONYMS[folded] ?? picardName(folded);
    const [, number, total] = /^(TRACK|DISC)NUMBER$/.test(name) && /^(\d+)\/(\d+)$/.exec(value) ||
      [];
    if (total) return [[name, number], [name.replace("NUMBER", "TOTAL"), total]];
    return OF_THE_FILE.test(name) ? [] : [[name, value]];
  });
}

/** `blocks` with the container's tags in place of those of the same names, and its pictures. */
export function withTags(
  blocks: MetadataBlock[],
  { tags, pictures, unread }: ContainerTags,
  onWarning: WarningHandler,
): MetadataBlock[] {
  const drop = (message: string): [] => (onWarning({ code: "metadata_dropped", message }), []);
  for (const name of unread.filter((name) => !OF_THE_FILE.test(foldTagName(name)))) {
    drop(`The tag ${JSON.stringify(name)} is not kept: it is not text that can be read`);
  }
  const valid = renamed(tags).flatMap((tag) =>
    isValidTagName(tag[0]) ? [tag] : drop(`FLAC allows no tag named ${JSON.stringify(tag[0])}`)
  );
  const covers = pictures.flatMap(({ data, ...options }) => {
    try {
      return [createPicture(data, options)];
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      return drop(`A picture is not kept: ${error.message}`);
    }
  });
  return [...setTags(blocks, valid), ...covers];
}
