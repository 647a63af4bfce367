/** The tracks that an input is split into, by a sheet that was named or by its own. */
import { findBlock } from "../../../metadata/blocks/block.ts";
import { formatCueSheet } from "../../../metadata/cue/format_cue_sheet.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { decodeSheet } from "../../../split/cue_text.ts";
import { checkTracks, readTracks, type SheetTrack } from "../../../split/cue_tracks.ts";
import { CommandError } from "../../shared/flags.ts";
import type { Job } from "../job.ts";
import type { Audio } from "./audio.ts";

export class NoOwnSheet extends CommandError {}

/** The tracks begin with a hidden one, if there is room for it. */
export function tracksOf(
  { task, settings }: Job,
  audio: Audio,
): { tracks: SheetTrack[]; isOwnSheet: boolean } {
  const isOwnSheet = task.cue === undefined;
  const tracks = readTracks(task.cue ?? ownSheet(audio), {
    sampleRate: audio.sampleRate,
    // A sheet for the files of --join is that of the image that they make.
    places: settings.join ? undefined : audio.pieces,
    // Taggers edit an image's tags, and leave the sheet in it as it was ripped.
    outranking: isOwnSheet ? Object.keys(getTags(audio.metadata)) : [],
    withHidden: true,
  });
  if (audio.totalSamples) checkTracks(tracks, audio.totalSamples);
  return { tracks, isOwnSheet };
}

/** The tag comes first, since the block has no titles. */
function ownSheet({ metadata }: Audio): string {
  const [text] = getTags(metadata).CUESHEET ?? [], block = findBlock(metadata, "cuesheet");
  if (text) return decodeSheet(text, {});
  if (block) return formatCueSheet(block, "");
  throw new NoOwnSheet("It has no CUESHEET tag or block: name a cue sheet with --split-cue=FILE");
}
