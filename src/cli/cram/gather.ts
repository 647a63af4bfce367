/** From the paths on the command line to the files and folders to pack, and their names. */
import { Buffer } from "node:buffer";
import type { Stats } from "node:fs";
import fs from "node:fs/promises";
import { basename, isAbsolute, normalize, parse, resolve, sep } from "node:path";
import { hasCode } from "../../fs/paths.ts";
import { decodeUtf8, encodeUtf8 } from "../../metadata/utf8.ts";
import { CommandError } from "../shared/flags.ts";
import type { Job } from "./job.ts";

/** A file or folder to pack. */
export interface Item {
  /** Where it is. A byte that is not UTF-8 stands as in `decodeUtf8`. */
  location: string;
  /** Its path in the archive. */
  path: string;
  isFolder: boolean;
  size: number;
  modified: Date;
  mode: number;
}

/** A location as the system needs it. */
export function systemPath(location: string): string | Buffer {
  return /\p{Cs}/u.test(location) ? Buffer.from(encodeUtf8(location)) : location;
}

/** Everything under the job's paths, sorted in each folder. Links are followed. */
export async function gather(job: Job): Promise<Item[]> {
  const output = job.archive === "-" ? undefined : await fs.stat(job.archive).catch(() => {});
  const items = new Map<string, Item>();
  const warn = (message: string, location: string): void =>
    job.display.warning({ message }, location);

  const visit = async (location: string, { path, above }: Place): Promise<void> => {
    const isNamed = above.length === 0;
    const stats = await fs.stat(systemPath(location)).catch(async (error) => {
      if (hasCode(error, "ENOENT") && /[\p{Cs}\ufffd]/u.test(location)) await checkOpens(location);
      const isLink = !isNamed && hasCode(error, "ENOENT", "ELOOP") &&
        (await fs.lstat(systemPath(location))).isSymbolicLink();
      if (!isLink) throw error;
    });
    if (!stats) return warn("This link leads nowhere, and is left out", location);
    const isFolder = stats.isDirectory();
    if (output && isSame(stats, output)) {
      if (isNamed) throw new CommandError("An archive cannot be packed into itself");
      return job.display.note("This is the archive, and is left out", location);
    }
    if (!isFolder && !stats.isFile()) {
      if (isNamed) throw new CommandError(`${location} is neither a file nor a folder`);
      return warn("This is neither a file nor a folder, and is left out", location);
    }
    if (above.some((folder) => isSame(folder, stats))) {
      return warn("This link leads to a folder that holds it, and is left out", location);
    }

    const other = items.get(path)?.location;
    if (other !== undefined) {
      if (resolve(other) === resolve(location)) return;
      throw new CommandError(
        `${other} and ${location} would have one name: pack a folder that holds both`,
      );
    }
    const { size, mtime: modified } = stats, mode = stats.mode & 0o777;
    if (path) {
      items.set(path, { location, path, isFolder, size: isFolder ? 0 : size, modified, mode });
    }
    for (const name of isFolder ? await namesIn(location) : []) {
      const inner = location.endsWith(sep) ? location + name : location + sep + name;
      const legible = name.replace(
        /\p{Cs}/gu,
        (byte) => String.fromCharCode(byte.charCodeAt(0) & 0xff),
      );
      if (legible !== name) warn(`This name is not UTF-8, and is stored as ${legible}`, inner);
      await visit(inner, { path: path ? `${path}/${legible}` : legible, above: [...above, stats] });
    }
  };
  for (const [index, path] of pathsInArchive(job.paths).entries()) {
    await visit(job.paths[index], { path, above: [] });
  }
  return [...items.values()];
}

/** Deno lists a name that is not UTF-8 with U+FFFD in it, and then cannot reach it. */
async function checkOpens(location: string): Promise<void> {
  await fs.lstat(systemPath(location)).catch((cause) => {
    const advice = "rename it, or run the command on Node";
    throw new CommandError(
      `This runtime cannot open ${location}, whose name is not UTF-8: ${advice}`,
      { cause },
    );
  });
}

interface Place {
  path: string;
  /** The folders that lead to it from the command line. */
  above: Stats[];
}

function isSame(a: Stats, b: Stats): boolean {
  // Some file systems give every file the inode number 0.
  return Boolean(a.ino) && a.ino === b.ino && a.dev === b.dev;
}

async function namesIn(folder: string): Promise<string[]> {
  const names = await fs.readdir(systemPath(folder), { encoding: "buffer" });
  return names.map((name) => decodeUtf8(name)).sort();
}

/**
 * A path below the current folder is kept. Any other goes by its last part or, where that would
 * not tell it from another, by all of its parts.
 */
function pathsInArchive(locations: string[]): string[] {
  const slashed = (path: string): string =>
    path.split(sep).filter((part) => part && part !== ".").join("/");
  const isBelow = (location: string): boolean =>
    !isAbsolute(location) && normalize(location).split(sep)[0] !== "..";
  const short = locations.map((location) =>
    isBelow(location) ? slashed(normalize(location)) : basename(resolve(location))
  );
  const owners = new Map<string, Set<string>>();
  for (const [index, path] of short.entries()) {
    owners.set(path, (owners.get(path) ?? new Set<string>()).add(resolve(locations[index])));
  }
  return locations.map((location, index) => {
    if (isBelow(location) || owners.get(short[index])!.size === 1) return short[index];
    const whole = resolve(location);
    return slashed(whole.slice(parse(whole).root.length));
  });
}
