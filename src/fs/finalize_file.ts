import {
  FINALIZE_CHECKS,
  type FinalizeOptions,
  finalizeStream,
} from "../inspect/finalize_metadata.ts";
import { checkOptions } from "../format/arguments.ts";
import { applyEdit } from "../metadata/edit/apply_edit.ts";
import { fileStream } from "./file_stream.ts";
import { pathOf } from "./paths.ts";
import { replaceMetadata, SAVE_CHECKS, type SaveOptions } from "./replace_metadata.ts";

/**
 * Fills in the length, frame sizes, MD5 and seek table of a FLAC file that was saved from a stream.
 * The audio is checked, and not encoded again. A failure leaves the original as it was. With
 * `recover`, frames that were cut from a longer file are numbered from 0, and a part of a frame at
 * the end is removed.
 *
 * @example
 * ```ts
 * import { finalizeFile } from "@flacstream/flacstream/fs";
 *
 * async function afterRecording(path: string) {
 *   await finalizeFile(path, { seekPoints: [{ interval: 5 }] });
 * }
 * ```
 */
export async function finalizeFile(
  path: string | URL,
  options: FinalizeOptions & SaveOptions = {},
): Promise<void> {
  checkOptions(options, { ...FINALIZE_CHECKS, ...SAVE_CHECKS });
  const { outputPath, preserveModtime, ...scanning } = options;
  const { limits, signal } = options;
  await replaceMetadata(pathOf(path), async ({ file, head }) => {
    const { metadata, renumber } = await finalizeStream(fileStream(file), {
      ...scanning,
      rewrites: true,
    });
    return { ...await applyEdit(head, { edit: () => metadata }), renumber };
  }, { outputPath, preserveModtime, limits, signal });
}
