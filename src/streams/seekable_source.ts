import { isInstance, show, unwrapBuffer } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { ByteQueue, type Parser } from "./byte_queue.ts";
import { type DenoFile, isRegular, type NodeFile, type OpenFile, SEEK_START } from "./open_file.ts";
import { bytesOfBlob } from "./source.ts";

/** A source of your own, whose bytes can be read in any order. */
export interface SeekableSource {
  /** The count of bytes. */
  readonly size: number;
  /** Changes with the content. `serveAudio` and the ranges tell one version from another by it. */
  readonly etag?: string;
  /** The `length` bytes at `position`. No read goes past `size`. */
  read(position: number, length: number): Uint8Array | Promise<Uint8Array>;
}

/** What gives random access without HTTP. A file is left open, and a `Deno.FsFile`'s position moves. */
export type LocalSource = Uint8Array | ArrayBuffer | Blob | OpenFile | SeekableSource;

/** Each Deno file's latest read. It has one position, so a seek and its read must not be parted. */
let turns: WeakMap<DenoFile, Promise<unknown>> | undefined;

/** Whether `source` can seek. A Node `Readable` has a `read` too, and may have a `size`. */
export function isLocalSource(source: unknown): source is LocalSource {
  const has = (name: PropertyKey): boolean => name in Object(source);
  if (typeof source !== "object" || has(Symbol.asyncIterator)) return false;
  return has("slice") || has("read") && (has("stat") || has("size"));
}

/** Any local source, behind one interface. */
export function seekableSource(given: LocalSource): SeekableSource | Promise<SeekableSource> {
  const source = unwrapBuffer(given);
  if (isInstance(source, Uint8Array)) {
    return { size: source.length, read: (at, length) => source.subarray(at, at + length) };
  }
  if (typeof source === "object" && source !== null) {
    if ("stat" in source && "read" in source) return fileSource(source as DenoFile | NodeFile);
    if ("read" in source) return source;
    if ("slice" in source && "size" in source) {
      return {
        size: source.size,
        read: (at, length) => bytesOfBlob(source.slice(at, at + length)),
      };
    }
  }
  throw new TypeError(
    "The source must be a Blob, Uint8Array, ArrayBuffer, open file, SeekableSource or, for " +
      `openFlac, a URL, not ${show(source)}`,
  );
}

const LEAST_READ = 1 << 12;

/** Runs a parser over `source` from `start`, and gives its events. What it skips is not read. */
export async function* parseSeeking<Event>(
  source: SeekableSource,
  parse: (input: ByteQueue) => Parser<void, Event>,
  { start = 0 }: { start?: number } = {},
): AsyncGenerator<Event> {
  const input = new ByteQueue(start);
  for (const event of parse(input)) {
    input.release();
    if (event !== undefined) {
      yield event;
      continue;
    }
    const at = input.jump(source.size);
    const length = Math.min(LEAST_READ + input.length, source.size - at);
    if (length <= 0) input.end();
    else input.push((await source.read(at, length)).subarray(0, length));
    if (length > 0 && input.position + input.length === at) throw sourceChanged("source", at);
  }
}

async function fileSource(file: DenoFile | NodeFile): Promise<SeekableSource> {
  const stat = await file.stat();
  if (!isRegular(stat)) {
    throw new TypeError(
      "The source is not a regular file: give a pipe as a stream, to a call that takes one",
    );
  }
  const version = ({ size, mtime }: { size: number; mtime?: Date | null }): string =>
    `${size} ${mtime?.getTime()}`;
  return {
    size: stat.size,
    async read(position: number, length: number): Promise<Uint8Array> {
      const bytes = new Uint8Array(length);
      const count = await readAt(file, { bytes, position });
      if (version(await file.stat()) !== version(stat)) throw sourceChanged("file", position);
      return bytes.subarray(0, count);
    },
  };
}

async function readAt(
  file: DenoFile | NodeFile,
  { bytes, position }: { bytes: Uint8Array; position: number },
): Promise<number> {
  if (!("seek" in file)) return (await file.read(bytes, 0, bytes.length, position)).bytesRead;
  const read = async (): Promise<number> => {
    await file.seek(position, SEEK_START);
    return await file.read(bytes) ?? 0;
  };
  turns ??= new WeakMap();
  const turn = turns.get(file)?.then(read, read) ?? read();
  turns.set(file, turn);
  return await turn;
}

/** The error for a source that is not as it was when it was opened. `what` names it: "file". */
export function sourceChanged(what: string, offset: number): FlacError {
  const message = `The ${what} changed before byte ${offset} was read: open it again`;
  return new FlacError("source_changed", message, { offset });
}
