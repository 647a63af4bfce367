import { checkOptions, integerIn, isFunction } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import type { SeekableSink } from "../streams/seekable_sink.ts";

/** An upload that has been started. R2's `R2MultipartUpload` is one as it is. */
export interface MultipartUpload<Part> {
  /** Stores a part, and gives what `complete` needs to know of it. Numbers start at 1. */
  uploadPart(partNumber: number, bytes: Uint8Array<ArrayBuffer>): Promise<Part>;
  /** Joins the parts, which are in ascending order. */
  complete(parts: Part[]): Promise<unknown>;
  /** Discards the parts. */
  abort(): Promise<unknown>;
}

/** The options of {@linkcode MultipartSink}. */
export interface MultipartSinkOptions {
  /** The bytes of every part but the last: 5 MiB, the default, to 2 GiB. */
  partSize?: number;
}

// The rules of both R2 and S3. R2 also wants all parts but the last to be of one size.
const MIN_PART_SIZE = 5 << 20;
const MAX_PARTS = 10_000;

/**
 * Stores a finalized file in R2, S3 or a store like them, holding at most three parts in memory.
 * The first part is kept back until its header has been patched, and is sent last. On any failure
 * the upload is aborted.
 *
 * @example
 * ```ts
 * import { encodeTo, MultipartSink } from "@flacstream/flacstream";
 *
 * // In a Worker: new MultipartSink(() => env.BUCKET.createMultipartUpload(key))
 * const sink = new MultipartSink(() => ({
 *   uploadPart: (partNumber, bytes) => Promise.resolve({ partNumber, size: bytes.length }),
 *   complete: (parts) => Promise.resolve(console.log(parts)),
 *   abort: () => Promise.resolve(),
 * }));
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * await encodeTo(new Uint8Array(16000), sink, { format });
 * ```
 */
export class MultipartSink<Part = unknown> implements SeekableSink {
  readonly #start: () => MultipartUpload<Part> | Promise<MultipartUpload<Part>>;
  readonly #partSize: number;
  readonly #parts: Part[] = [];
  #upload: Promise<MultipartUpload<Part>> | undefined;
  #first = new Uint8Array(0);
  #filling = this.#first;
  #length = 0;
  /** The part that is on its way, while the next one fills. */
  #sending: Promise<void> | undefined;
  #failure: { reason: unknown } | undefined;

  /** `start` is called when the first part is due, so input that is refused costs no upload. */
  constructor(
    start: () => MultipartUpload<Part> | Promise<MultipartUpload<Part>>,
    options: MultipartSinkOptions = {},
  ) {
    isFunction(start, "start");
    checkOptions(options, { partSize: integerIn(MIN_PART_SIZE, 2 ** 31) });
    this.#start = start;
    this.#partSize = options.partSize ?? MIN_PART_SIZE;
  }

  /** Appends bytes. It waits only if a part fills while the one before is still on its way. */
  async write(bytes: Uint8Array): Promise<void> {
    const size = this.#partSize;
    for (let at = 0; at < bytes.length;) {
      if (this.#failure) throw this.#failure.reason;
      const held = this.#length % size;
      if (held === 0) this.#openPart();
      const piece = bytes.subarray(at, at += size - held);
      this.#filling.set(piece, held);
      this.#length += piece.length;
      if (this.#length % size === 0 && this.#length > size) await this.#sendLatest();
    }
  }

  /** Overwrites bytes of the first part. */
  patch(bytes: Uint8Array, position: number): void {
    const end = position + bytes.length;
    if (end <= this.#partSize) return this.#first.set(bytes, position);
    throw new FlacError(
      "too_large",
      `The header changes up to byte ${end}, which is past the first part: raise partSize`,
      { option: "partSize" },
    );
  }

  /** Sends the last part and then the first, and completes the upload. */
  async close(): Promise<void> {
    if (this.#length > this.#partSize && this.#length % this.#partSize) await this.#sendLatest();
    await this.#sending;
    await (this.#sending = this.#send(1, this.#first.subarray(0, this.#length)));
    await (await this.#started()).complete(this.#parts);
  }

  /** Aborts the upload, if one was started. */
  async abort(reason?: unknown): Promise<void> {
    this.#failure ??= { reason };
    const upload = await this.#upload?.catch(() => undefined);
    await upload?.abort();
  }

  #openPart(): void {
    if (this.#length === MAX_PARTS * this.#partSize) {
      const message = `The output needs more than ${MAX_PARTS} parts: raise partSize`;
      throw new FlacError("too_large", message, { option: "partSize" });
    }
    // A part that was sent is the client's to keep, so none is used twice.
    this.#filling = new Uint8Array(this.#partSize);
    if (this.#length === 0) this.#first = this.#filling;
  }

  async #sendLatest(): Promise<void> {
    await this.#sending;
    const number = Math.ceil(this.#length / this.#partSize);
    const bytes = this.#filling.subarray(0, this.#length - (number - 1) * this.#partSize);
    this.#sending = this.#send(number, bytes);
    this.#sending.catch((reason) => this.#failure ??= { reason });
  }

  async #send(number: number, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const upload = await this.#started();
    this.#parts[number - 1] = await upload.uploadPart(number, bytes);
    // An abort does not wait for a part that may have stalled, and S3 keeps one that arrives late.
    if (this.#failure) await upload.abort();
  }

  async #started(): Promise<MultipartUpload<Part>> {
    if (!this.#failure) await (this.#upload ??= Promise.resolve(this.#start()));
    if (this.#failure) throw this.#failure.reason;
    return this.#upload!;
  }
}
