import type { SeekableSink } from "../streams/seekable_sink.ts";
import { pastCap } from "./refusal.ts";

/** Writes are copied into pages, since a small one costs many times its size to keep. */
const PAGE_BYTES = 1 << 16;

/** A response's body that is made whole in memory, so that it can be patched before it is sent. */
export class FinalizedBody implements SeekableSink {
  readonly #maxBytes: number;
  readonly #pages: Uint8Array[] = [];
  #length = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  get length(): number {
    return this.#length;
  }

  write(bytes: Uint8Array): void {
    if (this.#length + bytes.length > this.#maxBytes) {
      const fact = `The finalized output is larger than ${this.#maxBytes} bytes`;
      throw pastCap(fact, "maxFinalizedBytes");
    }
    this.patch(bytes, this.#length);
    this.#length += bytes.length;
  }

  patch(bytes: Uint8Array, position: number): void {
    for (let at = 0; at < bytes.length;) {
      const start = (position + at) % PAGE_BYTES;
      const page = this.#pages[(position + at - start) / PAGE_BYTES] ??= new Uint8Array(PAGE_BYTES);
      page.set(bytes.subarray(at, at += PAGE_BYTES - start), start);
    }
  }

  /** The bytes, once. Each page is let go as it is read. */
  stream(): ReadableStream<Uint8Array> {
    let left = this.#length;
    return new ReadableStream({
      pull: (controller) => {
        const page = this.#pages.shift();
        if (page) controller.enqueue(page.subarray(0, left));
        else controller.close();
        left -= PAGE_BYTES;
      },
    });
  }
}
