import type { FileHandle } from "node:fs/promises";
import { fs } from "./builtins.ts";

const CHUNK_BYTES = 1 << 18;

/**
 * The bytes of a file, which is opened at the first read and closed at the end, on a failure or on
 * a cancel. It may be a pipe. An open `file` is read from its start up to `end`, and left open.
 */
export function fileStream(
  file: string | FileHandle,
  end: number = Infinity,
): ReadableStream<Uint8Array> {
  let opened: Promise<FileHandle> | undefined;
  let position = 0;
  const close = (): Promise<void> | undefined =>
    opened?.then((handle) => handle.close()).catch(() => {});
  return new ReadableStream({
    async pull(controller): Promise<void> {
      try {
        const handle = typeof file === "string" ? await (opened ??= fs.open(file, "r")) : file;
        const chunk = new Uint8Array(Math.min(CHUNK_BYTES, end - position));
        const { bytesRead } = await handle.read(chunk, 0, chunk.length, opened ? null : position);
        position += bytesRead;
        if (bytesRead > 0) return controller.enqueue(chunk.subarray(0, bytesRead));
        await close();
        controller.close();
      } catch (error) {
        await close();
        throw error;
      }
    },
    cancel: close,
  }, { highWaterMark: 0 });
}
