/**
 * FLAC files by path, on Deno, Node and Bun. Nothing here leaves a file half written.
 *
 * @example
 * ```ts
 * import { editFileMetadata } from "@flacstream/flacstream/fs";
 *
 * async function credit(path: string) {
 *   await editFileMetadata(path, { tags: { ARTIST: ["A", "B"] } });
 * }
 * ```
 *
 * @module
 */
export { addReplayGain } from "./add_replay_gain.ts";
export { editFileMetadata } from "./edit_file_metadata.ts";
export { finalizeFile } from "./finalize_file.ts";
export { openFlacFile } from "./open_flac_file.ts";
export { type FileMetadata, readFileMetadata } from "./read_file_metadata.ts";
export type { SaveOptions } from "./replace_metadata.ts";
export { type OutputFileOptions, withOutputFile } from "./with_output_file.ts";
