import type { FlacWarning, WarningHandler } from "../../../format/warning.ts";
import { CHANNEL_MASK_TAG } from "../../../formats/speakers.ts";
import type { Job } from "../job.ts";

/** Hears the library's warnings about an input that is encoded. */
export function encodingWarnings(job: Job): WarningHandler {
  return (warning) => {
    const { origin } = job.input;
    // With -w a warning fails the file, which would delete the only copy of a stopped recording.
    if (isAdvice(warning) || origin.stopped?.aborted) {
      return job.session.display.warning(warning, origin.name);
    }
    job.onWarning(warning);
  };
}

/** Whether `warning` only describes an output that is as the user asked, which `-w` lets by. */
function isAdvice({ code, message }: FlacWarning): boolean {
  return code === "header_as_audio" || code === "channel_order" ||
    code === "not_subset" && message.includes(CHANNEL_MASK_TAG);
}
