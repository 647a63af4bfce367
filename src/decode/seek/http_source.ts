import { FlacError } from "../../format/error.ts";
import { concat } from "../../streams/bytes.ts";
import { sourceChanged } from "../../streams/seekable_source.ts";
import { contentLength } from "../../streams/source.ts";
import { type ByteSource, HEAD_BYTES, withHead } from "./byte_source.ts";

/** How to make the requests for a URL. */
export interface HttpOptions {
  /** Stands in for the global `fetch`: to sign requests, say, or to send cookies. */
  fetch?: (url: string | URL, init: RequestInit) => Promise<Response>;
  /** Sent with every request. */
  headers?: HeadersInit;
}

/** What tells one state of a resource from another. */
interface Version {
  etag: string | undefined;
  modified: string | undefined;
  size: number | undefined;
}

/** Opens a URL with one request, for its first bytes. */
export async function openHttpSource(
  url: string | URL,
  options: HttpOptions & { signal: AbortSignal },
): Promise<ByteSource> {
  const source = new HttpSource(url, options);
  const head: Uint8Array[] = [];
  for await (const chunk of source.read(0, HEAD_BYTES, options.signal)) head.push(chunk);
  return withHead(source, concat(head));
}

/** Reads by Range requests. Messages leave out the URL, which may hold a secret. */
class HttpSource implements ByteSource {
  readonly #url: string | URL;
  readonly #options: HttpOptions;
  #version: Version | undefined;
  #honoursRange = false;

  constructor(url: string | URL, options: HttpOptions) {
    this.#url = url;
    this.#options = options;
  }

  get size(): number {
    return this.#version?.size ?? Infinity;
  }

  get seekable(): boolean {
    return this.#honoursRange && this.size < Infinity;
  }

  async *read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
    // A server may send less than was asked for.
    while (start < Math.min(end, this.size)) {
      const last = Math.min(end, this.size) - 1;
      const range = `bytes=${start}-${last < Infinity ? last : ""}`;
      const response = await this.#request({ range, signal });
      const reader = response.body?.getReader();
      try {
        if (response.status === 416 && this.size === Infinity) return;
        let at = await this.#accept(response, { start, signal });
        const asked = start;
        while (reader && start < end) {
          const { done, value } = await reader.read();
          if (done) break;
          const wanted = value.subarray(Math.max(0, start - at), end - at);
          at += value.length;
          start += wanted.length;
          // A body that is read to its end leaves the connection fit for the next request.
          if (response.status === 206 && at === last + 1) await reader.read();
          if (wanted.length > 0) yield wanted;
        }
        if (response.status === 200 && this.size === Infinity) return;
        if (start === asked && start < this.size) throw httpError("sent no bytes", start);
      } finally {
        reader?.cancel().catch(() => {});
      }
    }
  }

  /** Without a range, asks for the headers alone. */
  #request({ range, signal }: { range?: string; signal: AbortSignal }): Promise<Response> {
    const headers = new Headers(this.#options.headers);
    if (range) headers.set("range", range);
    // Not called as a method: some runtimes refuse a `fetch` that has another `this`.
    const send = this.#options.fetch ?? fetch;
    return send(this.#url, { method: range ? "GET" : "HEAD", headers, signal });
  }

  /** Checks a response, and returns the position of its first byte. */
  async #accept(
    response: Response,
    { start, signal }: { start: number; signal: AbortSignal },
  ): Promise<number> {
    const { status, headers } = response;
    if (status === 416) throw sourceChanged("resource", start);
    if (status !== 200 && status !== 206) throw httpError(`answered with status ${status}`, start);
    const range = /^bytes (\d+)-\d+\/(\d+)?/i.exec(headers.get("content-range") ?? "");
    const version: Version = {
      etag: headers.get("etag")?.replace(/^W\//, ""),
      modified: headers.get("last-modified") ?? undefined,
      size: status === 200 ? sizeOf(response) : range?.[2] ? Number(range[2]) : undefined,
    };
    if (!this.#version) {
      this.#honoursRange = status === 206;
      // Across origins a browser hides Content-Range, unless the server exposes it.
      if (status === 206 && !range) version.size = sizeOf(await this.#request({ signal }));
      this.#version = version;
    }
    if (differ(this.#version, version)) throw sourceChanged("resource", start);

    const first = status === 200 ? 0 : Number(range?.[1] ?? start);
    if (first > start) throw httpError(`sent the range at byte ${first}`, start);
    return first;
  }
}

function sizeOf({ ok, headers }: Response): number | undefined {
  return ok ? contentLength(headers) : undefined;
}

function differ(a: Version, b: Version): boolean {
  if (a.size !== undefined && b.size !== undefined && a.size !== b.size) return true;
  // Mirrors of one file often agree on its ETag, and not on its date.
  if (a.etag && b.etag) return a.etag !== b.etag;
  return a.modified !== undefined && b.modified !== undefined && a.modified !== b.modified;
}

function httpError(what: string, offset: number): FlacError {
  const message =
    `Asked for the audio at byte ${offset}, the server ${what}: check the URL and the server`;
  return new FlacError("http_error", message, { offset });
}
