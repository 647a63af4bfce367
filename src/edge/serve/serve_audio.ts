import { withoutRecovery } from "../../decode/link.ts";
import type { FlacError } from "../../format/error.ts";
import { Md5 } from "../../kernel/md5.ts";
import { openResource } from "../../seek/open_resource.ts";
import type { LocalSource } from "../../streams/seekable_source.ts";
import { describeRefusal, Refusal } from "../refusal.ts";
import { attachment, withFixedLength } from "../response.ts";
import { flacClip } from "./flac_clip.ts";
import { parseServeQuery, select, type Selection } from "./query.ts";
import { bodyOf, type Representation } from "./representation.ts";
import { checkPreconditions, rangeAskedFor } from "./request_headers.ts";
import { resolveServeOptions, type ServeOptions, type ServeSettings } from "./serve_options.ts";
import { StoredAudio } from "./stored_audio.ts";
import { wavFile } from "./wav_file.ts";

/**
 * Part of every ETag. It must change whenever the same source and query give other bytes, or a
 * client could join ranges from two releases. A test fails until it does.
 */
export const OUTPUT_VERSION = 1;

/**
 * Answers a GET or HEAD with stored FLAC: as it is, or as the query asks. `?output=wav` is a WAV
 * that players can seek in, and `?t=10,40` is a clip. `source` is whatever {@linkcode openFlac}
 * takes, or `null` for a 404. A refusal is JSON that says why.
 *
 * @example
 * ```ts
 * import { encode, serveAudio } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const stored = new Blob([encode(new Uint8Array(160000), { format })]);
 *
 * const response = await serveAudio(new Request("http://localhost/?output=wav&t=2,3"), stored);
 * console.log((await response.blob()).size); // 16044
 * ```
 */
export async function serveAudio(
  request: Request,
  source: string | URL | LocalSource | null,
  options: ServeOptions = {},
): Promise<Response> {
  const settings = resolveServeOptions(options), { signal: client = request.signal } = options;
  // Whatever ends the exchange aborts this, which stops the reads and frees what is held.
  const ending = new AbortController(), { signal } = ending;
  const leave = (): void => ending.abort(client.reason);
  client.addEventListener("abort", leave);
  signal.addEventListener("abort", () => client.removeEventListener("abort", leave));
  if (client.aborted) leave();

  const headers = new Headers({ "x-content-type-options": "nosniff" });
  try {
    signal.throwIfAborted();
    const { status, body } = await answer(request, source, { headers, settings, ending });
    if (!body) ending.abort();
    return new Response(body, { status, headers });
  } catch (error) {
    ending.abort(error);
    const cause = client.aborted
      ? new Refusal(400, "The request was aborted")
      : withoutRecovery(error as FlacError);
    const refusal = describeRefusal(cause, statusOf);
    if (!refusal) throw error;
    headers.set("content-type", "application/json");
    const body = request.method === "HEAD" ? null : refusal.json;
    return new Response(body, { status: refusal.status, headers });
  }
}

interface Exchange {
  /** Those of the response, be it a refusal or not. */
  headers: Headers;
  settings: ServeSettings;
  ending: AbortController;
}

/** Takes the steps in the order of RFC 9110: the request's own checks, its conditions, its range. */
async function answer(
  request: Request,
  source: string | URL | LocalSource | null,
  { headers, settings, ending }: Exchange,
): Promise<{ status: number; body?: ReadableStream<Uint8Array> }> {
  const { method } = request, { signal } = ending;
  if (method !== "GET" && method !== "HEAD") {
    headers.set("allow", "GET, HEAD, OPTIONS");
    if (method === "OPTIONS") return { status: 204 };
    throw new Refusal(405, "Ask for the audio with a GET or a HEAD");
  }
  const query = parseServeQuery(new URL(request.url).searchParams);
  if (source === null) throw new Refusal(404, "There is no such audio");
  const bytes = await openResource(source, { ...settings.http, signal });
  const stored = await StoredAudio.open(bytes, { settings, signal });
  const selection = await select(query, { stored, settings });

  const etag = etagOf(stored, selection);
  if (!checkPreconditions(request.headers, etag)) {
    headers.set("etag", etag);
    return { status: 304 };
  }
  const content = await represent(stored, selection, { settings, signal }), { size } = content;
  const isSized = size < Infinity;
  const part = isSized && method === "GET" && rangeAskedFor(request.headers, { etag, size });
  if (part && part.start >= size) {
    headers.set("content-range", `bytes */${size}`);
    throw new Refusal(416, `The range asks for none of the ${size} bytes that there are`);
  }

  const range = part || { start: 0, end: size }, length = range.end - range.start;
  const stream = method === "GET" ? await bodyOf(content, { range, ending }) : undefined;
  headers.set("etag", etag);
  headers.set("content-type", content.type);
  headers.set("accept-ranges", isSized ? "bytes" : "none");
  if (isSized) headers.set("content-length", String(length));
  if (part) headers.set("content-range", `bytes ${part.start}-${part.end - 1}/${size}`);
  if (query.filename) headers.set("content-disposition", attachment(query.filename));
  const body = stream && (isSized ? withFixedLength({ stream, length }) : stream);
  return { status: part ? 206 : 200, body };
}

function represent(
  stored: StoredAudio,
  selection: Selection | undefined,
  context: { settings: ServeSettings; signal: AbortSignal },
): Representation | Promise<Representation> {
  if (!selection) return stored.asItIs();
  return selection.output === "wav"
    ? wavFile(stored, selection)
    : flacClip(stored, selection, context);
}

function etagOf({ identity }: StoredAudio, selection: Selection | undefined): string {
  const md5 = new Md5();
  md5.update(new TextEncoder().encode(JSON.stringify([OUTPUT_VERSION, identity, selection])));
  return `"${md5.digest()}"`;
}

/** The query is the client's. A fault of the stored file, or of the server that has it, is not. */
function statusOf({ code, option = "" }: FlacError): number {
  if (code === "http_error") return 502;
  if (code === "source_changed") return 503;
  return /^(to\.|max(?!Scan))/.test(option) ? 400 : 500;
}
