import { type DenoFile, isRegular, type NodeFile, SEEK_CURRENT, SEEK_START } from "./open_file.ts";
import type { OpenSink } from "./seekable_sink.ts";

/** Writes from the file's position on, and leaves the file open. */
export function openFileSink(file: DenoFile | NodeFile): OpenSink {
  let regular: boolean | undefined;
  let sizeBefore = 0;
  let appending: boolean | undefined;
  let written = 0;
  let start: number | undefined;
  let latest: Promise<void> | undefined;

  const write = async (bytes: Uint8Array): Promise<void> => {
    written += bytes.length;
    if (regular && appending === undefined && bytes.length >= 2) {
      appending = await writeProbe(file, bytes);
      bytes = bytes.subarray(appending ? 2 : 1);
    }
    await writeAll(file, bytes);
  };

  return {
    keepsNothing: true,
    async canPatch(): Promise<boolean> {
      if (regular === undefined) {
        const stat = await file.stat();
        regular = isRegular(stat);
        sizeBefore = stat.size;
      }
      if (!regular || appending) return false;
      if (written === 0) return true;
      const end = await positionOf(file, sizeBefore);
      if (end !== undefined) start = end - written;
      return end !== undefined;
    },
    write: (bytes) => latest = write(bytes),
    patch: (bytes, position) => latest = writeAll(file, bytes, start! + position),
    close(): void {},
    // The owner may close the file next, so a write is waited for; but one to a pipe may never end.
    abort: () => regular ? latest : undefined,
  };
}

/**
 * Finds out whether the file was opened for appending, where a positioned write lands at the end.
 * No runtime tells, so the second byte is aimed at the place of the first: if it misses, it is just
 * where it belongs. Leaves two bytes written if so, and otherwise one.
 */
async function writeProbe(file: DenoFile | NodeFile, bytes: Uint8Array): Promise<boolean> {
  const { size } = await file.stat();
  await writeAll(file, bytes.subarray(0, 1));
  if ((await file.stat()).size !== size + 1) return false;
  await writeAll(file, bytes.subarray(1, 2), size);
  if ((await file.stat()).size > size + 1) return true;
  await writeAll(file, bytes.subarray(0, 1), size);
  return false;
}

/** Writes at the file's position or, without moving that, at `position`. */
async function writeAll(
  file: DenoFile | NodeFile,
  bytes: Uint8Array,
  position?: number,
): Promise<void> {
  if ("seek" in file && position !== undefined) {
    const before = await file.seek(0, SEEK_CURRENT);
    await file.seek(position, SEEK_START);
    await writeAll(file, bytes);
    await file.seek(before, SEEK_START);
    return;
  }
  for (let at = 0; at < bytes.length;) {
    const where = position === undefined ? null : position + at;
    const count = "seek" in file
      ? await file.write(bytes.subarray(at))
      : (await file.write(bytes, at, bytes.length - at, where)).bytesWritten;
    if (!(count > 0)) throw new Error("Cannot write the output: the file takes no more bytes");
    at += count;
  }
}

/** The position of a file that has been written to, if it can be found. */
async function positionOf(
  file: DenoFile | NodeFile,
  sizeBefore: number,
): Promise<number | undefined> {
  if ("seek" in file) return await file.seek(0, SEEK_CURRENT);
  // Node cannot report a position. If the file grew, the position is its end. Otherwise it is the
  // end less the bytes that can still be read.
  let { size: position } = await file.stat();
  if (position > sizeBefore) return position;
  const scratch = new Uint8Array(1 << 16);
  try {
    while (true) {
      const { bytesRead } = await file.read(scratch, 0, scratch.length, null);
      if (bytesRead === 0) return position;
      position -= bytesRead;
    }
  } catch {
    return undefined; // It is open for writing only.
  }
}
