import { show } from "../format/arguments.ts";
import { type DenoFile, type NodeFile, openFileSink } from "./file_sink.ts";

/**
 * A destination of your own that can go back and overwrite what it was given. Calls come one at a
 * time, each after the last has settled, except that `abort` may interrupt another.
 *
 * @example
 * ```ts
 * import { encodeTo, type SeekableSink } from "@flacstream/flacstream";
 *
 * const file = new Uint8Array(65536);
 * let length = 0;
 * const sink: SeekableSink = {
 *   write(bytes) {
 *     file.set(bytes, length);
 *     length += bytes.length;
 *   },
 *   patch: (bytes, position) => file.set(bytes, position),
 * };
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * await encodeTo(new Uint8Array(16000), sink, { format });
 * ```
 */
export interface SeekableSink {
  /** Appends all of `bytes`, which are the sink's to keep. */
  write(bytes: Uint8Array): void | Promise<void>;
  /** Overwrites bytes that were written, after the last `write`. The first one written is at 0. */
  patch(bytes: Uint8Array, position: number): void | Promise<void>;
  /** Called last, when all has gone well. */
  close?(): void | Promise<void>;
  /** Called last after any failure, that of `close` included. */
  abort?(reason: unknown): void | Promise<void>;
}

/**
 * Where output can go.
 *
 * | Sink                              | Patched                       | At the end        |
 * | --------------------------------- | ----------------------------- | ----------------- |
 * | `WritableStream`                  | never                         | closed or aborted |
 * | `FileSystemWritableFileStream`    | yes; it is written from 0     | closed or aborted |
 * | `Deno.FsFile`, Node `FileHandle`  | unless a pipe, or appended to | left open         |
 * | {@linkcode SeekableSink}          | yes                           | closed or aborted |
 */
export type Sink = WritableStream<Uint8Array> | DenoFile | NodeFile | SeekableSink;

/** Any kind of sink, behind one interface. */
export interface OpenSink extends Required<SeekableSink> {
  /** Whether `patch` will work. For a file, a yes is certain only after the last write. */
  canPatch(): boolean | Promise<boolean>;
}

type Methods = Partial<Record<"write" | "patch" | "stat" | "seek" | "getWriter", unknown>>;

/** Takes hold of `sink`. `onError` hears of a stream that fails between two writes. */
export function openSink(sink: Sink, onError: (reason: unknown) => void): OpenSink {
  const has = (name: keyof Methods): boolean => typeof (sink as Methods)?.[name] === "function";
  if (has("write") && has("patch")) return openSeekable(sink as SeekableSink);
  if (has("write") && has("stat")) return openFileSink(sink as DenoFile | NodeFile);
  if (has("getWriter")) return openStream(sink as WritableStream, { seeks: has("seek"), onError });
  throw new TypeError(
    `The sink must be a WritableStream, an open file or a SeekableSink, not ${show(sink)}`,
  );
}

function openSeekable(sink: SeekableSink): OpenSink {
  return {
    canPatch: () => true,
    write: (bytes) => sink.write(bytes),
    patch: (bytes, position) => sink.patch(bytes, position),
    close: () => sink.close?.(),
    abort: (reason) => sink.abort?.(reason),
  };
}

function openStream(
  stream: WritableStream,
  { seeks, onError }: { seeks: boolean; onError: (reason: unknown) => void },
): OpenSink {
  const writer = stream.getWriter();
  let written = 0;
  let busy = false;
  let released = false;
  writer.closed.catch((reason) => released || onError(reason));

  const track = async (step: Promise<void>): Promise<void> => {
    busy = true;
    await step;
    busy = false;
  };
  const release = (): void => {
    released = true;
    writer.releaseLock();
  };
  const patch = (data: Uint8Array, position: number): Promise<void> =>
    track(writer.write({ type: "write", position, data }));

  return {
    canPatch: () => seeks,
    write(bytes: Uint8Array): Promise<void> {
      if (!seeks) return track(writer.write(bytes));
      // A file stream does not tell its position, so the only way to know it is to state it.
      written += bytes.length;
      return patch(bytes, written - bytes.length);
    },
    patch,
    close: () => track(writer.close()).then(release),
    async abort(reason: unknown): Promise<void> {
      const aborted = writer.abort(reason).catch(() => {});
      // An abort waits for the write in progress, which a stalled stream may never finish.
      if (!busy) await aborted;
      release();
    },
  };
}
