import { show } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";

/**
 * Where input can come from. `null` is refused, and is here only so that `response.body` can be
 * passed as it is. A `Response` must have a status of 2xx.
 */
export type Source = ReadableStream<Uint8Array> | Response | Blob | Uint8Array | null;

/** Any kind of source, as a stream. */
interface OpenSource {
  stream: ReadableStream<Uint8Array>;
  /** The number of bytes to come, where that is known. */
  size?: number;
  /** Why the stream is not worth reading. */
  error?: FlacError;
}

/** Makes a stream of `source`, without locking it. */
export function openSource(source: Source): OpenSource {
  if (source instanceof Uint8Array) return { stream: streamOf(source), size: source.length };
  if (typeof source === "object" && source !== null) {
    if ("getReader" in source) return { stream: source };
    if ("stream" in source && "size" in source) {
      return { stream: source.stream(), size: source.size };
    }
    if ("ok" in source && "body" in source) return openResponse(source);
  }
  throw new TypeError(
    source === null
      ? "The source is null: the request or response has no body"
      : `The source must be a ReadableStream, Response, Blob or Uint8Array, not ${show(source)}`,
  );
}

function openResponse({ body, headers, ok, status, type }: Response): OpenSource {
  const stream = body ?? streamOf(new Uint8Array(0));
  if (!ok) {
    const message = `The server answered with status ${status} instead of audio: check the request`;
    return { stream, error: new FlacError("http_error", message) };
  }
  // Across origins, browsers hide Content-Encoding.
  return { stream, size: type === "cors" ? undefined : contentLength(headers) };
}

/** The size of a body, unless it is not stated or is that of compressed bytes. */
export function contentLength(headers: Headers): number | undefined {
  const length = headers.get("content-length") ?? "";
  return !headers.has("content-encoding") && /^\d{1,15}$/.test(length) ? Number(length) : undefined;
}

function streamOf(bytes: Uint8Array): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller): void {
      controller.enqueue(bytes);
      controller.close();
    },
  });
}
