import { show } from "../format/arguments.ts";
import { openFileSink } from "./file_sink.ts";
import type { DenoFile, NodeFile, OpenFile } from "./open_file.ts";
import type { OpenSink, SeekableSink } from "./seekable_sink.ts";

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
export type Sink = WritableStream<Uint8Array> | OpenFile | SeekableSink;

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
