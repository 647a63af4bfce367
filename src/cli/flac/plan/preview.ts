/** Reads the header of an input while the plan is made, for the tags that name its outputs. */
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { setTags } from "../../../metadata/tags/set_tags.ts";
import { shareMetadata } from "../../../split/part_metadata.ts";
import { loadTags } from "../actions/encode_metadata.ts";
import { NoOwnSheet, tracksOf } from "../input/cue.ts";
import { lookAt } from "../input/open_task.ts";
import { type Command, cutsByCue, type Task } from "../job.ts";
import type { Label } from "./names.ts";
import type { TagValues } from "./template.ts";

type Preview =
  | { tags: TagValues }
  | { tracks: (Label & { isHidden?: boolean })[] }
  | { skipped: string };

export async function preview(command: Command, task: Task): Promise<Preview> {
  const { settings } = command, given = await loadTags(settings);
  return await lookAt(command, task, (job, audio): Preview => {
    const { metadata } = audio;
    if (!cutsByCue(settings, task)) return { tags: getTags(setTags(metadata, given)) };
    const { tracks, isOwnSheet } = tracksOf(job, audio);
    const { shared, own } = shareMetadata(metadata, tracks, { isOwnSheet });
    const labels = tracks.flatMap(({ number, isData, isHidden }, index) => {
      if (isData || isHidden && !settings.hiddenTrack) return [];
      return { number, isHidden, tags: getTags(setTags(setTags(shared, own[index]), given)) };
    });
    return { tracks: labels };
  }).catch((error) => {
    if (error instanceof NoOwnSheet && settings.recursive) {
      return { skipped: "it has no cue sheet" };
    }
    throw error;
  });
}
