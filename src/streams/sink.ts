import { show } from "../format/arguments.ts";
import {
  type AccessHandle,
  openAccessHandleSink,
  type SyncAccessHandle,
} from "./access_handle_sink.ts";
import { deferred } from "./deferred.ts";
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
 * | `FileSystemSyncAccessHandle`      | yes; its file is replaced     | left open         |
 * | `Deno.FsFile`, Node `FileHandle`  | unless a pipe, or appended to | left open         |
 * | Node `Writable`                   | never                         | ended or destroyed |
 * | {@linkcode SeekableSink}          | yes                           | closed or aborted |
 */
export type Sink =
  | WritableStream<Uint8Array>
  | OpenFile
  | SyncAccessHandle
  | SeekableSink
  | NodeWritable;

/** What marks a Node `Writable`, such as a file's write stream or a server's response. */
export interface NodeWritable {
  /** Ends the stream. Standard output and standard error are left open. */
  end(): unknown;
  /** Ends it after a failure. */
  destroy(error?: Error): unknown;
  /** Adds a listener. */
  on(event: "error" | "finish" | "close", listener: (error: Error) => void): unknown;
}

type Methods = Partial<
  Record<"write" | "patch" | "stat" | "getSize" | "seek" | "getWriter" | "end", unknown>
>;

/** Takes hold of `sink`. `onError` hears of a stream that fails between two writes. */
export function openSink(sink: Sink, onError: (reason: unknown) => void): OpenSink {
  const has = (name: keyof Methods): boolean => typeof (sink as Methods)?.[name] === "function";
  if (has("write") && has("patch")) return openSeekable(sink as SeekableSink);
  if (has("write") && has("stat")) return openFileSink(sink as DenoFile | NodeFile);
  if (has("write") && has("getSize")) return openAccessHandleSink(sink as AccessHandle);
  if (has("getWriter")) return openStream(sink as WritableStream, { seeks: has("seek"), onError });
  if (has("write") && has("end")) return openWritable(sink as Writable, onError);
  throw new TypeError(
    `The sink must be a WritableStream, a Node Writable, an open file or a SeekableSink, not ${
      show(sink)
    }`,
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

/** With `write` in the public type, a `SeekableSink` written in place would lose its types. */
interface Writable extends NodeWritable {
  fd?: unknown;
  errored?: unknown;
  write(bytes: Uint8Array, callback: (error?: Error | null) => void): unknown;
}

function openWritable(stream: Writable, onError: (reason: unknown) => void): OpenSink {
  const isStandard = stream.fd === 1 || stream.fd === 2;
  const finished = deferred<void>();
  // The listener stays, since an error that nobody hears ends the process.
  stream.on("error", finished.reject);
  stream.on("finish", () => finished.resolve());
  stream.on("close", () => finished.reject(new Error("The sink was closed before its end")));
  // One that has failed and was not destroyed would never answer a write.
  if (stream.errored) finished.reject(stream.errored);
  finished.promise.catch(onError);
  return {
    canPatch: () => false,
    write: (bytes) =>
      new Promise((resolve, reject) => {
        stream.write(bytes, (error) => error ? reject(error) : resolve());
      }),
    patch(): void {},
    close: () => isStandard ? undefined : (stream.end(), finished.promise),
    abort: (reason) => void (isStandard || stream.destroy(reason as Error)),
  };
}
