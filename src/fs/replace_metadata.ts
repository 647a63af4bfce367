import type { Stats } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { isBoolean, isSignal, type OptionChecks } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import type { EditedHead } from "../metadata/edit/apply_edit.ts";
import type { Renumberer } from "../ogg/renumber_pages.ts";
import { type Head, parseHead } from "../metadata/parse_metadata.ts";
import { parseStart } from "../streams/parse_start.ts";
import type { ReadMetadataOptions } from "../metadata/read_metadata.ts";
import { fs, syncFs } from "./builtins.ts";
import { withLock } from "./file_lock.ts";
import { fileStream } from "./file_stream.ts";
import { nodeFiles } from "./files.ts";
import { clearLeftovers } from "./leftovers.ts";
import { followLinks, isPath, isSameFile, isSameVersion, pathOf, splitPath } from "./paths.ts";
import { type Move, writeThrough } from "./with_output_file.ts";

/** Where and how a changed file is saved. */
export interface SaveOptions {
  /** Writes a new file here, and leaves the original as it is. */
  outputPath?: string | URL;
  /** Gives the result the original's time of modification. */
  preserveModtime?: boolean;
  /** Stops the work, and leaves the original as it was. */
  signal?: AbortSignal;
}

export const SAVE_CHECKS: OptionChecks<SaveOptions> = {
  outputPath: isPath,
  preserveModtime: isBoolean,
  signal: isSignal,
};

/** The file that is being edited. */
export interface Original {
  file: FileHandle;
  head: Head;
}

/** What becomes of a file. Without `bytes`, its marker and blocks stay as they are. */
interface Replacement extends Partial<EditedHead> {
  /** The part of the file that is kept, if not all is. It holds the metadata and the audio. */
  span?: { start: number; end: number };
}

/** All that is needed to save a change. */
interface Change extends Original, SaveOptions, Replacement {
  bytes: EditedHead["bytes"];
  stats: Stats;
  /** Throws unless the file is as it was read, and ours to change. */
  checkUnchanged(): Promise<void>;
}

type Replace = (original: Original) => Promise<Replacement | undefined>;

const COPY_BYTES = 1 << 20;

/**
 * Puts what `replace` gives, if anything, in place of a file's marker and blocks. Bytes of the same
 * length are written over the old ones; otherwise a new file takes the place of the old. Edits of
 * one file take turns, so that each starts from the result of the last.
 */
export async function replaceMetadata(
  path: string,
  replace: Replace,
  options: SaveOptions & ReadMetadataOptions,
): Promise<void> {
  // Asked first, since opening a named pipe would wait for a writer.
  const kind = await fs.stat(path);
  if (!kind.isFile()) {
    throw new FlacError("unsupported", "Only a regular file can be edited, and this is not one");
  }
  const { outputPath, signal } = options, files = nodeFiles;
  if (outputPath !== undefined && !await isSameFile(pathOf(outputPath), path)) {
    return await edit(path, replace, options);
  }
  const target = await followLinks(path, files);
  await clearLeftovers(splitPath(target).folder, { files });
  await withLock(target, (renew) => edit(path, replace, { ...options, renew }), { files, signal });
}

async function edit(
  path: string,
  replace: Replace,
  { renew, ...options }: SaveOptions & ReadMetadataOptions & { renew?(): Promise<void> },
): Promise<void> {
  const file = await fs.open(path, "r");
  try {
    const stats = await file.stat();
    // Another program may be recording to the file or tagging it, and its work must not be lost.
    const checkUnchanged = async (): Promise<void> => {
      await renew?.();
      if (!isSameVersion(await fs.stat(path), stats)) throw changed();
    };
    const head = await parseStart(fileStream(file), (input) => parseHead(input, options), options);
    const edited = await replace({ file, head });
    if (!edited) return;
    const { bytes = await readHead({ file, head }), renumber, span } = edited;
    const change = { ...options, file, head, stats, checkUnchanged, bytes, renumber, span };
    if (options.outputPath !== undefined) return await copy(change, pathOf(options.outputPath));
    // Opened even for a rewrite, which would otherwise get around a file's being read-only.
    const writable = await fs.open(path, "r+");
    const fits = !renumber && !span && bytes.length === head.audioOffset - head.markerOffset;
    try {
      if (fits) await patch(change, writable);
    } finally {
      // What was written is synced by now, so a failure to close is no failure to save.
      await writable.close().catch(() => {});
    }
    if (!fits) await copy(change, path);
  } finally {
    await file.close().catch(() => {});
  }
}

/** The marker and blocks as the file has them. */
async function readHead({ file, head }: Original): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(head.audioOffset - head.markerOffset);
  await readFully(file, { bytes, position: head.markerOffset });
  return bytes;
}

async function patch(change: Change, writable: FileHandle): Promise<void> {
  const { bytes, head, signal } = change, old = await readHead(change);
  let [start, end] = [0, bytes.length];
  while (start < end && bytes[start] === old[start]) start++;
  while (start < end && bytes[end - 1] === old[end - 1]) end--;

  // Synchronous, so that no handler of Ctrl-C can end the process halfway.
  let reached = start;
  const put = (source: Uint8Array, limit: number): void => {
    for (reached = start; reached < limit;) {
      const position = head.markerOffset + reached;
      reached += syncFs.writeSync(writable.fd, source, reached, limit - reached, position);
    }
  };
  await change.checkUnchanged();
  signal?.throwIfAborted();
  try {
    put(bytes, end);
    await keepTimes(change, writable);
    await writable.sync();
  } catch (error) {
    try {
      put(old, reached);
    } catch {
      // Nothing more can be done, and the first failure is the one to report.
    }
    throw error;
  }
}

async function copy(change: Change, path: string): Promise<void> {
  const { file, head, stats, bytes, renumber, span, signal } = change;
  const publish = async ({ temporary, target }: Move): Promise<void> => {
    await change.checkUnchanged();
    await fs.rename(temporary, target);
  };
  await writeThrough(path, async (output) => {
    const buffer = new Uint8Array(COPY_BYTES);
    const copyRange = async (position: number, end: number, carry?: Renumberer): Promise<void> => {
      for (; position < end; position += COPY_BYTES) {
        signal?.throwIfAborted();
        const piece = buffer.subarray(0, Math.min(COPY_BYTES, end - position));
        await readFully(file, { bytes: piece, position });
        await output.writeFile(carry?.(piece) ?? piece);
      }
      if (carry) await output.writeFile(carry());
    };
    await copyRange(span?.start ?? 0, head.markerOffset);
    await output.writeFile(bytes);
    await copyRange(head.audioOffset, span?.end ?? stats.size, renumber);
    await keepTimes(change, output);
    // Windows will not rename over a file that is open.
    await file.close();
  }, { files: nodeFiles, signal, publish });
}

async function keepTimes({ preserveModtime, stats }: Change, file: FileHandle): Promise<void> {
  if (preserveModtime) await file.utimes(stats.atimeMs / 1000, stats.mtimeMs / 1000);
}

function changed(): FlacError {
  const message = "The file changed while it was being edited, so the edit was dropped: try again";
  return new FlacError("source_changed", message);
}

async function readFully(
  file: FileHandle,
  { bytes, position }: { bytes: Uint8Array; position: number },
): Promise<void> {
  for (let at = 0; at < bytes.length;) {
    const { bytesRead } = await file.read(bytes, at, bytes.length - at, position + at);
    if (bytesRead === 0) throw changed();
    at += bytesRead;
  }
}
