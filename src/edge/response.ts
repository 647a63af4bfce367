/** What the responses of the handler and of `serveAudio` have in common. */
import type { Answer } from "./streamed_body.ts";

/** workerd ignores a Content-Length header, and states a length only for a stream of its own kind. */
export function withFixedLength({ stream, length }: Answer): ReadableStream<Uint8Array> {
  const { FixedLengthStream } = globalThis as {
    FixedLengthStream?: new (length: number) => TransformStream<Uint8Array, Uint8Array>;
  };
  if (!FixedLengthStream || length === undefined) return stream;
  const { readable, writable } = new FixedLengthStream(length);
  // The client hears of a failure through `readable`.
  stream.pipeTo(writable).catch(() => {});
  return readable;
}

/** RFC 8187 escapes all that could end the value, and the name can be no path. */
export function attachment(filename: string): string {
  const escaped = encodeURIComponent(filename.replace(/[\p{Cc}/\\]/gu, "_"))
    .replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `attachment; filename*=UTF-8''${escaped}`;
}
