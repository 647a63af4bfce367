import type { EncodeOptions } from "../encode/options/encode_options.ts";
import type { FlacWarning } from "../format/warning.ts";
import { AudioMeter } from "./audio_meter.ts";
import { convert } from "./convert.ts";
import {
  type FlacHandlerOptions,
  type HandlerSettings,
  resolveHandlerOptions,
} from "./handler_options.ts";
import { HeldBody, LIKELY_GROWTH } from "./held_body.ts";
import { HeldMedia } from "./held_media.ts";
import { type MemoryBudget, Share } from "./memory_budget.ts";
import { MEDIA_TYPES, type Output, PARAMETERS, parseQuery } from "./parse_query.ts";
import { type InputKind, previewInput } from "./preview_input.ts";
import { describeRefusal, Refusal } from "./refusal.ts";
import { RequestBody } from "./request_body.ts";
import { attachment, withFixedLength } from "./response.ts";
import { type Answer, type Outlet, StreamedBody } from "./streamed_body.ts";

/** The output that a streamed upload of known size may make before its status is chosen. */
const HOLD_BYTES = 1 << 16;
const LONGEST_BUN_TIMEOUT_SECONDS = 255;
const FORM = /^multipart\/form-data\s*(;|$)/i;

/**
 * Makes a fetch handler that answers a POST of audio with FLAC, and a POST of FLAC with WAV. The
 * audio is the body, or the file of a form. The query gives the level, tags and a raw format:
 * `?level=8&tag=TITLE=Take+1`. Bad input gets a 400, 413 or 415 with JSON that says why. The handler
 * makes no request of its own. Make one for all requests, since it bounds what they hold together.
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
  const budget: MemoryBudget = { ...settings, holders: new Set() };
  return (request: Request, context?: object): Promise<Response> => {
    const host: Host = Object(context);
    // Deno logs a notice if the signal is so much as read. It tells of a disconnect through the two
    // bodies as well.
    const signal = "completed" in host ? undefined : request.signal;
    // Bun would take a request that waits its turn for idle, and reset it after ten seconds.
    const share = new Share(budget, () => {
      if ("requestIP" in host) host.timeout?.(request, LONGEST_BUN_TIMEOUT_SECONDS);
    });
    return new Exchange(request, { ...settings, signal, share }).respond();
  };
}

/** A server's second argument, by which `Deno.serve` and `Bun.serve` are known. */
interface Host {
  completed?: unknown;
  requestIP?: unknown;
  timeout?(request: Request, seconds: number): void;
}

interface ExchangeSettings extends HandlerSettings {
  signal: AbortSignal | undefined;
  share: Share;
}

/** One request and its response. */
class Exchange {
  readonly #request: Request;
  readonly #settings: ExchangeSettings;
  readonly #body: RequestBody;
  readonly #headers: Headers;
  /** The codes of the warnings so far. */
  readonly #warnings = new Set<string>();
  /** Undefined if it is left to the upload. */
  #finalize: boolean | undefined;

