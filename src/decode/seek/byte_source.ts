/** Any resource that `openFlac` takes, behind one interface. */
export interface ByteSource {
  /** `Infinity` if a server does not tell. */
  readonly size: number;
  /** False if every read has to pass over all that lies before it. */
  readonly seekable: boolean;
  /** The bytes from `start` to `end`, or to the end of the resource. One call is one request. */
  read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array>;
}

/** The first read: enough for the metadata and first frames of most files. */
export const HEAD_BYTES = 1 << 16;

/** Reads onward from `start`, asking for `length` bytes at first and for more if they run out. */
export async function* readOnward(
  source: ByteSource,
  { start, length, signal }: { start: number; length: number; signal: AbortSignal },
): AsyncGenerator<Uint8Array> {
  let next = Math.max(HEAD_BYTES, length / 4);
  while (start < source.size) {
    const end = start + Math.ceil(length);
    yield* source.read(start, end, signal);
    [start, length, next] = [end, next, next * 2];
  }
}

/** Serves what it can from `head`, the bytes at the start of `source`. */
export function withHead(source: ByteSource, head: Uint8Array): ByteSource {
  // Only the end of the resource makes a head short.
  const size = head.length < HEAD_BYTES ? head.length : source.size;
  return {
    size,
    seekable: source.seekable || size <= HEAD_BYTES,
    async *read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
      signal.throwIfAborted();
      if (start < head.length) yield head.subarray(start, end);
      start = Math.max(start, head.length);
      if (start < Math.min(end, size)) yield* source.read(start, end, signal);
    },
  };
}
