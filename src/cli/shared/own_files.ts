/** The runtime's own way to files. On Deno that spares a command the loading of Node's. */
import type { FileHandle } from "node:fs/promises";
import { fs, ON_DENO, onWindows } from "../../fs/builtins.ts";
import { type Files, type FileStats, type Handle, nodeFiles } from "../../fs/files.ts";
import { SEEK_CURRENT, SEEK_START } from "../../streams/open_file.ts";

const OPEN_OPTIONS: Record<Parameters<Files["open"]>[1], Deno.OpenOptions> = {
  r: { read: true },
  w: { write: true, create: true, truncate: true },
  wx: { write: true, createNew: true },
  a: { append: true, create: true },
};

const denoFiles: Files = {
  async open(path, flags, mode): Promise<Handle> {
    // Deno opens what is in /dev and /proc only with every permission.
    if (/^\/(dev|proc)\//.test(path)) return await fs.open(path, flags, mode);
    return new DenoHandle(await at(path, Deno.open(path, { ...OPEN_OPTIONS[flags], mode })), path);
  },
  stat: (path) => at(path, Deno.stat(path)).then(statsOf),
  lstat: (path) => at(path, Deno.lstat(path)).then(statsOf),
  realpath: (path) => at(path, Deno.realPath(path)),
  rename: (from, to) => at(from, Deno.rename(from, to)),
  link: (from, to) => at(from, Deno.link(from, to)),
  list: (path) => at(path, Array.fromAsync(Deno.readDir(path), ({ name }) => name)),
  unlinkSync: (path) => Deno.removeSync(path),
  makeFoldersSync: (path) => Deno.mkdirSync(path, { recursive: true }),
  removeFolderSync: (path) => Deno.removeSync(path),
};

/** On Windows, Deno's own functions tell too little of a file to know it again. */
export const files: Files = ON_DENO && !onWindows() ? denoFiles : nodeFiles;

/** Gives a failure the `code` and `path` that Node's have. */
function at<Result>(path: string, step: Promise<Result>): Promise<Result> {
  return step.catch((error) => {
    const number = /\(os error (\d+)\)/.exec(error.message)?.[1];
    if (!number) throw error;
    error.code ??= process.getBuiltinModule("node:util").getSystemErrorName(-number);
    throw Object.assign(error, { path });
  });
}

function statsOf(info: Deno.FileInfo): FileStats {
  return {
    dev: info.dev,
    ino: info.ino!,
    mode: info.mode!,
    uid: info.uid!,
    gid: info.gid!,
    size: info.size,
    atimeMs: Number(info.atime),
    mtimeMs: Number(info.mtime),
    ctimeMs: Number(info.ctime),
    isFile: () => info.isFile,
    isBlockDevice: () => info.isBlockDevice!,
    isSymbolicLink: () => info.isSymlink,
  };
}

/** Calls that give a position must not overlap others, since a Deno file has to seek for them. */
class DenoHandle implements Handle {
  readonly #file: Deno.FsFile;
  readonly #path: string;

  constructor(file: Deno.FsFile, path: string) {
    this.#file = file;
    this.#path = path;
  }

  async read(
    bytes: Uint8Array,
    offset: number,
    length: number,
    position: number | null,
  ): Promise<{ bytesRead: number }> {
    const part = bytes.subarray(offset, offset + length);
    return { bytesRead: await this.#from(position, () => this.#file.read(part)) ?? 0 };
  }

  async write(
    bytes: Uint8Array,
    offset: number = 0,
    length: number = bytes.length,
    position: number | null = null,
  ): Promise<{ bytesWritten: number }> {
    const part = bytes.subarray(offset, offset + length);
    return { bytesWritten: await this.#from(position, () => this.#file.write(part)) };
  }

  stat(): Promise<FileStats> {
    return at(this.#path, this.#file.stat()).then(statsOf);
  }

  async chmod(mode: number): Promise<void> {
    const now = await this.stat();
    if ((now.mode & 0o7777) !== mode) await this.#throughNode((file) => file.chmod(mode));
  }

  async chown(uid: number, gid: number): Promise<void> {
    const now = await this.stat();
    if (now.uid !== uid || now.gid !== gid) await this.#throughNode((file) => file.chown(uid, gid));
  }

  utimes(accessed: number, modified: number): Promise<void> {
    const dateOf = (seconds: number): Date => new Date(Math.round(1000 * seconds));
    return at(this.#path, this.#file.utime(dateOf(accessed), dateOf(modified)));
  }

  datasync(): Promise<void> {
    return at(this.#path, this.#file.syncData());
  }

  sync(): Promise<void> {
    return at(this.#path, this.#file.sync());
  }

  close(): Promise<void> {
    return new Promise((resolve) => resolve(this.#file.close()));
  }

  async #from<Result>(position: number | null, step: () => Promise<Result>): Promise<Result> {
    if (position === null) return await at(this.#path, step());
    const before = await at(this.#path, this.#file.seek(0, SEEK_CURRENT));
    await at(this.#path, this.#file.seek(position, SEEK_START));
    return await at(this.#path, step().finally(() => this.#file.seek(before, SEEK_START)));
  }

  /** Deno changes modes and owners only by path, where someone could have put a link by now. */
  async #throughNode(change: (file: FileHandle) => Promise<void>): Promise<void> {
    const file = await fs.open(this.#path, "r");
    try {
      const [own, found] = await Promise.all([this.stat(), file.stat()]);
      if (own.dev === found.dev && own.ino === found.ino) return await change(file);
      throw new Error("Another program has replaced the unfinished output");
    } finally {
      await file.close();
    }
  }
}
