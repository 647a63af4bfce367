import { isInstance, show, unwrapBuffer } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";

/**
 * Where input can come from. A Node `Readable` is an async iterable, and is destroyed when the work
 * stops early. A `Response` must have a status of 2xx. `null` is refused, and is here only so that
 * `response.body` can be passed as it is.
 */
export type Source =
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | ArrayBuffer>
  | Response
  | Blob
  | Uint8Array
  | ArrayBuffer
  | null;

/** Any kind of source, as a stream. */
export interface OpenSource {
  stream: ReadableStream<Uint8Array>;
  /** The number of bytes to come, where that is known. */
  size?: number;
  /** Why the stream is not worth reading. */
  error?: FlacError;
}

/** Makes a stream of `source`, without locking it. */
export function openSource(given: Source): OpenSource {
  const source = unwrapBuffer(given);
  if (isInstance(source, Uint8Array)) return { stream: streamOf(source), size: source.length };
  if (typeof source === "object" && source !== null) {
    if ("getReader" in source) return { stream: source as ReadableStream<Uint8Array> };
    if ("size" in source && ("stream" in source || "slice" in source)) {
      return { stream: source.stream?.() ?? streamFrom(wholeOf(source)), size: source.size };
    }
    if ("ok" in source && "body" in source) return openResponse(source);
    if (Symbol.asyncIterator in source) return { stream: streamFrom(source) };
  }
  throw new TypeError(
    source === null
      ? "The source is null: the request or response has no body"
      : "The source must be a ReadableStream, Response, Blob, Uint8Array, ArrayBuffer or async " +
        `iterable, not ${show(source)}`,
  );
}

/** The bytes of a Blob. jsdom's has no method that gives them. */
export async function bytesOfBlob(blob: Blob): Promise<Uint8Array> {
  const buffer = blob.arrayBuffer?.() ?? new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as ArrayBuffer);
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
  return new Uint8Array(await buffer);
}

async function* wholeOf(blob: Blob): AsyncGenerator<Uint8Array> {
  yield await bytesOfBlob(blob);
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

/** What a Node `Readable` has besides its iterator. */
interface NodeReadable {
  on?(event: "error", listener: () => void): unknown;
  destroy?(): unknown;
}

/** Asks for a chunk only when the last has been used, so the iterable may reuse its buffer. */
export function streamFrom(
  source: AsyncIterable<Uint8Array | ArrayBuffer> & NodeReadable,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const chunks = source[Symbol.asyncIterator]();
  // An error before the first read would end the process. The iterator reports it all the same.
  if (source.destroy) source.on?.("error", () => {});
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(unwrapBuffer(value) as Uint8Array<ArrayBuffer>);
    },
    async cancel(): Promise<void> {
      // Its iterator would do this only if it had been started, and after the read in progress.
      source.destroy?.();
      await chunks.return?.();
    },
  }, { highWaterMark: 0 });
}

function streamOf(bytes: Uint8Array): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller): void {
      controller.enqueue(bytes);
      controller.close();
    },
  });
}
