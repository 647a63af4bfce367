import type { FlacWarning } from "../format/warning.ts";
import type { Sink } from "../streams/sink.ts";
import { AudioMeter } from "./audio_meter.ts";
import { convert } from "./convert.ts";
import { FinalizedBody } from "./finalized_body.ts";
import {
  type FlacHandlerOptions,
  type HandlerSettings,
  resolveHandlerOptions,
} from "./handler_options.ts";
import { MEDIA_TYPES, parseQuery } from "./parse_query.ts";
import { previewInput } from "./preview_input.ts";
import { describeRefusal, Refusal } from "./refusal.ts";
import { RequestBody } from "./request_body.ts";
import { streamedBody } from "./streamed_body.ts";

/** The output that an upload of known size may make before its status is chosen. */
const HOLD_BYTES = 1 << 16;

/**
 * Makes a fetch handler that answers a POST of audio with FLAC, and a POST of FLAC with WAV. The
 * query gives the level, tags and a raw format: `?level=8&tag=TITLE=Take+1`. Bad input gets a 400,
 * 413 or 415 with JSON that says why. The handler makes no request of its own.
 *
 * @example
 * ```ts
 * import { createFlacHandler } from "@flacstream/flacstream";
 *
 * // Deno.serve(handler), or in a Worker: export default { fetch: handler }
 * const handler = createFlacHandler({ maxSeconds: 600 });
 *
 * const url = "http://localhost/?sampleRate=8000&channels=1&bitsPerSample=16";
 * const response = await handler(new Request(url, { method: "POST", body: new Uint8Array(16000) }));
 * console.log(response.headers.get("content-type"), (await response.blob()).size);
 * ```
 */
export function createFlacHandler(
  options: FlacHandlerOptions = {},
): (request: Request) => Promise<Response> {
  const settings = resolveHandlerOptions(options);
  return (request: Request, context?: object): Promise<Response> => {
    // Deno.serve, known by its second argument, logs a notice if the signal is so much as read. It
    // tells of a disconnect through the two bodies as well.
    const signal = context && "completed" in Object(context) ? undefined : request.signal;
    return new Exchange(request, { ...settings, signal }).respond();
  };
}

/** One request and its response. */
class Exchange {
  readonly #request: Request;
  readonly #settings: HandlerSettings & { signal: AbortSignal | undefined };
  readonly #body: RequestBody;
  readonly #headers: Headers;
  #finalize: boolean;

  constructor(request: Request, settings: HandlerSettings & { signal: AbortSignal | undefined }) {
    this.#request = request;
    this.#settings = settings;
    this.#body = new RequestBody(request, settings.maxInputBytes);
    this.#headers = new Headers(settings.headers);
    this.#headers.set("x-content-type-options", "nosniff");
    this.#finalize = settings.finalize ?? request.headers.has("origin");
  }

  async respond(): Promise<Response> {
    const headers = this.#headers;
    const { method } = this.#request;
    const { signal } = this.#settings;
    const leave = (): void => this.#body.cancel(signal!.reason);
    signal?.addEventListener("abort", leave);
    try {
      signal?.throwIfAborted();
      if (method === "POST") return new Response(await this.#convert(), { headers });
      headers.set("allow", "OPTIONS, POST");
      if (method === "OPTIONS") return new Response(null, { status: 204, headers });
      throw new Refusal(405, "Send the audio as the body of a POST");
    } catch (error) {
      // A client that reads only after its upload would see a reset, and not the reason.
      if (this.#finalize && !signal?.aborted) await this.#body.drain();
      this.#body.cancel(error);
      const refusal = describeRefusal(
        signal?.aborted ? new Refusal(400, "The request was aborted") : error,
      );
      if (!refusal) throw error;
      headers.set("content-type", "application/json");
      return new Response(refusal.json, { status: refusal.status, headers });
    } finally {
      signal?.removeEventListener("abort", leave);
    }
  }

  /** Starts the work, sets the headers and gives the body. */
  async #convert(): Promise<ReadableStream<Uint8Array>> {
    const [body, settings] = [this.#body, this.#settings];
    const { limits, signal } = settings;
    const query = parseQuery(new URL(this.#request.url).searchParams, settings);
    const finalize = this.#finalize = query.finalize ?? this.#finalize;
    checkWrapping(this.#request.headers);
    body.checkSize();

    const encoding = { ...query.encoding, inputSize: body.size };
    const { bytes, isFlac } = encoding.format
      ? { bytes: new Uint8Array(0), isFlac: false }
      : await previewInput(body, { ...encoding, limits, streaming: !finalize });
    const { output = isFlac ? "wav" : "flac", encoderOnly, filename } = query;
    if (encoderOnly && output !== "flac" && output !== "ogg") {
      const advice = "leave it out, or set output to flac";
      throw new Refusal(400, `Bad query: ${encoderOnly} has no use in ${output} output: ${advice}`);
    }

    const warnings = new Set<string>();
    const onWarning = ({ code }: FlacWarning): void => void warnings.add(code);
    const source = body.stream(bytes), meter = new AudioMeter(settings, body);
    const produce = (sink: Sink): Promise<unknown> =>
      convert({ source, output, encoding, meter, limits, signal, onWarning }, sink);
    const stream = await (finalize ? this.#whole(produce) : this.#streamed(produce));

    this.#headers.set("content-type", MEDIA_TYPES[output]);
    if (filename) this.#headers.set("content-disposition", attachment(filename));
    if (warnings.size > 0) this.#headers.set("flac-warnings", [...warnings].join(", "));
    return stream;
  }

  async #whole(produce: (sink: Sink) => Promise<unknown>): Promise<ReadableStream<Uint8Array>> {
    const file = new FinalizedBody(this.#settings.maxFinalizedBytes);
    await produce(file);
    this.#headers.set("content-length", String(file.length));
    return file.stream();
  }

  #streamed(produce: (sink: Sink) => Promise<unknown>): Promise<ReadableStream<Uint8Array>> {
    // An upload of no known size may be live, and its listener should not have to wait.
    const holdBytes = this.#body.size === undefined ? 1 : HOLD_BYTES;
    return streamedBody((sink) => produce(sink).finally(() => this.#body.cancel()), holdBytes);
  }
}

/** Refuses audio that is inside something else, which raw PCM would otherwise take for samples. */
function checkWrapping(headers: Headers): void {
  if (/^multipart\//i.test(headers.get("content-type") ?? "")) {
    throw new Refusal(415, "The body is a form: send the file itself as the body");
  }
  if (!/^(identity)?$/i.test(headers.get("content-encoding") ?? "")) {
    throw new Refusal(415, "The body is compressed: send it with no Content-Encoding");
  }
}

/** RFC 8187 escapes all that could end the value, and the name can be no path. */
function attachment(filename: string): string {
  const escaped = encodeURIComponent(filename.replace(/[\p{Cc}/\\]/gu, "_"))
    .replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `attachment; filename*=UTF-8''${escaped}`;
}
