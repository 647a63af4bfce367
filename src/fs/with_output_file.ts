import { rmSync, type Stats } from "node:fs";
import fs, { type FileHandle } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { checkOptions, isBoolean, isFunction, isSignal } from "../format/arguments.ts";
import type { OpenFile } from "../streams/open_file.ts";
import { hasCode, isDescriptorPath, pathOf } from "./paths.ts";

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
 * it. Devices and named pipes are written directly.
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
export async function writeOutput<Result>(
  path: string,
  write: (file: FileHandle) => Promise<Result>,
  { overwrite = true, signal }: OutputFileOptions = {},
): Promise<Result> {
  signal?.throwIfAborted();
  const old = await fs.stat(path).catch(unlessMissing);
  if (old && (!old.isFile() || isDescriptorPath(path))) {
    return await closing(await fs.open(path, old.isFile() ? "a" : "w"), write);
  }
  if (old && !overwrite) throw alreadyExists(path);

  const target = await followLinks(path);
  // Beside the target, since a rename cannot cross file systems; and short, since its name may not
  // be.
  const temporary = join(dirname(target), `.flacstream-${crypto.randomUUID().slice(0, 13)}.tmp`);
  const discard = (): void => {
    try {
      rmSync(temporary, { force: true });
    } catch {
      // The failure that led here is the one to report.
    }
  };
  signal?.addEventListener("abort", discard);
  try {
    const result = await closing(await fs.open(temporary, "wx", old && 0o600), async (file) => {
      signal?.throwIfAborted();
      if (old) await copyAccess(old, file);
      const result = await write(file);
      await file.sync();
      return result;
    });
    signal?.throwIfAborted();
    if (overwrite) await fs.rename(temporary, target);
    else await renameIfFree(temporary, target);
    await syncFolder(dirname(target));
    return result;
  } catch (error) {
    // The caller has never heard of the temporary name.
    if ((error as { path?: string })?.path === temporary) Object.assign(error as Error, { path });
    throw error;
  } finally {
    signal?.removeEventListener("abort", discard);
    discard();
  }
}

/** Closes `file` after `use`, whose failure is reported ahead of any in closing. */
async function closing<Result>(
  file: FileHandle,
  use: (file: FileHandle) => Promise<Result>,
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

function unlessMissing(error: unknown): undefined {
  if (!hasCode(error, "ENOENT")) throw error;
}

function alreadyExists(path: string): Error {
  return Object.assign(new Error(`EEXIST: file already exists, '${path}'`), {
    code: "EEXIST",
    path,
  });
}

/** Where `path` leads, even through a link to a file that is yet to be made. */
async function followLinks(path: string): Promise<string> {
  const stats = await fs.lstat(path).catch(unlessMissing);
  if (!stats?.isSymbolicLink()) return path;
  return await followLinks(resolve(await fs.realpath(dirname(path)), await fs.readlink(path)));
}

async function copyAccess({ uid, gid, mode }: Stats, file: FileHandle): Promise<void> {
  // Only root may give a file away, though others may keep its group. Some file systems have
  // neither owners nor modes.
  await file.chown(uid, gid).catch(() => file.chown(-1, gid)).catch(() => {});
  await file.chmod(mode & 0o7777).catch((error) => {
    if (!hasCode(error, "EPERM", "ENOTSUP", "ENOSYS")) throw error;
  });
}

/** A link fails if its name is taken, where a rename would replace a file that has just appeared. */
async function renameIfFree(temporary: string, target: string): Promise<void> {
  try {
    await fs.link(temporary, target);
  } catch {
    if (await fs.stat(target).catch(unlessMissing)) throw alreadyExists(target);
    await fs.rename(temporary, target); // This file system has no links.
  }
}

/** Makes a rename last through a power cut, where the system allows a folder to be synced. */
async function syncFolder(path: string): Promise<void> {
  await fs.open(path, "r").then((folder) => closing(folder, () => folder.sync())).catch(() => {});
}
