import { FlacError } from "../format/error.ts";
import { DEFAULT_SERIAL_NUMBER } from "../ogg/page.ts";
import { paginate, writePages } from "../ogg/write_pages.ts";
import { concat, toLatin1 } from "../streams/bytes.ts";
import { deferred } from "../streams/deferred.ts";
import type { Sink } from "../streams/sink.ts";
import type { Share } from "./memory_budget.ts";
import type { Output } from "./parse_query.ts";
import { describeRefusal } from "./refusal.ts";

/** The body of a 200, and its size if that is known. */
export interface Answer {
  stream: ReadableStream<Uint8Array>;
  length: number | undefined;
}

/** Where a conversion goes, on its way to becoming a response. */
export interface Outlet {
  readonly sink: Sink;
  /** Resolves when the response is to start. Until then a failure rejects, and chooses the status. */
  readonly answer: Promise<Answer>;
  /** Hears before the first write what the input's header declares. `pcmBytes` is 0 if unknown. */
  expect(sizes: { pcmBytes: number; outputBytes?: number }): void;
  /** Asked when little is left to write, after which the answer stays as it is. */
  willPatch(): boolean;
  /** The work has succeeded. */
  end(): void | Promise<void>;
  fail(reason: unknown): void;
}

/**
 * A response's body that is sent as it is made, once `holdBytes` of it are there.
 *
 * A late failure errors the stream. Some hosts and proxies pass that on as a clean end, so the body
 * tells of it too: PCM falls short of its Content-Length, and FLAC ends in damage that names the cause.
 */
export class StreamedBody implements Outlet {
  /** Cancelling the response fails it. */
  readonly sink: WritableStream<Uint8Array>;
  readonly #answer = deferred<Answer>();
  readonly #stream: ReadableStream<Uint8Array>;
  readonly #format: Output;
  readonly #holdBytes: number;
  readonly #share: Share;
  #output!: ReadableStreamDefaultController<Uint8Array>;
  #onPull: (() => void) | undefined;
  #isCancelled = false;
  #length: number | undefined;
  #written = 0;
  /** The write that completes `#length`, which waits for the checks that come after it. */
  #last: Uint8Array | undefined;

  constructor(format: Output, { holdBytes, share }: { holdBytes: number; share: Share }) {
    this.#share = share;
    this.#format = format;
    this.#holdBytes = holdBytes;
    let input: WritableStreamDefaultController;
    this.#stream = new ReadableStream<Uint8Array>({
      start: (controller) => void (this.#output = controller),
      pull: () => this.#onPull?.(),
      cancel: (reason) => {
        this.#isCancelled = true;
        input.error(reason);
        this.#onPull?.();
      },
    }, { highWaterMark: holdBytes, size: (bytes) => bytes.length });
    this.sink = new WritableStream<Uint8Array>({
      start: (controller) => void (input = controller),
      write: (bytes) => this.#write(bytes),
    });
  }

  get answer(): Promise<Answer> {
    return this.#answer.promise;
  }

  expect({ outputBytes }: { outputBytes?: number }): void {
    this.#length = outputBytes;
  }

  willPatch(): boolean {
    return false;
  }

  end(): void {
    this.#share.close();
    if (this.#isCancelled) return;
    if (this.#written !== (this.#length ?? this.#written)) throw this.#wrongLength();
    if (this.#last) this.#output.enqueue(this.#last);
    this.#output.close();
    this.#start();
  }

  fail(reason: unknown): void {
    this.#share.close();
    this.#answer.reject(reason);
    this.#onPull?.();
    const format = this.#format, output = this.#output;
    if (this.#isCancelled || format !== "flac" && format !== "ogg") return output.error(reason);
    // An error discards what is queued, so it waits until the mark has been read.
    this.#onPull = () => output.desiredSize === this.#holdBytes && output.error(reason);
    const frame = falseFrame(reason);
    output.enqueue(format === "ogg" ? pageOf(frame) : frame);
  }

  #write(bytes: Uint8Array): Promise<void> | undefined {
    this.#written += bytes.length;
    this.#share.progress(bytes.length);
    if (this.#written > (this.#length ?? Infinity)) throw this.#wrongLength();
    if (bytes.length === 0) return undefined;
    if (this.#written === this.#length) return void (this.#last = bytes);
    this.#output.enqueue(bytes);
    if (this.#output.desiredSize! > 0) return undefined;
    this.#start();
    return new Promise((resolve) => this.#onPull = resolve);
  }

  #start(): void {
    this.#answer.resolve({ stream: this.#stream, length: this.#length });
  }

  #wrongLength(): FlacError {
    const message = "The audio is not as long as its header declares: set finalize to true";
    return new FlacError("length_mismatch", message, { option: "finalize" });
  }
}

/** A frame's sync code and then text, which every decoder must call damage. */
function falseFrame(reason: unknown): Uint8Array {
  const cause = new TextEncoder().encode(describeRefusal(reason)?.json ?? "{}");
  return concat([toLatin1("\xff\xf8\nflacstream-error: "), cause]);
}

/** A sound page for a short packet, since libogg passes over any other without a word. */
function pageOf(packet: Uint8Array): Uint8Array {
  // Both numbers are -1, so that no reader takes this page for the next one of the audio.
  const pages = paginate([packet], { granule: -1 });
  return writePages(pages, { serialNumber: DEFAULT_SERIAL_NUMBER, pageNumber: -1 });
}
