/** Files by their descriptors, for Node and Bun. A `FileHandle` makes no call at once. */
import { fs, syncFs } from "../../../fs/builtins.ts";
import { type Files, type FileStats, type Handle, nodeFiles } from "../../../fs/files.ts";
import { atOnce, BYTES_AT_ONCE } from "./at_once.ts";

export const descriptorFiles: Files = {
  ...nodeFiles,
  async open(path, flags, mode): Promise<Handle> {
    const stats = flags === "wx"
      ? undefined
      : await atOnce(() => syncFs.statSync(path, { throwIfNoEntry: false }));
    // A pipe or a device may take any time to open, and Ctrl-C must be heard meanwhile.
    if (stats && !stats.isFile() && !stats.isDirectory()) return await fs.open(path, flags, mode);
    return new DescriptorHandle(await atOnce(() => syncFs.openSync(path, flags, mode)));
  },
  stat: (path) => atOnce(() => syncFs.statSync(path)),
  lstat: (path) => atOnce(() => syncFs.lstatSync(path)),
  realpath: (path) => atOnce(() => syncFs.realpathSync.native(path)),
  rename: (from, to) => atOnce(() => syncFs.renameSync(from, to)),
  link: (from, to) => atOnce(() => syncFs.linkSync(from, to)),
};

type Done<Result> = (error: Error | null, result?: Result) => void;

/** A regular file or a folder that is open. */
export class DescriptorHandle implements Handle {
  readonly #descriptor: number;
  /** Once it is closed, its number may be another file's. So closing waits for these. */
  readonly #pending = new Set<Promise<unknown>>();
  #closing: Promise<void> | undefined;
  #moved = 0;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  async read(
    bytes: Uint8Array,
    offset: number,
    length: number,
    position: number | null,
  ): Promise<{ bytesRead: number }> {
    const bytesRead =
      await (this.#isShort(length)
        ? this.#atOnce((fd) => syncFs.readSync(fd, bytes, offset, length, position))
        : this.#later<number>((fd, done) =>
          syncFs.read(fd, bytes, offset, length, position, done)
        ));
    return { bytesRead };
  }

  async write(
    bytes: Uint8Array,
    offset: number = 0,
    length: number = bytes.length - offset,
    position: number | null = null,
  ): Promise<{ bytesWritten: number }> {
    const bytesWritten =
      await (this.#isShort(length)
        ? this.#atOnce((fd) => syncFs.writeSync(fd, bytes, offset, length, position))
        : this.#later<number>((fd, done) =>
          syncFs.write(fd, bytes, offset, length, position, done)
        ));
    return { bytesWritten };
  }

  stat(): Promise<FileStats> {
    return this.#atOnce((fd) => syncFs.fstatSync(fd));
  }

  chmod(mode: number): Promise<void> {
    return this.#atOnce((fd) => syncFs.fchmodSync(fd, mode));
  }

  chown(uid: number, gid: number): Promise<void> {
    return this.#atOnce((fd) => syncFs.fchownSync(fd, uid, gid));
  }

  utimes(accessed: number, modified: number): Promise<void> {
    return this.#atOnce((fd) => syncFs.futimesSync(fd, accessed, modified));
  }

  datasync(): Promise<void> {
    return this.#later((fd, done) => syncFs.fdatasync(fd, done));
  }

  sync(): Promise<void> {
    return this.#later((fd, done) => syncFs.fsync(fd, done));
  }

  close(): Promise<void> {
    return this.#closing ??= Promise.allSettled(this.#pending)
      .then(() => syncFs.closeSync(this.#descriptor));
  }

  #isShort(length: number): boolean {
    return (this.#moved += length) <= BYTES_AT_ONCE;
  }

  #atOnce<Result>(call: (descriptor: number) => Result): Promise<Result> {
    return this.#track(() => atOnce(() => call(this.#descriptor)));
  }

  #later<Result>(call: (descriptor: number, done: Done<Result>) => void): Promise<Result> {
    return this.#track(() =>
      new Promise((resolve, reject) =>
        call(this.#descriptor, (error, result) => error ? reject(error) : resolve(result!))
      )
    );
  }

  async #track<Result>(start: () => Promise<Result>): Promise<Result> {
    if (this.#closing) throw Object.assign(new Error("The file is closed"), { code: "EBADF" });
    const step = start();
    this.#pending.add(step);
    try {
      return await step;
    } finally {
      this.#pending.delete(step);
    }
  }
}
