import { deferred } from "../streams/deferred.ts";
import type { SeekableSink } from "../streams/seekable_sink.ts";
import type { HandlerSettings } from "./handler_options.ts";
import { HeldBytes, PAGE_BYTES } from "./held_bytes.ts";
import type { HeldMedia } from "./held_media.ts";
import type { Share } from "./memory_budget.ts";
import { pastCap } from "./refusal.ts";
import type { RequestBody } from "./request_body.ts";
import type { Answer, Outlet, StreamedBody } from "./streamed_body.ts";

/** Frame headers and Ogg pages add less than this to audio that does not compress. */
export const OVERHEAD = 1.03;
/** A guess at how much compressed audio grows, for when it states no length. */
export const LIKELY_GROWTH = 8;

interface HeldBodyOptions {
  upload: RequestBody;
  share: Share;
  settings: HandlerSettings;
  isCompressed: boolean;
  media: HeldMedia | undefined;
  /** Takes over output that is too large to finalize. Without it, that is refused. */
  overflow: StreamedBody | undefined;
}

/**
 * A response's body that is made whole in memory, so that it is finalized, its status is certain,
 * and it is sent only after the upload, before which many clients and proxies read nothing.
 */
export class HeldBody implements Outlet, SeekableSink {
  readonly #answer = deferred<Answer>();
  readonly #options: HeldBodyOptions;
  readonly #held: HeldBytes;
  #pcmBytes = 0;
  #isEnding = false;
  /** Set once the output has overflowed. */
  #writer: WritableStreamDefaultWriter<Uint8Array> | undefined;

  constructor(options: HeldBodyOptions) {
    this.#options = options;
    this.#held = new HeldBytes(options.share);
  }

  get answer(): Promise<Answer> {
    return this.#answer.promise;
  }

  get sink(): SeekableSink {
    return this;
  }

  expect(sizes: { pcmBytes: number; outputBytes?: number }): void {
    this.#pcmBytes = sizes.pcmBytes;
    this.#options.overflow?.expect(sizes);
  }

  willPatch(): boolean {
    this.#isEnding = true;
    return !this.#writer;
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { share } = this.#options;
    if (!this.#writer && this.#held.length === 0) share.expect(share.held + this.#estimate(bytes));
    if (!this.#writer && this.#overflows(this.#held.length + bytes.length)) await this.#overflow();
    if (!this.#writer) return await this.#held.append(bytes);
    await this.#writer.write(bytes);
  }

  patch(bytes: Uint8Array, position: number): void {
    if (!this.#writer) this.#held.patch(bytes, position);
  }

  async end(): Promise<void> {
    const { share, upload, overflow } = this.#options, held = this.#held;
    share.expect(0);
    if (this.#writer) return overflow!.end();
    await upload.drain();
    // First, since workerd pulls from a stream as it is made, and the last pull closes the share.
    share.checkOpen();
    const length = held.length;
    const stream = new ReadableStream<Uint8Array>({
      pull(controller): void {
        const page = held.shift();
        if (page) controller.enqueue(page);
        if (held.length > 0) return;
        controller.close();
        share.close();
      },
      cancel: () => share.close(),
    });
    this.#answer.resolve({ stream, length });
  }

  fail(reason: unknown): void {
    this.#options.share.close();
    this.#answer.reject(reason);
    if (this.#writer) this.#options.overflow!.fail(reason);
  }

  /** The most that is likely to be held. `header` is the first write. */
  #estimate(header: Uint8Array): number {
    const { upload, settings: { maxFinalizedBytes }, isCompressed, overflow } = this.#options;
    const size = upload.size ?? Infinity;
    const audio = OVERHEAD * (this.#pcmBytes || size * (isCompressed ? LIKELY_GROWTH : 1));
    const output = header.length + audio;
    // Output that overflows is held beside the rest of the upload.
    const most = overflow && output > maxFinalizedBytes
      ? Math.min(Math.max(output, size), maxFinalizedBytes + size)
      : Math.min(output, maxFinalizedBytes);
    // The extra page covers a second list's half-filled page, or tags that follow the first write.
    return (Math.ceil(most / PAGE_BYTES) + 1) * PAGE_BYTES;
  }

  /** Whether to hold the rest of the upload instead, and not let the output grow to `length`. */
  #overflows(length: number): boolean {
    const { upload, settings: { maxFinalizedBytes, maxHeldBytes }, media, overflow } =
      this.#options;
    const free = maxHeldBytes - (media?.bytes ?? 0);
    if (!overflow) {
      if (length <= Math.min(maxFinalizedBytes, free)) return false;
      const fact = `The finalized output is larger than ${maxFinalizedBytes} bytes`;
      if (length > maxFinalizedBytes) throw pastCap(fact, "maxFinalizedBytes");
      throw pastCap(
        `With its input, the output needs more than ${maxHeldBytes} bytes`,
        "maxHeldBytes",
      );
    }
    if (this.#isEnding) return false;
    const room = free - (upload.size! - upload.received);
    if (this.#held.length <= room) {
      // Decoding takes more room than it frees, so it pauses while the rest of the upload still fits.
      return length > maxFinalizedBytes || length > room && upload.size! <= maxHeldBytes;
    }
    // Encoding frees more upload than it adds output, so it goes on while any memory is free.
    if (length <= free) return false;
    const fact = `The upload and its output are both too large to hold in ${maxHeldBytes} bytes`;
    throw pastCap(
      fact,
      "maxHeldBytes",
      "set finalize to false, if your client reads while it sends",
    );
  }

  /** Lets the upload end, and then goes over to streaming. */
  async #overflow(): Promise<void> {
    const { upload, share, overflow } = this.#options;
    this.#writer = overflow!.sink.getWriter();
    await upload.holdRest(new HeldBytes(share));
    share.expect(0);
    overflow!.answer.then(this.#answer.resolve, this.#answer.reject);
    for (let page; (page = this.#held.shift());) await this.#writer.write(page);
  }
}
