import type { HeldBytes } from "./held_bytes.ts";
import { type Field, type Form, type FormOptions, readForm } from "./read_form.ts";
import { pastCap, Refusal } from "./refusal.ts";

/** A request's body, counted against its cap. The audio is all of it, or the file of a form. */
export class RequestBody {
  /** The declared size, if there is one. */
  readonly size: number | undefined;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  readonly #maxBytes: number;
  readonly #onRead: (bytes: number) => void;
  #received = 0;
  #file: Form["file"] | undefined;
  #rest: Promise<HeldBytes> | undefined;

  constructor(
    { body, headers }: Request,
    { maxBytes, onRead }: { maxBytes: number; onRead: (bytes: number) => void },
  ) {
    const length = headers.get("content-length") ?? "";
    this.size = /^\d+$/.test(length) ? Number(length) : undefined;
    this.#reader = body?.getReader();
    this.#maxBytes = maxBytes;
    this.#onRead = onRead;
  }

  /** The bytes that have arrived. */
  get received(): number {
    return this.#received;
  }

  /** The size of the audio, if that is known. A form does not state its file's. */
  get audioSize(): number | undefined {
    return this.#file ? undefined : this.size;
  }

  /** Takes the body for a form, and gives the fields that come before its file. */
  async openForm(options: FormOptions): Promise<Field[]> {
    const { fields, file } = await readForm(() => this.#receive(), options);
    this.#file = file;
    return fields;
  }

  /** Throws if a form goes wrong after the last audio that was read. */
  async closeForm(): Promise<void> {
    if (this.#file) { while (await this.read()); }
  }

  /** The next chunk of audio, or nothing at the end. */
  async read(): Promise<Uint8Array | undefined> {
    return this.#file ? (await this.#file.next()).value ?? undefined : await this.#receive();
  }

  async #receive(): Promise<Uint8Array | undefined> {
    this.checkSize();
    const result = await this.#reader?.read().catch(() => {
      throw new Refusal(400, `The upload broke off after ${this.#received} bytes`);
    });
    const length = result?.value?.length ?? 0;
    this.#received += length;
    this.#onRead(length);
    this.checkSize();
    return result?.value;
  }

  /** `first` and then the rest. Cancelling it leaves the body to `drain` or `cancel`. */
  stream(first: Uint8Array): ReadableStream<Uint8Array> {
    return new ReadableStream({
      start: (controller) => controller.enqueue(first),
      pull: async (controller) => {
        const chunk = this.#rest ? (await this.#rest).shift() : await this.read();
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
    }, { highWaterMark: 0 });
  }

  /** Lets the upload end, by reading what is left into `held`, where the stream then finds it. */
  holdRest(held: HeldBytes): Promise<unknown> {
    return this.#rest = (async (): Promise<HeldBytes> => {
      for (let chunk; (chunk = await this.read());) await held.append(chunk);
      await this.drain();
      return held;
    })();
  }

  /** Reads and drops what is left, as far as the cap. */
  async drain(): Promise<void> {
    try {
      while (await this.#receive());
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
