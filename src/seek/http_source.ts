import { integerIn, isFunction, type OptionChecks, satisfying } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { concat, equalBytes } from "../streams/bytes.ts";
import { sourceChanged } from "../streams/seekable_source.ts";
import { contentLength } from "../streams/source.ts";
import { type ByteSource, HEAD_BYTES, readAt, withHead } from "./byte_source.ts";
import { backOff, connectionFailed, Setback, statusFailed } from "./retries.ts";

/** How to make the requests for a URL. */
export interface HttpOptions {
  /** Stands in for the global `fetch`: to sign requests, say, or to send cookies. */
  fetch?: (url: string | URL, init: RequestInit) => Promise<Response>;
  /** Sent with every request. */
  headers?: RequestInit["headers"];
  /**
   * How often to try again, from the byte reached, when a connection drops or a server is busy. Any
   * progress starts the count anew. The wait doubles from about 0.2 s, or follows a `Retry-After`
   * of up to a minute. Default: 4.
   */
  retries?: number;
}

export const HTTP_CHECKS: OptionChecks<HttpOptions> = {
  fetch: isFunction,
  headers: satisfying("headers", (value) => typeof value === "object" && value !== null),
  retries: integerIn(0),
};

const DEFAULT_RETRIES = 4;
/** The bytes that are read again and compared after a break, if there is no ETag or date. */
const SEAM_BYTES = 256;
const CONTENT_RANGE = /^bytes (\d+)-\d+\/(\d+)?/i;
const COMPRESSED = /gzip|deflate|br|zstd/i;

/** What tells one state of a resource from another. */
interface Version {
  etag?: string;
  modified?: string;
  size?: number;
}

/** Opens a URL with one request, for its first bytes. */
export async function openHttpSource(
  url: string | URL,
  options: HttpOptions & { signal: AbortSignal },
): Promise<ByteSource> {
  const source = new HttpSource(url, options);
  const { signal } = options;
  return withHead(source, await readAt(source, { start: 0, length: HEAD_BYTES, signal }));
}

/** Reads by Range requests. Messages leave out the URL, which may hold a secret. */
class HttpSource implements ByteSource {
  readonly #url: string | URL;
  readonly #options: HttpOptions;
  #version: Version | undefined;
  #honoursRange = false;
  /** True once the server has compressed a range though it was asked not to. */
  #compressesRanges = false;

  constructor(url: string | URL, options: HttpOptions) {
    this.#url = url;
    this.#options = options;
  }

  get size(): number {
    return this.#version?.size ?? Infinity;
  }

  get version(): string | undefined {
    return this.#version?.etag ?? this.#version?.modified;
  }

  get seekable(): boolean {
    return this.#honoursRange && this.size < Infinity;
  }

  async *read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
    const { retries = DEFAULT_RETRIES } = this.#options;
    /** The last bytes that were given. */
    let seam: Uint8Array = new Uint8Array(0);
    let failures = 0;
    // A server may send less than was asked for.
    while (start < Math.min(end, this.size)) {
      // With no ETag or date, a change is noticed by reading the bytes before the break again.
      const isMarked = this.#version?.etag || this.#version?.modified;
      let repeat = failures > 0 && !isMarked ? seam : seam.subarray(0, 0);
      const asked = start;
      try {
        for await (const chunk of this.#readOnce({ start: start - repeat.length, end, signal })) {
          const count = Math.min(repeat.length, chunk.length), fresh = chunk.subarray(count);
          if (!equalBytes(chunk.subarray(0, count), repeat.subarray(0, count))) {
            throw sourceChanged("resource", start);
          }
          repeat = repeat.subarray(count);
          if (fresh.length === 0) continue;
          seam = concat([seam, fresh.subarray(-SEAM_BYTES)]).subarray(-SEAM_BYTES);
          start += fresh.length;
          failures = 0;
          yield fresh;
        }
      } catch (error) {
        await backOff(error, { failures: ++failures, retries, signal });
        continue;
      }
      if (repeat.length > 0) throw sourceChanged("resource", start);
      // With no size to go by, the end is a whole response, or a range with nothing in it.
      if (this.size === Infinity && (!this.#honoursRange || start === asked)) return;
      if (start === asked && start < this.size) throw httpError("sent no bytes", start);
    }
  }

  /** Makes one request, and gives what arrives of the range. */
  async *#readOnce(
    { start, end, signal }: { start: number; end: number; signal: AbortSignal },
  ): AsyncGenerator<Uint8Array> {
    const last = Math.min(end, this.size) - 1;
    // With no size to go by, a byte is read again, since a range past the end gets a 416. That often
    // lacks the headers for CORS, and then looks like a failed connection.
    const from = this.size === Infinity ? Math.max(0, start - 1) : start;
    const response = await this.#get(`bytes=${from}-${last < Infinity ? last : ""}`, signal);
    const reader = response.body?.getReader();
    try {
      if (response.status === 416 && this.size === Infinity) return;
      let at = await this.#accept(response, { start: from, signal });
      while (reader && start < end) {
        const { done, value } = await reader.read().catch(connectionFailed);
        if (done) break;
        const wanted = value.subarray(Math.max(0, start - at), end - at);
        at += value.length;
        start += wanted.length;
        // A body that is read to its end leaves the connection fit for the next request.
        if (response.status === 206 && at === last + 1) await reader.read().catch(() => {});
        if (wanted.length > 0) yield wanted;
      }
    } finally {
      reader?.cancel().catch(() => {});
    }
  }

