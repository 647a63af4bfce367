import { checkOptions, isFunction } from "../format/arguments.ts";
import type { WarningHandler } from "../format/warning.ts";
import { listMemoryTakes } from "./memory_takes.ts";
import { type Recording, recordingOf } from "./recording.ts";
import { listStoredTakes } from "./stored_takes.ts";

/** The options of {@linkcode recoverRecordings}. */
export interface RecoverOptions {
  /** Hears of a take that is damaged, and so is not finalized. */
  onWarning?: WarningHandler;
}

/**
 * Gives every take of this origin that has not been deleted, oldest first. One that was interrupted
 * is finalized as far as its last whole frame. Takes that are still being recorded, in any tab, are
 * left out.
 *
 * @example
 * ```js
 * import { recoverRecordings } from "@flacstream/flacstream/recorder";
 *
 * for (const take of await recoverRecordings()) {
 *   const response = await fetch("/takes", { method: "POST", body: take.file });
 *   if (response.ok) await take.delete();
 * }
 * ```
 */
export async function recoverRecordings(options: RecoverOptions = {}): Promise<Recording[]> {
  checkOptions(options, { onWarning: isFunction });
  const recordings: Recording[] = [];
  for (const take of [...await listStoredTakes(), ...listMemoryTakes()]) {
    try {
      // A file in which not even a header was written holds no take.
      if ((await take.read()).size > 0) recordings.push(await recordingOf(take, options.onWarning));
    } catch (error) {
      // Another tab may have deleted it meanwhile.
      if ((error as Error).name !== "NotFoundError") throw error;
    }
  }
  return recordings.sort((a, b) => a.startedAt.getTime() - b.startedAt.getTime());
}
