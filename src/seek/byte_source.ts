/** Bytes at any position of a resource, and the ways in which a seek reads them. */
import { integerIn, isBytes } from "../format/arguments.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { concat } from "../streams/bytes.ts";
import { ParserCore } from "../streams/core.ts";
import { type LocalSource, seekableSource, sourceChanged } from "../streams/seekable_source.ts";

/** Any resource that `openFlac` takes, behind one interface. */
export interface ByteSource {
  /** `Infinity` if a server does not tell. */
  readonly size: number;
  /** False if every read has to pass over all that lies before it. */
  readonly seekable: boolean;
  /** What changes with its content, such as an ETag or a time, if it has that. */
  readonly version?: string;
  /** The bytes from `start` to `end`, or to the end of the resource. One call is one request. */
  read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array>;
}

/** The first read: enough for the metadata and first frames of most files. */
export const HEAD_BYTES = 1 << 16;

/** The `length` bytes at `start`, in one request: fewer at the end of the resource. */
export async function readAt(
  source: ByteSource,
  { start, length, signal }: { start: number; length: number; signal: AbortSignal },
): Promise<Uint8Array> {
  const pieces = [];
  for await (const piece of source.read(start, start + length, signal)) pieces.push(piece);
  return concat(pieces);
}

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
  // A head shorter than HEAD_BYTES is the whole resource.
  const size = head.length < HEAD_BYTES ? head.length : source.size;
  return {
    size,
    version: source.version,
    seekable: source.seekable || size <= HEAD_BYTES,
    async *read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
      signal.throwIfAborted();
      if (start < head.length) yield head.subarray(start, end);
      start = Math.max(start, head.length);
      if (start < Math.min(end, size)) yield* source.read(start, end, signal);
    },
  };
}

/** Reads a source in pieces, and holds what it gives to its stated size. */
export async function openLocalSource(
  source: LocalSource,
  pieceBytes: number = 1 << 20,
): Promise<ByteSource> {
  const input = await seekableSource(source);
  const { size } = input;
  integerIn(0)(size, "The source's size");
  return {
    size,
    seekable: true,
    async *read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
      end = Math.min(end, size);
      while (start < end) {
        signal.throwIfAborted();
        const length = Math.min(pieceBytes, end - start);
        const bytes = await input.read(start, length);
        isBytes(bytes, "What the source reads");
        if (bytes.length === 0) throw sourceChanged("source", start);
        yield bytes.subarray(0, length);
        start += Math.min(bytes.length, length);
      }
    },
  };
}

/** A source's own `etag`, or a file's time of modification, or else "". */
export async function etagOf(source: LocalSource): Promise<string> {
  if ("etag" in source) return source.etag ?? "";
  if (!("stat" in source)) return "";
  // On Bun every Blob has a `stat`, which gives nothing for one in memory.
  const stats = await source.stat() as { mtime?: Date | null } | undefined;
  return stats?.mtime?.toISOString() ?? "";
}

/** Runs a parser from `start`, and reads little more than it needs, or than a first `length`. */
export async function parseAt<Result>(
  parse: (input: ByteQueue) => Parser<Result>,
  reading: { source: ByteSource; start: number; signal: AbortSignal; length?: number },
): Promise<Result> {
  const { source, start, signal, length = source.seekable ? HEAD_BYTES : Infinity } = reading;
  const core = new ParserCore<never, Result>(parse, start);
  for await (const chunk of readOnward(source, { start, length, signal })) {
    for (const _ of core.push(chunk));
    if (core.outcome) break;
  }
  for (const _ of core.finish());
  return core.outcome!.value;
}
