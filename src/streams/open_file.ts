/** A `Deno.FsFile` or a Node `FileHandle`, by as much as the two have in common. */
export interface OpenFile {
  /** Writes some of `bytes`. */
  write(bytes: Uint8Array): Promise<unknown>;
  /** Describes the file. */
  stat(): Promise<{ size: number }>;
}

/** The part of `Deno.FsFile` that is used. */
export interface DenoFile {
  read(bytes: Uint8Array): Promise<number | null>;
  write(bytes: Uint8Array): Promise<number>;
  seek(offset: number, whence: number): Promise<number>;
  stat(): Promise<{ size: number; isFile: boolean }>;
}

/** A `position` of null means the file's current one. */
type Transfer = [bytes: Uint8Array, offset: number, length: number, position: number | null];

/** The part of Node's `FileHandle` that is used. */
export interface NodeFile {
  read(...transfer: Transfer): Promise<{ bytesRead: number }>;
  write(...transfer: Transfer): Promise<{ bytesWritten: number }>;
  stat(): Promise<{ size: number; isFile(): boolean }>;
}

/** Values of `whence`. */
export const SEEK_START = 0;
export const SEEK_CURRENT = 1;

/** Whether a file is a regular one, which can seek, rather than a pipe or a device. */
export function isRegular(stat: { isFile: boolean | (() => boolean) }): boolean {
  return typeof stat.isFile === "function" ? stat.isFile() : stat.isFile;
}
