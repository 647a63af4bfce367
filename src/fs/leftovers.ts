/**
 * Temporary files, whose names tell who made them, so that those of a killed process can be cleared:
 * `.flacstream-MACHINE-PROCESS-RANDOM.tmp`. One that ends in `.keep` holds the only copy of
 * something, and is given a visible name instead.
 */
import { fs, ON_DENO, syncFs } from "./builtins.ts";
import type { Files } from "./files.ts";
import { hasCode } from "./paths.ts";

const NAME = /^\.flacstream-(\w+)-(\d+)-(\w+)(\.tmp|(\.\w+)?\.keep)$/;
/** See file_lock.ts. */
const LOCK_NAME = /^\.flacstream-\w+\.lock$/;

/** An owner that cannot be asked, as on another machine, is taken for gone after this much quiet. */
const QUIET_MILLISECONDS = 24 * 3600 * 1000;

/** Stands for a machine that is not known, and is the same as no other. */
const UNKNOWN = "x";

/**
 * A process's number means something only on its machine. Deno may deny us the name of that, and the
 * right to ask after a process. The number is 0 then, and the owner shows that it lives by sharing
 * a lock on the folder, which the system takes back when it dies.
 */
interface Owner {
  machine: string;
  pid: number;
}

let self: Owner | undefined;

function thisProcess(): Owner {
  if (self) return self;
  const may = (permission: Deno.PermissionDescriptor): boolean =>
    Deno.permissions.querySync(permission).state === "granted";
  if (ON_DENO && !(may({ name: "run" }) && may({ name: "sys", kind: "hostname" }))) {
    const born = may({ name: "read", path: "/" }) && Deno.statSync("/").birthtime;
    return self = { machine: born ? shortHash(born.toISOString()) : UNKNOWN, pid: 0 };
  }
  let name = ON_DENO ? Deno.hostname() : process.getBuiltinModule("node:os").hostname();
  try {
    name += (ON_DENO ? Deno.readLinkSync : syncFs.readlinkSync)("/proc/self/ns/pid");
  } catch {
    // Only on Linux can containers of one name number their processes apart.
  }
  return self = { machine: shortHash(name), pid: (ON_DENO ? Deno : process).pid };
}

/** A few letters and digits that stand for `text` in a file's name (FNV-1a). */
export function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const letter of text) hash = Math.imul(hash ^ letter.codePointAt(0)!, 0x01000193);
  return (hash >>> 0).toString(36);
}

/** A name in a folder, which others leave alone until `release` is called. */
export interface Temporary {
  name: string;
  path: string;
  release(): void;
}

/**
 * A new name for a file or folder in `folder`, which is empty or ends in a separator. An only copy
 * states the `extension` that it is to be recovered with, which may be empty.
 */
export function reserveTemporary(folder: string, extension?: string): Temporary {
  const { machine, pid } = thisProcess(), lock = pid ? undefined : lockFolder(folder, "shared");
  const owner = `${pid || lock ? machine : UNKNOWN}-${pid}`;
  const ending = extension === undefined ? ".tmp" : `${extension}.keep`;
  const name = `.flacstream-${owner}-${Math.random().toString(36).slice(2)}${ending}`;
  return { name, path: folder + name, release: () => lock?.close() };
}

function lockFolder(folder: string, kind: "shared" | "exclusive"): Deno.FsFile | undefined {
  let file: Deno.FsFile | undefined;
  try {
    file = Deno.openSync(folder || ".");
    if (file.tryLockSync(kind === "exclusive")) return file;
  } catch {
    // Not every system opens or locks a folder.
  }
  file?.close();
}

/** Whether the process that reserved `name` in `folder` has ended, or undefined if none can tell. */
export function hasEnded(name: string, folder: string): boolean | undefined {
  const [, machine, pid] = NAME.exec(name) ?? [];
  if (machine === UNKNOWN || machine !== thisProcess().machine) return undefined;
  if (pid === "0") {
    const lock = lockFolder(folder, "exclusive");
    lock?.close();
    return lock && true;
  }
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return hasCode(error, "ESRCH");
  }
}

export interface ClearOptions {
  files: Files;
  /** Hears of the visible path that is given to an only copy. Without it, those stay hidden. */
  onRecovered?(path: string): void;
}

/** One look at a folder is enough for all of its outputs. A server forgets them now and then. */
const cleared = new Set<string>();
const MOST_CLEARED = 10_000;

/** Clears `folder`, which is empty or ends in a separator, of what killed processes left. */
export async function clearLeftovers(folder: string, options: ClearOptions): Promise<void> {
  if (cleared.has(folder)) return;
  if (cleared.size === MOST_CLEARED) cleared.clear();
  cleared.add(folder);
  for (const name of await options.files.list(folder || ".").catch(() => [])) {
    if (!NAME.test(name) && !LOCK_NAME.test(name)) continue;
    // What cannot be cleared is another user's, or another run has been quicker.
    await clear({ folder, name }, options).catch(() => {});
  }
}

async function clear(
  { folder, name }: { folder: string; name: string },
  { files, onRecovered }: ClearOptions,
): Promise<void> {
  const path = folder + name, stats = await files.lstat(path);
  if (stats.isSymbolicLink()) return;
  const isQuiet = Date.now() - Math.max(stats.mtimeMs, stats.ctimeMs) > QUIET_MILLISECONDS;
  const isOrphan = (name: string): boolean => hasEnded(name, folder) ?? isQuiet;
  if (LOCK_NAME.test(name)) {
    for (const entry of (await files.list(path)).filter(isOrphan)) {
      files.removeFolderSync(`${path}/${entry}`);
    }
    return files.removeFolderSync(path);
  }
  if (!isOrphan(name)) return;
  const [, , , random, ending, extension = ""] = NAME.exec(name)!;
  const isEmpty = stats.isFile() ? stats.size === 0 : (await files.list(path)).length === 0;
  if (isEmpty || ending === ".tmp") return await fs.rm(path, { recursive: true });
  if (!onRecovered) return;
  const visible = `${folder}recovered-${random}${extension}`;
  await files.rename(path, visible);
  onRecovered(visible);
}
