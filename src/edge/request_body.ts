import { pastCap, Refusal } from "./refusal.ts";

/** A request's body, counted against its cap. */
export class RequestBody {
  /** The declared size, if there is one. */
  readonly size: number | undefined;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  readonly #maxBytes: number;
  #received = 0;

  constructor({ body, headers }: Request, maxBytes: number) {
    const length = headers.get("content-length") ?? "";
    this.size = /^\d+$/.test(length) ? Number(length) : undefined;
    this.#reader = body?.getReader();
    this.#maxBytes = maxBytes;
  }

  /** The bytes that have arrived. */
  get received(): number {
    return this.#received;
  }

  /** The next chunk, or nothing at the end. */
  async read(): Promise<Uint8Array | undefined> {
    this.checkSize();
    const result = await this.#reader?.read().catch(() => {
      throw new Refusal(400, `The upload broke off after ${this.#received} bytes`);
    });
    this.#received += result?.value?.length ?? 0;
    this.checkSize();
    return result?.value;
  }

  /** `first` and then the rest. Cancelling it leaves the body to `drain` or `cancel`. */
  stream(first: Uint8Array): ReadableStream<Uint8Array> {
    return new ReadableStream({
      start: (controller) => controller.enqueue(first),
      pull: async (controller) => {
        const chunk = await this.read();
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
    }, { highWaterMark: 0 });
  }

  /** Reads and drops what is left, as far as the cap. */
  async drain(): Promise<void> {
    try {
      while (await this.read());
    } catch {
      // The caller is about to hear of an earlier fault.
    }
  }

  cancel(reason?: unknown): void {
    this.#reader?.cancel(reason).catch(() => {});
  }

  /** Throws if what was declared or has arrived is past the cap. */
  checkSize(): void {
    if (Math.max(this.size ?? 0, this.#received) <= this.#maxBytes) return;
    throw pastCap(`The upload is larger than ${this.#maxBytes} bytes`, "maxInputBytes");
  }
}
