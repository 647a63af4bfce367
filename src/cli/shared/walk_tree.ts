/** `--recursive`: from folders to the files in them. */
import fs from "node:fs/promises";
import { dirname, join, sep } from "node:path";
import { FLAC, OGG_FLAC } from "../../formats/flac.ts";
import { fileNames } from "../../formats/table.ts";
import { fromLatin1 } from "../../streams/bytes.ts";
import { realOf } from "./own_files.ts";

/** Ogg FLAC often has the extension of Vorbis. */
const OGG_NAMES = /\.ogg$/i;

/** `names`, and those of `.ogg` files. A walk takes such a file unless it holds another codec. */
export function orOgg(names: RegExp): RegExp {
  return new RegExp(`${names.source}|${OGG_NAMES.source}`, "i");
}

export const FLAC_NAMES: RegExp = orOgg(
  fileNames((format) => format === FLAC || format === OGG_FLAC),
);

/** A file to work on. */
export interface FoundFile {
  path: string;
  /** Where it lies below the folder that was named, with a separator at the end; or `""`. */
  subfolder: string;
  /** True of a file that is not among those wanted. */
  isOther?: boolean;
}

interface WalkOptions {
  /** Matches the names of the files that are wanted. */
  names: RegExp;
  /** A folder to stay out of, unless it was named: that of the outputs. */
  except?: string;
  /** Whether a file that has several paths, through links, is taken only by the first. */
  once?: boolean;
  /** Whether to give the other files too. */
  keepsOthers?: boolean;
  /** Hears of a folder that cannot be read, which the walk then goes past. */
  onError(error: unknown, folder: string): void;
  onNote(message: string, path: string): void;
}

/**
 * Replaces each folder among `paths` with the files below it, in the order of their names. A link
 * to a file counts as that file. A link to a folder is not followed, unless it was named: so the
 * walk cannot loop, and nothing is edited or deleted in a folder outside the tree.
 */
export async function walkTrees(
  paths: readonly string[],
  { names, except, once, keepsOthers, onError, onNote }: WalkOptions,
): Promise<FoundFile[]> {
  const avoided = except && await realOf(except), found: FoundFile[] = [];

  const walk = async (folder: string, subfolder: string): Promise<void> => {
    const entries = await fs.readdir(folder, { withFileTypes: true })
      .catch((error) => (onError(error, folder), []));
    for (const entry of entries.sort((a, b) => a.name < b.name ? -1 : 1)) {
      const { name } = entry, path = join(folder, name);
      // macOS leaves a "._" file beside each on foreign disks, and the others are our own.
      if (/^\.(_|flacstream-)/.test(name)) continue;
      const target = entry.isSymbolicLink() ? await fs.stat(path).catch(() => undefined) : entry;
      if (entry.isDirectory()) {
        if (await realOf(path) !== avoided) await walk(path, subfolder + name + sep);
      } else if (target?.isDirectory()) onNote("A link to a folder is not followed", path);
      // A broken link is kept, for the error when it is opened.
      else if (target?.isFile() !== false) {
        const isOtherCodec = names.test(name) && await holdsOtherCodec(path);
        if (names.test(name) && !isOtherCodec) found.push({ path, subfolder });
        else if (keepsOthers) found.push({ path, subfolder, isOther: true });
        else if (isOtherCodec) onNote("Passed over: it is not FLAC", path);
      }
    }
  };

  for (const path of paths) {
    const stats = path === "-" ? undefined : await fs.stat(path).catch(() => undefined);
    const before = found.length;
    if (stats?.isDirectory()) await walk(path, "");
    else found.push({ path, subfolder: "" });
    if (found.length === before) onNote("There is no file to work on in this folder", path);
  }
  if (!once) return found;
  const byRealPath = new Map<string, FoundFile>();
  for (const file of found) {
    const real = await realOf(file.path);
    if (!byRealPath.has(real)) byRealPath.set(real, file);
  }
  return [...byRealPath.values()];
}

/** The first pages of all the streams of an Ogg file come first, and are short. */
const OGG_HEAD_BYTES = 1024;

/** Only an Ogg file that says so is passed over. One that is damaged past telling is taken, and fails. */
export async function holdsOtherCodec(path: string): Promise<boolean> {
  if (!/\.og[ag]$/i.test(path)) return false;
  const file = await fs.open(path, "r").catch(() => undefined);
  const read = await file?.read(new Uint8Array(OGG_HEAD_BYTES), 0, OGG_HEAD_BYTES, 0).catch(
    () => {},
  );
  await file?.close();
  const head = read ? fromLatin1(read.buffer) : "";
  return !head.includes("fLaC") && /^OggS.*(vorbis|OpusHead|Speex {3}|theora)/s.test(head);
}

/** `paths` as albums: those of one folder together. */
export function byFolder(paths: readonly string[]): string[][] {
  const folders = new Map<string, string[]>();
  for (const path of paths) {
    const folder = dirname(path);
    if (!folders.get(folder)?.push(path)) folders.set(folder, [path]);
  }
  return [...folders.values()];
}
