/** The standard streams as `flacstream` sees them: each may be a screen, a pipe or a file. */
import { syncFs } from "../../fs/builtins.ts";
import type { FileStats, Handle } from "../../fs/files.ts";
import { processScreens, type Screens } from "../shared/screen.ts";
import type { Terminal } from "../shared/terminal.ts";

/** A terminal, with what only a real process can tell about it. */
export interface Console extends Terminal, Screens {
  /** The descriptors of standard input and output, through which a redirected file is reached. */
  descriptors?: { input: number; output: number };
}

/** The console of this process. */
export function processConsole(terminal: Terminal): Console {
  return Object.assign(processScreens(), terminal, { descriptors: { input: 0, output: 1 } });
}

/** Describes what a descriptor is open on, if that is a regular file. */
export function regularFileAt(descriptor: number | undefined): FileStats | undefined {
  try {
    const stats = descriptor === undefined ? undefined : syncFs.fstatSync(descriptor);
    return stats?.isFile() ? stats : undefined;
  } catch {
    return undefined; // Windows describes no console or pipe.
  }
}

/** The file that a shell opened for us. Node makes no FileHandle of a descriptor. */
export function descriptorFile(
  descriptor: number,
): Pick<Handle, "read" | "write" | "stat" | "sync"> {
  const calling = <Result>(
    call: (done: (error: Error | null, result: Result) => void) => void,
  ): Promise<Result> =>
    new Promise((resolve, reject) => call((error, n) => error ? reject(error) : resolve(n)));
  return {
    read: async (...args) => ({
      bytesRead: await calling<number>((done) => syncFs.read(descriptor, ...args, done)),
    }),
    write: async (
      bytes: Uint8Array,
      offset?: number,
      length?: number,
      position?: number | null,
    ) => ({
      bytesWritten: await calling<number>((done) =>
        syncFs.write(descriptor, bytes, offset, length, position, done)
      ),
    }),
    stat: () => calling<FileStats>((done) => syncFs.fstat(descriptor, done)),
    sync: () => calling<void>((done) => syncFs.fsync(descriptor, done)),
  };
}
