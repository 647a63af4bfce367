/** A container's tags and pictures, under the names that FLAC's readers know. */
import type { AttachedImage, MetadataTags } from "mediabunny";
import {
  CHANNEL_MASK_TAG,
  CHANNEL_ORDER_TAG,
  maskOfLayout,
  maskText,
  needsMaskTag,
} from "../formats/speakers.ts";
import { FlacError } from "../format/error.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { createPicture } from "../metadata/tags/create_picture.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import { foldTagName, isValidTagName } from "../metadata/tags/tags.ts";
import { toHex } from "../streams/bytes.ts";

export type TagList = [name: string, value: string][];

/** MP4's atoms. Keys of any other kind are names already. */
const ATOMS: Record<string, string> = {
  "©nam": "TITLE",
  "©ART": "ARTIST",
  "aART": "ALBUMARTIST",
  "©alb": "ALBUM",
  "©day": "DATE",
  "©gen": "GENRE",
  "©wrt": "COMPOSER",
  "©com": "COMPOSER",
  "©cmt": "COMMENT",
  "©des": "DESCRIPTION",
  "desc": "DESCRIPTION",
  "ldes": "SYNOPSIS",
  "©lyr": "LYRICS",
  "©grp": "GROUPING",
  "©wrk": "WORK",
  "©mvn": "MOVEMENTNAME",
  "©pub": "PUBLISHER",
  "©xyz": "LOCATION",
  "©cpy": "COPYRIGHT",
  "cprt": "COPYRIGHT",
  "©enc": "ENCODED-BY",
  "©too": "ENCODER",
  "©swr": "ENCODER",
  "sonm": "TITLESORT",
  "soar": "ARTISTSORT",
  "soaa": "ALBUMARTISTSORT",
  "soal": "ALBUMSORT",
  "soco": "COMPOSERSORT",
};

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
const OF_THE_FILE =
  /^(ENCODER|DURATION|BPS|NUMBER_OF_\w+|_STATISTICS_\w+|\w+_BRANDS?|MINOR_VERSION|HANDLER_NAME|VENDOR_ID|ITUNSMPB)$/;

/** The tags of an MP4 or QuickTime file. */
export function mp4Tags(described: MetadataTags): TagList {
  const tags: TagList = [];
  for (const [key, values] of Object.entries(described.raw ?? {})) {
    const name = Object.hasOwn(ATOMS, key)
      ? ATOMS[key]
      : key.replace(/^(©|com\.apple\.quicktime\.)/, "");
    for (const value of [values].flat()) if (typeof value === "string") tags.push([name, value]);
  }
  const { raw: { cpil } = {}, genre, beatsPerMinute } = described;
  // These are stored as numbers, unless they came as text above.
  const numbered = {
    TRACKNUMBER: described.trackNumber,
    TRACKTOTAL: described.tracksTotal,
    DISCNUMBER: described.discNumber,
    DISCTOTAL: described.discsTotal,
    GENRE: genre,
    BPM: beatsPerMinute,
    COMPILATION: cpil instanceof Uint8Array && cpil.at(-1) ? 1 : undefined,
  };
  const named = new Set(renamed(tags).map(([name]) => name));
  for (const [name, value] of Object.entries(numbered)) {
    if (value !== undefined && !named.has(name)) tags.push([name, String(value)]);
  }
  return tags;
}

/** The tags that keep the speakers of a QuickTime track, as they are kept for AIFF. */
export function layoutTags(
  layout: Uint8Array,
  { channels, onWarning }: { channels: number; onWarning: WarningHandler },
): TagList {
  const mask = maskOfLayout(layout);
  if (!needsMaskTag(mask, channels)) return [];
  const maskTag: TagList[0] = [CHANNEL_MASK_TAG, maskText(mask)];
  if (mask !== 0) return [maskTag];
  const message =
    `The track's order of channels may not be FLAC's: it is kept, with a ${CHANNEL_ORDER_TAG} tag`;
  onWarning({ code: "channel_order", message });
  return [maskTag, [CHANNEL_ORDER_TAG, `QuickTime ${toHex(layout)}`]];
}

function renamed(tags: TagList): TagList {
  return tags.flatMap(([key, value]): TagList => {
    const folded = foldTagName(key), name = SYNONYMS[folded] ?? folded;
    const [, number, total] = /^(TRACK|DISC)NUMBER$/.test(name) && /^(\d+)\/(\d+)$/.exec(value) ||
      [];
    if (total) return [[name, number], [name.replace("NUMBER", "TOTAL"), total]];
    return OF_THE_FILE.test(name) ? [] : [[name, value]];
  });
}

const PICTURE_TYPES = { unknown: 0, coverFront: 3, coverBack: 4 };

/** `blocks` with the container's tags in place of those of the same names, and its pictures. */
export function withTags(
  blocks: MetadataBlock[],
  { tags, images, onWarning }: {
    tags: TagList;
    images: AttachedImage[];
    onWarning: WarningHandler;
  },
): MetadataBlock[] {
  const drop = (message: string): [] => (onWarning({ code: "metadata_dropped", message }), []);
  const valid = renamed(tags).flatMap((tag) =>
    isValidTagName(tag[0]) ? [tag] : drop(`FLAC allows no tag named ${JSON.stringify(tag[0])}`)
  );
  const pictures = images.flatMap(({ data, kind, mimeType, description }) => {
    try {
      const mediaType = /^image\/[!-~]+$/.test(mimeType) && mimeType !== "image/*"
        ? mimeType
        : undefined;
      return [createPicture(data, { pictureType: PICTURE_TYPES[kind], mediaType, description })];
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      return drop(`A picture is not kept: ${error.message}`);
    }
  });
  return [...setTags(blocks, valid), ...pictures];
}