  /** A range of compressed bytes is of no use, so a server that gives one is asked for the whole. */
  async #get(range: string, signal: AbortSignal): Promise<Response> {
    if (!this.#compressesRanges) {
      const response = await this.#request({ range, signal });
      const encoding = response.headers.get("content-encoding") ?? "";
      if (!response.ok || !COMPRESSED.test(encoding)) return response;
      drop(response);
      this.#compressesRanges = true;
    }
    return await this.#request({ signal });
  }

  async #request(
    { method = "GET", range, signal }: { method?: string; range?: string; signal: AbortSignal },
  ): Promise<Response> {
    const headers = new Headers(this.#options.headers);
    headers.delete("accept-encoding");
    if (range) headers.set("range", range);
    // By the standard, `fetch` adds this to a range itself, which would spoil the signature of a
    // caller's `fetch` that had seen it. Bun's asks for gzip instead.
    if (range && (!this.#options.fetch || "Bun" in globalThis)) {
      headers.set("accept-encoding", "identity");
    }
    // A URL that is wrong will not get better.
    if (!this.#options.fetch) new Request(this.#url);
    // Not called as a method: some runtimes refuse a `fetch` that has another `this`.
    const send = this.#options.fetch ?? fetch;
    try {
      return await send(this.#url, { method, headers, signal });
    } catch (error) {
      connectionFailed(error);
    }
  }

  /**
   * Finds the size where Content-Range is hidden, as browsers hide it across origins. They hide
   * Content-Encoding too, so a stated length counts only once the resource is seen to end there.
   */
  async #findSize(signal: AbortSignal): Promise<Version> {
    // A Range header keeps a browser from asking for compression. A server may answer it with only
    // a part, so the second try has none.
    for (const range of ["bytes=0-", undefined]) {
      const whole = await this.#askLength({ range, signal });
      if (whole.size && await this.#endsAt(whole.size, signal)) return whole;
    }
    return {};
  }

  async #askLength(asking: { range?: string; signal: AbortSignal }): Promise<Version> {
    let response = await this.#request({ ...asking, method: "HEAD" }).catch(() => undefined);
    // A presigned URL is good for one method, so a GET is begun and dropped.
    if (!response?.ok) {
      drop(response);
      response = await this.#request(asking);
    }
    drop(response);
    throwIfBusy(response);
    return response.ok ? { ...versionOf(response), size: contentLength(response.headers) } : {};
  }

  /** Asks for the last byte and the one after it, of which only the first must come. */
  async #endsAt(size: number, signal: AbortSignal): Promise<boolean> {
    const response = await this.#request({ range: `bytes=${size - 1}-${size}`, signal })
      .catch(() => undefined);
    if (response?.status === 206) {
      return (await response.arrayBuffer().catch(connectionFailed)).byteLength === 1;
    }
    drop(response);
    if (response) throwIfBusy(response);
    return false;
  }

  /** Checks a response, and returns the position of its first byte. */
  async #accept(
    response: Response,
    { start, signal }: { start: number; signal: AbortSignal },
  ): Promise<number> {
    const { status, headers } = response;
    if (status === 416) throw sourceChanged("resource", start);
    if (status !== 200 && status !== 206) {
      throw statusFailed(response, httpError(`answered with status ${status}`, start));
    }
    const range = CONTENT_RANGE.exec(headers.get("content-range") ?? "");
    const version = versionOf(response);
    if (!this.#version) {
      const whole = status === 206 && !range ? await this.#findSize(signal) : version;
      if (differ(whole, version)) throw sourceChanged("resource", start);
      this.#honoursRange = status === 206;
      this.#version = { ...version, size: whole.size };
    }
    if (differ(this.#version, version)) throw sourceChanged("resource", start);

    const first = status === 200 ? 0 : Number(range?.[1] ?? start);
    if (first > start) throw httpError(`sent the range at byte ${first}`, start);
    return first;
  }
}

function drop(response: Response | undefined): void {
  response?.body?.cancel().catch(() => {});
}

function throwIfBusy(response: Response): void {
  const error = statusFailed(response, httpError(`answered with status ${response.status}`, 0));
  if (error instanceof Setback) throw error;
}

function versionOf({ status, headers, type }: Response): Version {
  // Across origins, a length may be that of compressed bytes without any sign of it.
  const length = type === "cors" ? undefined : contentLength(headers);
  const total = CONTENT_RANGE.exec(headers.get("content-range") ?? "")?.[2];
  return {
    etag: headers.get("etag")?.replace(/^W\//, ""),
    modified: headers.get("last-modified") ?? undefined,
    size: status === 200 ? length : total ? Number(total) : undefined,
  };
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
