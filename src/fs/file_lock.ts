/**
 * Makes our own processes take turns at a file. Node cannot ask the system for a lock, so this one
 * is a hidden folder beside the file. Each contender puts an entry in it, and holds the lock if it
 * then finds no other. Entries have names of their own, so a stale one is removed without a race.
 */
import type { Files } from "./files.ts";
import { hasEnded, reserveTemporary, shortHash, type Temporary } from "./leftovers.ts";
import { hasCode, splitPath } from "./paths.ts";

/** A holder that is waited for this long may be stopped, or dead on another machine. */
const LAPSE_MILLISECONDS = 10_000;
const MOST_PAUSE_MILLISECONDS = 30;
const MOST_MISSES = 10;

interface LockOptions {
  files: Files;
  signal?: AbortSignal;
}

/**
 * Runs `work` while no other holds the lock of `path`, which must not be a link. A lock lapses, so
 * long work calls `renew`, and then checks that the file is as it was, before it changes that.
 * Where no lock can be made, as in a read-only folder, that check is all there is.
 */
export async function withLock<Result>(
  path: string,
  work: (renew: () => Promise<void>) => Promise<Result>,
  options: LockOptions,
): Promise<Result> {
  const lock = new FileLock(path, options);
  options.signal?.addEventListener("abort", lock.release);
  try {
    await lock.take();
    return await work(lock.take);
  } finally {
    options.signal?.removeEventListener("abort", lock.release);
    lock.release();
  }
}

class FileLock {
  readonly #parent: string;
  readonly #folder: string;
  readonly #options: LockOptions;
  #entry: Temporary | undefined;
  #safeUntil = 0;

  constructor(path: string, options: LockOptions) {
    const { folder, name } = splitPath(path);
    this.#parent = folder;
    this.#folder = `${folder}.flacstream-${shortHash(name.normalize().toLowerCase())}.lock`;
    this.#options = options;
  }

  readonly take = async (): Promise<void> => {
    const { files, signal } = this.#options, firstSeen = new Map<string, number>();
    for (let misses = 0; Date.now() >= this.#safeUntil;) {
      this.release();
      signal?.throwIfAborted();
      const { name: entry } = this.#entry = reserveTemporary(this.#parent), asked = Date.now();
      let others: string[];
      try {
        // Synchronous, so that Ctrl-C finds the entry either made or not begun.
        files.makeFoldersSync(`${this.#folder}/${entry}`);
        others = (await files.list(this.#folder)).filter((name) => name !== entry);
      } catch (error) {
        // The last holder may have removed the folder just after it was found to be there.
        if (hasCode(error, "ENOENT", "EEXIST") && ++misses < MOST_MISSES) continue;
        return;
      }
      misses = 0;
      if (others.length === 0) return void (this.#safeUntil = asked + LAPSE_MILLISECONDS / 2);
      this.release();
      for (const name of others) {
        if (!firstSeen.has(name)) firstSeen.set(name, asked);
        const hasLapsed = asked - firstSeen.get(name)! > LAPSE_MILLISECONDS;
        if (!hasLapsed && !hasEnded(name, this.#parent)) continue;
        if (!this.#remove(`${this.#folder}/${name}`)) return;
      }
      await new Promise((resolve) => setTimeout(resolve, Math.random() * MOST_PAUSE_MILLISECONDS));
    }
  };

  readonly release = (): void => {
    if (this.#entry === undefined) return;
    this.#remove(`${this.#folder}/${this.#entry.name}`);
    this.#remove(this.#folder);
    this.#entry.release();
    this.#entry = undefined;
  };

  /** Tells whether the folder at `path` is gone. One that has entries stays. */
  #remove(path: string): boolean {
    try {
      this.#options.files.removeFolderSync(path);
      return true;
    } catch (error) {
      return hasCode(error, "ENOENT");
    }
  }
}
