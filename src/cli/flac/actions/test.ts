import type { FlacWarning } from "../../../format/warning.ts";
import { spells } from "../../../streams/bytes.ts";
import { CommandError } from "../../shared/flags.ts";
import {
  adviseOnForeignTags,
  describeForeignTags,
  foreignTagsAt,
} from "../../shared/foreign_tags.ts";
import type { Outcome } from "../display/display.ts";
import { decodeInput, openDecoding } from "../input/decoding.ts";
import type { Job } from "../job.ts";

/** Decodes to nowhere. Unlike decoding, it fails a file whose metadata is damaged. */
export async function testFile(job: Job): Promise<Outcome> {
  const { info, options, advance, conclude } = await openDecoding(job);
  const foreignTags = await describeTagsOf(job);
  if (foreignTags) job.caution(adviseOnForeignTags(foreignTags));
  const onWarning = (warning: FlacWarning): void => {
    const isMended = warning.code === "header_repaired" && warning.message.includes("is damaged");
    const isFault = (warning.code === "metadata_dropped" || isMended) && !options.recover;
    if (isFault) throw new CommandError(warning.message);
    job.onWarning(warning);
  };
  const result = await decodeInput(job, {
    info,
    options: {
      ...options,
      output: "raw",
      onWarning,
      onProgress: ({ sampleCount }) => advance(sampleCount),
    },
  });
  conclude(result);
  return {};
}

/** The ID3 and APE tags around the input, or "". Of a pipe or a URL, only the start can be seen. */
async function describeTagsOf({ input }: Job): Promise<string> {
  const { path, track } = input.origin;
  if (track) return "";
  if (path !== undefined) return describeForeignTags(await foreignTagsAt(path));
  return spells(await input.head(3), "ID3") ? "an ID3v2 tag" : "";
}
