import type { FileHandle } from "node:fs/promises";
import { checkOptions, isBoolean, isFunction, isSignal } from "../format/arguments.ts";
import type { OpenFile } from "../streams/open_file.ts";
import { type Files, type FileStats, type Handle, nodeFiles } from "./files.ts";
import { clearLeftovers, type ClearOptions, reserveTemporary } from "./leftovers.ts";
import {
  followLinks,
  hasCode,
  isDescriptorPath,
  pathOf,
  splitPath,
  unlessMissing,
} from "./paths.ts";

/** The options of {@linkcode withOutputFile}. */
export interface OutputFileOptions {
  /** Whether to replace a file that is there. If not, that is an `EEXIST` error. Default: true. */
  overwrite?: boolean;
  /** Removes the unfinished file at once, so that a handler of Ctrl-C may abort it and exit. */
  signal?: AbortSignal;
}

/**
 * Makes a file that is either whole or absent. `write` is given the Node `FileHandle` of a
 * temporary file, which is then synced and renamed to `path`; on any failure it is removed, and a
 * file that was there is unharmed. A file that is replaced keeps its mode, and any symbolic link to
 * it. Devices and named pipes are written directly. Temporary files that a killed process left in
 * the folder are removed.
 *
 * @example
 * ```ts
 * import { mkdtempSync, rmSync } from "node:fs";
 * import { tmpdir } from "node:os";
 * import { encodeTo } from "@flacstream/flacstream";
 * import { withOutputFile } from "@flacstream/flacstream/fs";
 *
 * const folder = mkdtempSync(`${tmpdir()}/example-`);
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const pcm = new Uint8Array(16000);
 * await withOutputFile(`${folder}/hush.flac`, (file) => encodeTo(pcm, file, { format }));
 * rmSync(folder, { recursive: true });
 * ```
 */
export async function withOutputFile<Result>(
  path: string | URL,
  write: (file: OpenFile) => Promise<Result>,
  options: OutputFileOptions = {},
): Promise<Result> {
  isFunction(write, "write");
  checkOptions(options, { overwrite: isBoolean, signal: isSignal });
  return await writeOutput(pathOf(path), write, options);
}

/** `withOutputFile` for our own callers, which may use all of a FileHandle: `utimes`, `chmod`. */
export function writeOutput<Result>(
  path: string,
  write: (file: FileHandle) => Promise<Result>,
  options: OutputFileOptions = {},
): Promise<Result> {
  return writeThrough(path, write, { ...options, files: nodeFiles });
}

const OPEN_MILLISECONDS = 100;

interface WritingOptions<File extends Handle> extends OutputFileOptions, ClearOptions {
  files: Files<File>;
  /** Gives the whole file its name, in place of the usual renaming. */
  publish?(move: Move): Promise<void>;
  /** For output that cannot be made again. */
  onlyCopy?: {
    extension: string;
    /** Takes charge of the temporary file after a failure, which would otherwise remove it. */
    salvage(move: Move, error: unknown): Promise<void>;
  };
}

/** A temporary file, and the path that it is for, with any links followed. */
export interface Move {
  temporary: string;
  target: string;
}

