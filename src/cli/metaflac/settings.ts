import type { Job } from "./job.ts";
import type { JobSettings } from "./job_settings.ts";

/** Something to do to each file. */
export interface Operation {
  /** A major operation must be the only one. */
  isMajor?: boolean;
  /** Whether it may change the file. */
  edits?: boolean;
  /** Whether it makes sense only with a single FLAC file. */
  takesOneFile?: boolean;
  /** Absent if the flag only takes note of work that is done after the other operations. */
  run?(job: Job): void | Promise<void>;
}

/** What the command line asks for. */
export interface Settings extends JobSettings {
  /** In the order given, each with the name of its flag. */
  operations: (Operation & { flag: string })[];
}

export function defaultSettings(): Settings {
  return {
    operations: [],
    usePadding: true,
    cuedSeekPoints: true,
    blockNumbers: [],
    blockTypes: [],
    exceptBlockTypes: [],
    dataFormat: "text",
  };
}
