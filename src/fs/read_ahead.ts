/** Reading a file from end to end through two buffers. */
import type { NodeFile } from "../streams/open_file.ts";

/** The next bytes, or undefined at the end. They are valid until the next call. */
export type ReadChunk = () => Promise<Uint8Array | undefined>;

export const CHUNK_BYTES = 1 << 19;
/** Enough for most headers, which their readers copy. */
const FIRST_CHUNK_BYTES = 1 << 16;

/**
 * Keeps one read in progress, so that the disk works while the last chunk is coded. A file's
 * `size` keeps the buffers of a short one short, and need not be right.
 */
export function readingAhead(
  file: NodeFile,
  { name, size = Infinity }: { name: string; size?: number },
): ReadChunk {
  const rest = Math.min(CHUNK_BYTES, Math.max(size - FIRST_CHUNK_BYTES, FIRST_CHUNK_BYTES));
  const buffers = [rest, size > FIRST_CHUNK_BYTES + rest ? rest : FIRST_CHUNK_BYTES]
    .map((length) => new Uint8Array(length));
  const start = (length?: number): Promise<Uint8Array | undefined> =>
    readChunk(file, { name, buffer: buffers.reverse()[0].subarray(0, length) });
  let next: Promise<Uint8Array | undefined> | undefined;
  return async () => {
    const chunk = await (next ??= start(FIRST_CHUNK_BYTES));
    // Its failure matters only if someone comes back for it.
    if (chunk) (next = start()).catch(() => {});
    return chunk;
  };
}

/**
 * As much of a stream as `pump` and `chunksOf` use, which is its reader: a runtime takes 5 ms to
 * load its real ones. The chunks are on loan, and it is for the owner of `read` to close the file.
 */
export function lendingStream(read: ReadChunk): ReadableStream<Uint8Array> {
  const reader: ReadableStreamDefaultReader<Uint8Array> = {
    read: () => read().then((value) => value ? { done: false, value } : { done: true, value }),
    cancel: () => Promise.resolve(),
    closed: new Promise(() => {}),
    releaseLock(): void {},
  };
  return { getReader: () => reader } as ReadableStream<Uint8Array>;
}

export async function readChunk(
  file: NodeFile,
  { name, buffer }: { name: string; buffer: Uint8Array },
): Promise<Uint8Array | undefined> {
  try {
    const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
    return bytesRead > 0 ? buffer.subarray(0, bytesRead) : undefined;
  } catch (error) {
    // A system error without a path is taken to be about the output.
    throw Object.assign(error as Error, { path: name });
  }
}
