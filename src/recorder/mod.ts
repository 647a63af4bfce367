/**
 * Lossless recording in a browser. {@linkcode FlacRecorder} stores a take while it records it, and
 * {@linkcode recoverRecordings} finds the takes again, even after a crash.
 *
 * @example
 * ```js
 * import { FlacRecorder } from "@flacstream/flacstream/recorder";
 *
 * const recorder = new FlacRecorder(await navigator.mediaDevices.getUserMedia({ audio: true }));
 * await recorder.start();
 * // Later:
 * const { file } = await recorder.stop();
 * ```
 *
 * @module
 */
export { FlacRecorder, type RecorderResult } from "./flac_recorder.ts";
export type { RecorderOptions } from "./recorder_options.ts";
export { type RecoverOptions, recoverRecordings } from "./recover_recordings.ts";
export type { Recording } from "./recording.ts";
export type { RecorderStream } from "./platform.ts";
