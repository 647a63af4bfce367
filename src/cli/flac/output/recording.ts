/** What came through a pipe cannot be read again, so its output is kept wherever it breaks off. */
import { hasCode } from "../../../fs/paths.ts";
import type { Job } from "../job.ts";

/** Whether the disk would take no more. What it took is good, unlike the output of a bad input. */
export function isWriteFailure(error: unknown): boolean {
  const number = /\(os error (\d+)\)/.exec((error as Error)?.message);
  return hasCode(error, "ENOSPC", "EDQUOT", "EFBIG", "EIO") || number !== null;
}

interface Kept {
  /** Where the recording is. */
  kept: string;
  planned: string;
  /** Otherwise it was stopped by Ctrl-C. */
  hasFailed: boolean;
}

/** No warning here fails under `-w`, since it is too late for that to do any good. */
export function tellOfKept(job: Job, { kept, planned, hasFailed }: Kept): void {
  if (!hasFailed && kept === planned) return job.note("Interrupted: what had arrived is kept");
  const message = hasFailed
    ? `What was recorded up to the error is kept in ${kept}`
    : `Interrupted: ${planned} is left as it was, and the recording is in ${kept}`;
  job.session.display.warning({ message }, job.input.origin.name);
}

export function tellOfRecovered(job: Job, path: string): void {
  const message = "This is what a run that was killed had recorded. It may end inside a frame: " +
    "mend that with flacstream-meta --finalize --recover";
  job.session.display.warning({ message }, path);
}