  constructor(request: Request, settings: ExchangeSettings) {
    this.#request = request;
    this.#settings = settings;
    this.#body = new RequestBody(request, {
      maxBytes: settings.maxInputBytes,
      onRead: (bytes) => settings.share.progress(bytes),
    });
    this.#headers = new Headers(settings.headers);
    this.#headers.set("x-content-type-options", "nosniff");
    this.#finalize = settings.finalize ?? (request.headers.has("origin") || undefined);
  }

  /** Whether the response waits for the end of the upload, as far as memory allows. */
  get #isHeld(): boolean {
    return this.#finalize ?? this.#body.size !== undefined;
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
      if (this.#isHeld && !signal?.aborted) await this.#body.drain();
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

  /** Judges the request, starts the work, sets the headers and gives the body. */
  async #convert(): Promise<ReadableStream<Uint8Array>> {
    const [body, settings] = [this.#body, this.#settings];
    checkWrapping(this.#request.headers);
    const query = parseQuery(await this.#readParameters(), settings);
    this.#finalize = query.finalize ?? this.#finalize;
    body.checkSize();

    const encoding = { ...query.encoding, inputSize: body.audioSize, limits: settings.limits };
    const streaming = !(this.#finalize ?? (this.#isHeld && encoding.allowTruncated));
    const { bytes, kind } = encoding.format
      ? { bytes: new Uint8Array(0), kind: "pcm" as const }
      : await previewInput(body, { ...encoding, streaming, media: settings.media });
    const { output = kind === "flac" ? "wav" : "flac", encoderOnly, filename } = query;
    if (encoderOnly && output !== "flac" && output !== "ogg") {
      const advice = "leave it out, or set output to flac";
      throw new Refusal(400, `Bad query: ${encoderOnly} has no use in ${output} output: ${advice}`);
    }

    const answer = await this.#start(body.stream(bytes), { kind, output, encoding });
    const warnings = this.#warnings;
    const type = MEDIA_TYPES[isFromSupabase(this.#request.headers) ? "raw" : output];
    this.#headers.set("content-type", type);
    if (answer.length !== undefined) this.#headers.set("content-length", String(answer.length));
    if (filename) this.#headers.set("content-disposition", attachment(filename));
    if (warnings.size > 0) this.#headers.set("flac-warnings", [...warnings].join(", "));
    return withFixedLength(answer);
  }

  /** The query, and after it those fields of a form that are named as parameters. */
  async #readParameters(): Promise<URLSearchParams> {
    const parameters = new URL(this.#request.url).searchParams;
    const contentType = this.#request.headers.get("content-type") ?? "";
    if (!FORM.test(contentType)) return parameters;
    const fields = await this.#body.openForm({
      contentType,
      names: PARAMETERS,
      limits: this.#settings.limits,
      onLateField: () => this.#warnings.add("field_after_file"),
    });
    return new URLSearchParams([...parameters, ...fields]);
  }

  /** Runs the conversion, and resolves when the response is to start. */
  async #start(
    source: ReadableStream<Uint8Array>,
    { kind, output, encoding }: { kind: InputKind; output: Output; encoding: EncodeOptions },
  ): Promise<Answer> {
    const body = this.#body, settings = this.#settings;
    const held = kind === "media" ? this.#holdMedia() : undefined;
    const options = {
      ...encoding,
      md5: this.#isHeld,
      ...held && { media: settings.media, onHold: (bytes: number) => held.hold(bytes) },
      onWarning: ({ code }: FlacWarning) => void this.#warnings.add(code),
    };
    const signal = held
      ? AbortSignal.any([held.signal, settings.signal ?? []].flat())
      : settings.signal;
    const maxExpansion = held ? settings.maxMediaExpansion : settings.maxExpansion;
    const meter = new AudioMeter({ ...settings, maxExpansion }, body);
    const outlet = this.#outletFor(output, { isCompressed: kind !== "pcm", media: held });
    const work = convert({ source, output, options, meter, signal }, outlet)
      .then(async () => {
        held?.release();
        await body.closeForm();
        await outlet.end();
      })
      .catch((reason) => outlet.fail(reason));
    const answer = await outlet.answer;
    work.then(() => body.cancel());
    return answer;
  }

  #holdMedia(): HeldMedia {
    const { share, maxHeldBytes, maxFinalizedBytes } = this.#settings, { size } = this.#body;
    const output = this.#isHeld
      ? Math.min(LIKELY_GROWTH * (size ?? Infinity), maxFinalizedBytes)
      : 0;
    return new HeldMedia(share, { maxBytes: maxHeldBytes, likelyBytes: (size ?? 0) + output });
  }

  #outletFor(
    output: Output,
    input: { isCompressed: boolean; media: HeldMedia | undefined },
  ): Outlet {
    const upload = this.#body, settings = this.#settings, { share } = settings;
    // An upload of no known size may be live, and its listener should not have to wait.
    const holdBytes = upload.size === undefined ? 1 : HOLD_BYTES;
    const streamed = (): StreamedBody => new StreamedBody(output, { holdBytes, share });
    if (!this.#isHeld) return streamed();
    const overflow = this.#finalize ? undefined : streamed();
    return new HeldBody({ ...input, upload, share, settings, overflow });
  }
}

/** Supabase's clients read a response as text unless its type is one of a few. */
function isFromSupabase(headers: Headers): boolean {
  return /supabase|functions-/i.test(headers.get("x-client-info") ?? "");
}

/** Refuses audio that is inside something else, which raw PCM would otherwise take for samples. */
function checkWrapping(headers: Headers): void {
  const type = headers.get("content-type") ?? "";
  if (/^multipart\//i.test(type) && !FORM.test(type)) {
    throw new Refusal(415, "The body has parts, and is no form: send it as multipart/form-data");
  }
  if (isFromSupabase(headers) && type === "application/json") {
    throw new Refusal(415, "The client sent the body as JSON: give it a Blob or an ArrayBuffer");
  }
  if (!/^(identity)?$/i.test(headers.get("content-encoding") ?? "")) {
    throw new Refusal(415, "The body is compressed: send it with no Content-Encoding");
  }
}