/** `writeOutput` by way of `files`. */
export async function writeThrough<File extends Handle, Result>(
  path: string,
  write: (file: File) => Promise<Result>,
  options: WritingOptions<File>,
): Promise<Result> {
  const { overwrite = true, signal, files, publish, onlyCopy } = options;
  signal?.throwIfAborted();
  const old = await files.stat(path).catch(unlessMissing);
  if (old && (!old.isFile() || isDescriptorPath(path))) {
    return await closing(await files.open(path, old.isFile() ? "a" : "w"), write);
  }
  if (old && !overwrite) throw alreadyExists(path);

  const target = await followLinks(path, files), { folder } = splitPath(target);
  await clearLeftovers(folder, options);
  signal?.throwIfAborted();
  // Beside the target, since a rename cannot cross file systems.
  const { path: temporary, release } = reserveTemporary(folder, onlyCopy?.extension);
  let isOpening = true, isSalvaged = false;
  const discard = (): void => {
    // The runtime may be making the file at this moment, and the process may be about to end.
    const deadline = Date.now() + (isOpening ? OPEN_MILLISECONDS : 0);
    do {
      try {
        return files.unlinkSync(temporary);
      } catch {
        // It has been renamed, or the failure that led here is the one to report.
      }
    } while (Date.now() < deadline);
  };
  signal?.addEventListener("abort", discard);
  try {
    // Private until it has the old file's owner and mode, unless anyone may read that.
    const mode = old && ((old.mode & 0o044) === 0o044 ? 0o644 : 0o600);
    const opened = await files.open(temporary, "wx", mode).finally(() => isOpening = false);
    const result = await closing(opened, async (file) => {
      signal?.throwIfAborted();
      if (old) await copyAccess(old, file);
      const result = await write(file);
      await file.sync();
      return result;
    });
    signal?.throwIfAborted();
    if (publish) await publish({ temporary, target });
    else if (overwrite) await files.rename(temporary, target);
    else await renameIfFree({ temporary, target }, files);
    await syncFolder(folder || ".", files);
    return result;
  } catch (error) {
    // The caller has never heard of the temporary name.
    if ((error as { path?: string })?.path === temporary) {
      Object.assign(error as Error, {
        path,
        message: (error as Error).message.replace(temporary, () => path),
      });
    }
    isSalvaged = onlyCopy !== undefined && !signal?.aborted;
    if (isSalvaged) await onlyCopy!.salvage({ temporary, target }, error);
    throw error;
  } finally {
    signal?.removeEventListener("abort", discard);
    if (!isSalvaged) discard();
    release();
  }
}

/** Closes `file` after `use`, whose failure is reported ahead of any in closing. */
async function closing<File extends Handle, Result>(
  file: File,
  use: (file: File) => Promise<Result>,
): Promise<Result> {
  let result: Result;
  try {
    result = await use(file);
  } catch (error) {
    await file.close().catch(() => {});
    throw error;
  }
  await file.close();
  return result;
}

function alreadyExists(path: string): Error {
  return Object.assign(new Error(`EEXIST: file already exists, '${path}'`), {
    code: "EEXIST",
    path,
  });
}

async function copyAccess({ uid, gid, mode }: FileStats, file: Handle): Promise<void> {
  // Only root may give a file away, though others may keep its group. Some file systems have
  // neither owners nor modes.
  await file.chown(uid, gid).catch(() => file.chown(-1, gid)).catch(() => {});
  await file.chmod(mode & 0o7777).catch((error) => {
    if (!hasCode(error, "EPERM", "ENOTSUP", "ENOSYS")) throw error;
  });
}

/** A link fails if its name is taken, where a rename would replace a file that has just appeared. */
export async function renameIfFree({ temporary, target }: Move, files: Files): Promise<void> {
  try {
    await files.link(temporary, target);
  } catch {
    if (await files.stat(target).catch(unlessMissing)) throw alreadyExists(target);
    return await files.rename(temporary, target); // This file system has no links.
  }
  try {
    files.unlinkSync(temporary);
  } catch {
    // The file has its name, and a later run clears the other.
  }
}

/** The sync of each folder that is under way, and the one that is to follow it. */
const folderSyncs = new Map<string, { running: Promise<void>; next?: Promise<void> }>();

/**
 * Makes a rename last through a power cut, where the system allows a folder to be synced. A sync that
 * has begun may miss the rename, but all who ask meanwhile share the next.
 */
export function syncFolder(path: string, files: Files): Promise<void> {
  const syncs = folderSyncs.get(path);
  if (syncs) return syncs.next ??= syncs.running.then(() => syncFolder(path, files));
  const running = files.open(path, "r").then((folder) => closing(folder, () => folder.sync()))
    .catch(() => {}).then(() => void folderSyncs.delete(path));
  folderSyncs.set(path, { running });
  return running;
}
