/** Copies an input byte for byte: a cover or a log of a tree, or a FLAC that would not shrink. */
import { fileStream } from "../../../fs/file_stream.ts";
import type { Outcome } from "../display/display.ts";
import type { Job } from "../job.ts";
import { copyTo, saveOutput } from "../output/save.ts";
import { plannedPath } from "../plan/names.ts";

export async function copyFile(job: Job): Promise<Outcome> {
  const path = plannedPath(job.task), { signal } = job.session.console;
  const bytes = await saveOutput(job, {
    path,
    write: ({ sink }) => copyTo(fileStream(job.argument), { sink, signal }),
  });
  return { outputs: [path], bytes, isCopy: true };
}
