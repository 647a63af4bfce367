/** What the parts of a stream inherit of its metadata. */
import { followAudio } from "../convert/follow_audio.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { getTags } from "../metadata/tags/get_tags.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import { isValidTagName, type Tags } from "../metadata/tags/tags.ts";
import type { SheetTrack } from "./cue_tracks.ts";
import type { SplitOptions } from "./split_options.ts";

/** Tags that are true only of the whole. An album's gain holds for each of its tracks. */
const OF_THE_WHOLE = "REPLAYGAIN_TRACK_|R128_TRACK_|CUESHEET=";
/** A part of a talk keeps the talk's title, but a song is no part of a title, nor of a rip's log. */
const OF_THE_IMAGE = "(TITLE|TITLESORT|ISRC|LYRICS|LOG|LOGFILE|MUSICBRAINZ_(RELEASE)?TRACKID)=|" +
  "ACOUSTID_|CUE_TRACK\\d+_";
const WHOLE_TAGS = RegExp(`^(${OF_THE_WHOLE})`, "i");
const IMAGE_TAGS = RegExp(`^(${OF_THE_WHOLE}|${OF_THE_IMAGE})`, "i");

/** foobar2000 keeps the tags of an image's tracks under names such as CUE_TRACK02_LYRICIST. */
const OF_A_TRACK = /^CUE_TRACK(\d+)_(.+)/;

interface Sharing extends Pick<SplitOptions, "bytes" | "onWarning"> {
  /**
   * Whether the tracks are those of the input's own sheet. Its tags for each track then outrank the
   * sheet's text, which has no room for some values, and an empty one says that there is none.
   */
  isOwnSheet?: boolean;
}

/** The blocks for every part, and the tags that each of `tracks` adds to them. */
export function shareMetadata(
  blocks: MetadataBlock[],
  tracks: SheetTrack[],
  options: Sharing,
): { shared: MetadataBlock[]; own: Tags[] } {
  const { isOwnSheet } = options, own = tracks.map(({ tags }) => ({ ...tags }));
  const songs = new Map(tracks.map(({ number, isData }, i) => [number, !isData && own[i]]));
  const given: Record<string, []> = isOwnSheet ? { CUESHEET: [] } : {};
  for (const [key, values] of Object.entries(getTags(blocks))) {
    const [, number, name] = OF_A_TRACK.exec(key) ?? [];
    const tags = songs.get(Number(number));
    // Another sheet may cut elsewhere than where the gains were measured.
    if (!tags || !isValidTagName(key) || !isOwnSheet && name.startsWith("REPLAYGAIN_")) continue;
    if (isOwnSheet) tags[name] = values!.filter(Boolean);
    else tags[name] ??= values!.filter(Boolean);
    given[key] = [];
  }
  // A tag is not dropped if every track has it of its own.
  for (const [name, values] of Object.entries(tracks.length > 0 ? getTags(blocks) : {})) {
    const isKept = (tags: SheetTrack["tags"]): boolean =>
      [tags[name]].flat().join("\0") === values!.join("\0");
    if (isValidTagName(name) && IMAGE_TAGS.test(`${name}=`) && own.every(isKept)) given[name] = [];
  }
  if (own.some((tags) => tags.PRE_EMPHASIS)) given.PRE_EMPHASIS = [];

  const change = { staleTags: tracks.length > 0 ? IMAGE_TAGS : WHOLE_TAGS, reason: "it is split" };
  const rest = setTags(blocks, given).filter(({ type }) => !isOwnSheet || type !== "cuesheet");
  return { shared: affordable(followAudio(rest, change, options.onWarning), options), own };
}

/** `blocks` without their padding and, if those would take most of each part, their pictures. */
function affordable(blocks: MetadataBlock[], { bytes, onWarning }: Sharing): MetadataBlock[] {
  const size = blocks.reduce((sum, block) => {
    return sum + (block.type === "picture" ? block.data.length : 0);
  }, 0);
  const dropped = bytes && size > bytes / 2 ? ["padding", "picture"] : ["padding"];
  if (dropped.includes("picture")) {
    const message = "Dropped the input's pictures, which would fill more than half of each part";
    onWarning?.({ code: "metadata_dropped", message });
  }
  return blocks.filter(({ type }) => !dropped.includes(type));
}
