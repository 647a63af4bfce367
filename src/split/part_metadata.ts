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

/** The blocks for every part, and the tags that each of `tracks` adds to them. */
export function shareMetadata(
  blocks: MetadataBlock[],
  tracks: SheetTrack[],
  options: SplitOptions,
): { shared: MetadataBlock[]; own: Tags[] } {
  const own: Record<string, string | string[]>[] = tracks.map(({ tags }) => ({ ...tags }));
  const songs = new Map(tracks.map(({ number, isData }, i) => [number, !isData && own[i]]));
  const given: Record<string, []> = {};
  // foobar2000 keeps the tags of an image's tracks under names such as CUE_TRACK02_LYRICIST.
  for (const [key, values] of Object.entries(getTags(blocks))) {
    const [, number, name] = /^CUE_TRACK(\d+)_(?!REPLAYGAIN_)(.+)/.exec(key) ?? [];
    const tags = songs.get(Number(number));
    if (!tags || !isValidTagName(key)) continue;
    tags[name] ??= values!;
    given[key] = [];
  }
  if (own.some((tags) => tags.PRE_EMPHASIS)) given.PRE_EMPHASIS = [];

  const stale = tracks.length > 0 ? `${OF_THE_WHOLE}|${OF_THE_IMAGE}` : OF_THE_WHOLE;
  const change = { staleTags: RegExp(`^(${stale})`, "i"), reason: "it is split" };
  const shared = followAudio(setTags(blocks, given), change, options.onWarning);
  return { shared: affordable(shared, options), own };
}

/** `blocks` without their padding and, if those would take most of each part, their pictures. */
function affordable(blocks: MetadataBlock[], { bytes, onWarning }: SplitOptions): MetadataBlock[] {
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
