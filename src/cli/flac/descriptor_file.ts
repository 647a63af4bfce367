import fs, { type Stats } from "node:fs";
import { promisify } from "node:util";
import type { NodeFile } from "../../streams/file_sink.ts";

/** Describes what a descriptor is open on, if that is a regular file. */
export function regularFileAt(descriptor: number | undefined): Stats | undefined {
  try {
    const stats = descriptor === undefined ? undefined : fs.fstatSync(descriptor);
    return stats?.isFile() ? stats : undefined;
  } catch {
    return undefined; // Windows describes no console or pipe.
  }
}

/** The file that a shell opened for us. Node makes no FileHandle of a descriptor. */
export function descriptorFile(descriptor: number): NodeFile & { sync(): Promise<void> } {
  const counting = (
    call: (done: (error: Error | null, count: number) => void) => void,
  ): Promise<number> =>
    new Promise((resolve, reject) => call((error, n) => error ? reject(error) : resolve(n)));
  return {
    read: async (...args) => ({
      bytesRead: await counting((done) => fs.read(descriptor, ...args, done)),
    }),
    write: async (...args) => ({
      bytesWritten: await counting((done) => fs.write(descriptor, ...args, done)),
    }),
    stat: () => promisify(fs.fstat)(descriptor),
    sync: () => promisify(fs.fsync)(descriptor),
  };
}
