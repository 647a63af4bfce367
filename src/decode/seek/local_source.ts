import type { RandomAccessInput } from "../../container/foreign/read_foreign_metadata.ts";
import { integerIn, isBytes, show } from "../../format/arguments.ts";
import { FlacError } from "../../format/error.ts";
import type { DenoFile, NodeFile } from "../../streams/file_sink.ts";
import type { ByteSource } from "./byte_source.ts";

/** A resource that is read without HTTP. A file is left open, and a `Deno.FsFile`'s position moves. */
export type LocalSource =
  | Uint8Array
  | Blob
  | DenoFile & { read(bytes: Uint8Array): Promise<number | null> }
  | NodeFile
  | RandomAccessInput;

type OpenFile = Extract<LocalSource, { stat: unknown }>;

const PIECE_BYTES = 1 << 20;
const SEEK_START = 0;

/** Each Deno file's latest read. It has one position, so a seek and its read must not be parted. */
let turns: WeakMap<OpenFile, Promise<unknown>> | undefined;

export async function openLocalSource(source: LocalSource): Promise<ByteSource> {
  const input = await randomAccessOf(source);
  const { size } = input;
  integerIn(0)(size, "The source's size");
  return {
    size,
    seekable: true,
    async *read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
      end = Math.min(end, size);
      while (start < end) {
        signal.throwIfAborted();
        const length = Math.min(PIECE_BYTES, end - start);
        const bytes = await input.read(start, length);
        isBytes(bytes, "What the source reads");
        if (bytes.length === 0) throw changed(start);
        yield bytes.subarray(0, length);
        start += Math.min(bytes.length, length);
      }
    },
  };
}

function randomAccessOf(source: LocalSource): RandomAccessInput | Promise<RandomAccessInput> {
  if (source instanceof Uint8Array) {
    return { size: source.length, read: (at, length) => source.subarray(at, at + length) };
  }
  if (typeof source === "object" && source !== null) {
    if ("stat" in source && "read" in source) return openFile(source);
    if ("read" in source) return source;
    if ("slice" in source && "size" in source) {
      return {
        size: source.size,
        read: async (at, length) =>
          new Uint8Array(await source.slice(at, at + length).arrayBuffer()),
      };
    }
  }
  throw new TypeError(
    `The source must be a URL, Blob, Uint8Array, open file or RandomAccessInput, not ${
      show(source)
    }`,
  );
}

async function openFile(file: OpenFile): Promise<RandomAccessInput> {
  const stat = await file.stat();
  if (!(typeof stat.isFile === "function" ? stat.isFile() : stat.isFile)) {
    throw new TypeError("The source is not a regular file: use FlacDecoderStream to read a pipe");
  }
  const version = ({ size, mtime }: { size: number; mtime?: Date | null }): string =>
    `${size} ${mtime?.getTime()}`;
  return {
    size: stat.size,
    async read(position: number, length: number): Promise<Uint8Array> {
      const bytes = new Uint8Array(length);
      const count = await readAt(file, { bytes, position });
      if (version(await file.stat()) !== version(stat)) throw changed(position);
      return bytes.subarray(0, count);
    },
  };
}

async function readAt(
  file: OpenFile,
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

function changed(offset: number): FlacError {
  const message = `The source changed before byte ${offset} was read: open it again`;
  return new FlacError("source_changed", message, { offset });
}
