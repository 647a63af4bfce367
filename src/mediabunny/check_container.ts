/** Walks the framing of an MP4 or Matroska file. It reads no track: that is mediabunny's work. */
import { checkOptions, isSignal } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { findFormat, MATROSKA, MP4 } from "../formats/table.ts";
import { openLocalSource, parseAt, readAt } from "../seek/byte_source.ts";
import type { LocalSource } from "../streams/seekable_source.ts";
import { type MatroskaNotes, walkMatroska } from "./walk_matroska.ts";
import { type Mp4Notes, walkMp4 } from "./walk_mp4.ts";

/**
 * Throws a `FlacError` if an MP4, QuickTime or Matroska file is cut off, or its framing is damaged.
 * mediabunny reads such a file as far as it can, without a word, and no decoder can tell that from
 * a shorter recording. Of MP4 it reads a few bytes a box; of Matroska everything, to check its CRCs.
 *
 * @example
 * ```ts
 * import { checkContainer } from "@flacstream/flacstream/mediabunny";
 * import { ALL_FORMATS, BlobSource, Input } from "mediabunny";
 *
 * async function open(upload: Blob) {
 *   await checkContainer(upload);
 *   return new Input({ source: new BlobSource(upload), formats: ALL_FORMATS });
 * }
 * ```
 */
export async function checkContainer(
  file: LocalSource,
  options: { signal?: AbortSignal } = {},
): Promise<void> {
  checkOptions(options, { signal: isSignal });
  const { signal = new AbortController().signal } = options;
  await walkContainer(file, { signal });
}

/** What the framing tells and mediabunny does not. It holds as far as the walk came. */
export type Notes = MatroskaNotes & Mp4Notes;

/** The same check, which also fills in `notes`. */
export async function walkContainer(
  file: LocalSource,
  { signal, notes }: { signal: AbortSignal; notes?: Notes },
): Promise<void> {
  const source = await openLocalSource(file);
  const format = findFormat(await readAt(source, { start: 0, length: 8, signal }));
  if (format === MP4) return await walkMp4(source, { signal, notes });
  if (format === MATROSKA) {
    return await parseAt((input) => walkMatroska(input, notes), { source, start: 0, signal });
  }
  throw new FlacError("unknown_format", "The input is not MP4, QuickTime or Matroska", {
    offset: 0,
  });
}
