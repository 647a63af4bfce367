/** Files by Deno's own functions, which spares a command the loading of Node's. */
import type { FileHandle } from "node:fs/promises";
import { fs } from "../../../fs/builtins.ts";
import type { Files, FileStats, Handle } from "../../../fs/files.ts";
import { SEEK_CURRENT, SEEK_START } from "../../../streams/open_file.ts";
import { atOnce, BYTES_AT_ONCE } from "./at_once.ts";

const OPEN_OPTIONS: Record<Parameters<Files["open"]>[1], Deno.OpenOptions> = {
  r: { read: true },
  w: { write: true, create: true, truncate: true },
  wx: { write: true, createNew: true },
  a: { append: true, create: true },
};

export const denoFiles: Files = {
  async open(path, flags, mode): Promise<Handle> {
    // Deno opens what is in /dev and /proc only with every permission.
    if (/^\/(dev|proc)\//.test(path)) return await fs.open(path, flags, mode);
    const options = { ...OPEN_OPTIONS[flags], mode };
    const info = flags === "wx"
      ? undefined
      : await now(path, () => Deno.statSync(path)).catch(() => {});
    // A pipe or a device may take any time to open or to read, and Ctrl-C must be heard meanwhile.
    if (info && !info.isFile && !info.isDirectory) {
      return new DenoHandle(await at(path, Deno.open(path, options)), { path, bytesAtOnce: 0 });
    }
    const file = await now(path, () => Deno.openSync(path, options));
    return new DenoHandle(file, { path, bytesAtOnce: BYTES_AT_ONCE });
  },
  stat: (path) => now(path, () => statsOf(Deno.statSync(path))),
  lstat: (path) => now(path, () => statsOf(Deno.lstatSync(path))),
  realpath: (path) => now(path, () => Deno.realPathSync(path)),
  rename: (from, to) => now(from, () => Deno.renameSync(from, to)),
  link: (from, to) => now(from, () => Deno.linkSync(from, to)),
  list: (path) => at(path, Array.fromAsync(Deno.readDir(path), ({ name }) => name)),
  unlinkSync: (path) => Deno.removeSync(path),
  makeFoldersSync: (path) => Deno.mkdirSync(path, { recursive: true }),
  removeFolderSync: (path) => Deno.removeSync(path),
};

function now<Result>(path: string, call: () => Result): Promise<Result> {
  return at(path, atOnce(call));
}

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
  #bytesAtOnce: number;

  constructor(file: Deno.FsFile, { path, bytesAtOnce }: { path: string; bytesAtOnce: number }) {
    this.#bytesAtOnce = bytesAtOnce;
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
    const read = (): Promise<number | null> =>
      this.#isShort(length) ? atOnce(() => this.#file.readSync(part)) : this.#file.read(part);
    return { bytesRead: await this.#from(position, read) ?? 0 };
  }

  async write(
    bytes: Uint8Array,
    offset: number = 0,
    length: number = bytes.length,
    position: number | null = null,
  ): Promise<{ bytesWritten: number }> {
    const part = bytes.subarray(offset, offset + length);
    const write = (): Promise<number> =>
      this.#isShort(length) ? atOnce(() => this.#file.writeSync(part)) : this.#file.write(part);
    return { bytesWritten: await this.#from(position, write) };
  }

  stat(): Promise<FileStats> {
    return now(this.#path, () => statsOf(this.#file.statSync()));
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
    return now(this.#path, () => this.#file.utimeSync(dateOf(accessed), dateOf(modified)));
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

  #isShort(length: number): boolean {
    return (this.#bytesAtOnce -= length) >= 0;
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
