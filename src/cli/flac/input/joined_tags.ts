/** The metadata of inputs that are joined: what they share, and a cue sheet for the rest. */
import { changeOfFormat, followAudio } from "../../../convert/follow_audio.ts";
import type { AudioFormat } from "../../../format/audio_format.ts";
import { CHANNEL_MASK_TAG, CHANNEL_ORDER_TAG } from "../../../formats/speakers.ts";
import { splitPath } from "../../../fs/paths.ts";
import type { MetadataBlock } from "../../../metadata/blocks/block.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { commentName, isValidTagName } from "../../../metadata/tags/tags.ts";
import { filesOf } from "../../../split/cue_text.ts";
import type { FilePlace } from "../../../split/cue_tracks.ts";
import { MOST_JOINED_TRACKS, withSheet } from "../../../split/joined_sheet.ts";
import { equalBytes } from "../../../streams/bytes.ts";
import { isSplitting } from "../flags/settings.ts";
import type { Job } from "../job.ts";
import type { Piece } from "./audio.ts";

/** Some tags are true only of the input that has them. */
const JOINING = {
  staleTags: /^(REPLAYGAIN_|CUESHEET=|CUE_TRACK\d+_)/i,
  reason: "it is joined to others",
};

/** Hears the blocks of each input in turn. */
export class JoinedTags {
  /** Whether the output gets a cue sheet of its inputs. */
  readonly hasSheet: boolean;
  readonly #job: Job;
  readonly #tags: Piece["tags"][] = [];
  readonly #differing = new Set<string>();
  #first: { blocks: MetadataBlock[]; channels: number } | undefined;
  #hasOtherPictures = false;

  constructor(job: Job) {
    const { settings, task: { joined, cue } } = this.#job = job;
    const { skip, until, cueSheet } = settings, count = joined!.length;
    this.hasSheet = count > 1 && count <= MOST_JOINED_TRACKS && !isSplitting(settings) &&
      (cue ?? skip ?? until ?? cueSheet) === undefined;
  }

  /** `from` is the input's format, and `to` that of the whole. */
  add(blocks: MetadataBlock[], { from, to }: Record<"from" | "to", AudioFormat>): void {
    this.#first ??= { blocks, channels: from.channels };
    const first = getTags(this.#first.blocks), tags = getTags(blocks);
    for (const name of Object.keys({ ...first, ...tags })) {
      if (first[name]?.join("\0") !== tags[name]?.join("\0")) this.#differing.add(name);
    }
    const kept = picturesIn(this.#first.blocks);
    this.#hasOtherPictures ||= picturesIn(blocks).some((picture) =>
      !kept.some((other) => equalBytes(picture, other))
    );
    // The whole starts when its first part does.
    this.#differing.delete("TIME_REFERENCE");

    // Another's sheet may cut elsewhere than where an input starts.
    const stale = [
      ...this.hasSheet ? [] : [JOINING.staleTags, /^TIME_REFERENCE=/],
      ...this.#job.settings.to ? [changeOfFormat(from, to).staleTags] : [],
    ];
    const isTrue = (name: string): boolean =>
      isValidTagName(name) && !stale.some((names) => names.test(`${name}=`));
    const own = Object.entries(tags).filter(([name]) => isTrue(name));
    this.#tags.push(Object.fromEntries(own) as Piece["tags"]);
  }

  /** The inputs at their `places`, each with the tags that are still true of it. */
  pieces(places: FilePlace[]): Piece[] {
    return places.map((place, index) => ({ ...place, tags: this.#tags[index] }));
  }

  /** The first input's blocks, less the tags that another lacks or has other values for. */
  shared({ channels }: AudioFormat): MetadataBlock[] {
    const job = this.#job, { cue } = job.task, { blocks } = this.#first!;
    const songs = cue === undefined || job.settings.join
      ? []
      : filesOf(cue).map(({ songs }) => songs.length);
    const isTrack = (index: number): boolean =>
      this.hasSheet || songs[index] === 1 ||
      index === 0 && songs[0] === 0 && !!job.settings.hiddenTrack;
    const isCarried = (name: string): boolean =>
      this.#tags.some((tags) => name in tags) &&
      this.#tags.every((tags, index) => isTrack(index) || !(name in tags));
    const lost = [...this.#differing].filter((name) => !isCarried(name));
    if (lost.length > 0) job.note(`Tags that differ are left out: ${lost.join(", ")}`);
    if (this.#hasOtherPictures) job.note("Pictures that the first input lacks are left out");

    const isMixed = channels !== this.#first!.channels;
    const isShared = (tag: string): boolean => {
      const name = commentName(tag)!;
      if (isMixed && [CHANNEL_MASK_TAG, CHANNEL_ORDER_TAG].includes(name)) return false;
      return !this.#differing.has(name) && !(JOINING.staleTags.test(tag) && isCarried(name));
    };
    const shared = blocks.map((block) =>
      block.type === "vorbis-comment"
        ? { ...block, comments: block.comments.filter(isShared) }
        : block
    );
    return followAudio(shared, JOINING, job.warn.bind(job));
  }

  /** `blocks` with the sheet of inputs that lie at `places`. One with no samples is no track. */
  withSheet(
    blocks: MetadataBlock[],
    { format, places }: { format: AudioFormat; places: FilePlace[] },
  ): MetadataBlock[] {
    const tracks = this.pieces(places).filter(({ start, end }) => end > start);
    const { name } = splitPath(this.#job.task.outputs[0]?.path ?? "-");
    if (tracks.length === 0) return blocks;
    return withSheet(blocks, { format, tracks, name: name === "-" ? "image.flac" : name });
  }
}

function picturesIn(blocks: MetadataBlock[]): Uint8Array[] {
  return blocks.flatMap((block) => block.type === "picture" ? [block.data] : []);
}
