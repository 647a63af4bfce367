/** The tracks that an input is split into, by a sheet that was named or by its own. */
import { findBlock } from "../../../metadata/blocks/block.ts";
import { formatCueSheet } from "../../../metadata/cue/format_cue_sheet.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { decodeSheet, filesOf } from "../../../split/cue_text.ts";
import { readTracks, type SheetTrack } from "../../../split/cue_tracks.ts";
import { withHiddenTrack } from "../../../split/lead.ts";
import { CommandError } from "../../shared/flags.ts";
import type { Job } from "../job.ts";
import type { Audio } from "./audio.ts";

export class NoOwnSheet extends CommandError {}

/** The tracks begin with a hidden one, if there is room for it. */
export function tracksOf(
  { task, settings }: Job,
  audio: Audio,
): { tracks: SheetTrack[]; isOwnSheet: boolean } {
  const sheet = task.cue ?? ownSheet(audio);
  // A sheet for the files of --join is that of the image that they make.
  const places = settings.join ? undefined : audio.pieces;
  const tracks = readTracks(sheet, { sampleRate: audio.sampleRate, places });
  // Where a file is one song, its tags are that song's.
  for (const [index, { songs }] of places ? filesOf(sheet).entries() : []) {
    const track = songs.length === 1 && tracks.find(({ number }) => number === songs[0]);
    if (track) track.tags = { ...places![index].tags, ...track.tags };
  }
  return { tracks: withHiddenTrack(tracks), isOwnSheet: task.cue === undefined };
}

/** The tag comes first, since the block has no titles. */
function ownSheet({ metadata }: Audio): string {
  const [text] = getTags(metadata).CUESHEET ?? [], block = findBlock(metadata, "cuesheet");
  if (text) return decodeSheet(text, {});
  if (block) return formatCueSheet(block, "");
  throw new NoOwnSheet("It has no CUESHEET tag or block: name a cue sheet with --split-cue=FILE");
}
