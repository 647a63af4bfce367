/** As much of `node:fs/promises` as it takes to read a file and to write one safely. */
import type { Stats } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import type { NodeFile } from "../streams/open_file.ts";
import { fs, onWindows, syncFs } from "./builtins.ts";

export type FileStats = Pick<
  Stats,
  | "dev"
  | "ino"
  | "mode"
  | "uid"
  | "gid"
  | "size"
  | "atimeMs"
  | "mtimeMs"
  | "ctimeMs"
  | "isFile"
  | "isBlockDevice"
  | "isSymbolicLink"
>;

/** A part of `FileHandle`. */
export interface Handle extends NodeFile {
  write(
    bytes: Uint8Array,
    offset?: number,
    length?: number,
    position?: number | null,
  ): Promise<{ bytesWritten: number }>;
  stat(): Promise<FileStats>;
  chmod(mode: number): Promise<void>;
  chown(uid: number, gid: number): Promise<void>;
  utimes(accessed: number, modified: number): Promise<void>;
  datasync(): Promise<void>;
  sync(): Promise<void>;
  close(): Promise<void>;
}

export interface Files<File extends Handle = Handle> {
  open(path: string, flags: "r" | "w" | "wx" | "a", mode?: number): Promise<File>;
  stat(path: string): Promise<FileStats>;
  lstat(path: string): Promise<FileStats>;
  realpath(path: string): Promise<string>;
  rename(from: string, to: string): Promise<void>;
  link(from: string, to: string): Promise<void>;
  /** The names in a folder. */
  list(path: string): Promise<string[]>;
  unlinkSync(path: string): void;
  makeFoldersSync(path: string): void;
  /** Fails unless the folder is empty. */
  removeFolderSync(path: string): void;
}

/** Node takes a plain `NUL` for a file in the current folder, and makes one that is hard to delete. */
const NULL_DEVICE = "\\\\.\\NUL";

/** Not every runtime can describe the device. */
const NULL_STATS: FileStats = {
  dev: 0,
  ino: 0,
  mode: 0o020666,
  uid: 0,
  gid: 0,
  size: 0,
  atimeMs: 0,
  mtimeMs: 0,
  ctimeMs: 0,
  isFile: () => false,
  isBlockDevice: () => false,
  isSymbolicLink: () => false,
};

/** Whether `path` is Windows' null device. Elsewhere `NUL` is a name like any other. */
function isNul(path: string): boolean {
  return /^([\\/]{2}\.[\\/])?nul:?$/i.test(path) && onWindows();
}

export const nodeFiles: Files<FileHandle> = {
  open: (path, flags, mode) => fs.open(isNul(path) ? NULL_DEVICE : path, flags, mode),
  stat: (path) => isNul(path) ? Promise.resolve(NULL_STATS) : fs.stat(path),
  lstat: (path) => isNul(path) ? Promise.resolve(NULL_STATS) : fs.lstat(path),
  realpath: (path) => isNul(path) ? Promise.resolve(NULL_DEVICE) : fs.realpath(path),
  rename: (from, to) => fs.rename(from, to),
  link: (from, to) => fs.link(from, to),
  list: (path) => fs.readdir(path),
  unlinkSync: (path) => syncFs.unlinkSync(path),
  makeFoldersSync: (path) => syncFs.mkdirSync(path, { recursive: true }),
  removeFolderSync: (path) => syncFs.rmdirSync(path),
};
