import type { Share } from "./memory_budget.ts";

/** Writes are copied into pages, since a small one costs many times its size to keep. */
export const PAGE_BYTES = 1 << 16;

/** Bytes that are written, perhaps patched, and then read once, all within a share of the budget. */
export class HeldBytes {
  readonly #share: Share;
  readonly #pages: Uint8Array[] = [];
  #length = 0;

  constructor(share: Share) {
    this.#share = share;
    share.pages.push(this.#pages);
  }

  /** What has been written and not yet read. */
  get length(): number {
    return this.#length;
  }

  async append(bytes: Uint8Array): Promise<void> {
    while (this.#pages.length * PAGE_BYTES < this.#length + bytes.length) {
      await this.#share.take(PAGE_BYTES);
      this.#pages.push(new Uint8Array(PAGE_BYTES));
    }
    this.patch(bytes, this.#length);
    this.#length += bytes.length;
  }

  patch(bytes: Uint8Array, position: number): void {
    this.#share.checkOpen();
    for (let at = 0; at < bytes.length;) {
      const start = (position + at) % PAGE_BYTES;
      const page = this.#pages[(position + at - start) / PAGE_BYTES];
      page.set(bytes.subarray(at, at += PAGE_BYTES - start), start);
    }
  }

  /** The next page, which is let go; or nothing at the end. */
  shift(): Uint8Array | undefined {
    if (this.#length === 0) return undefined;
    this.#share.checkOpen();
    const page = this.#pages.shift()!.subarray(0, this.#length);
    this.#length -= page.length;
    this.#share.giveBack(PAGE_BYTES);
    this.#share.progress(page.length);
    return page;
  }
}
