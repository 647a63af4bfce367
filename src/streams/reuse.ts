/**
 * Buffers that are used again. A fresh one costs a page fault for every 4 KiB, which in all can
 * take a third as long as the coding, and it stays in memory until the collector comes by.
 */

/** Gives an array of `length` bytes, with any content, for a result to be copied into. */
export type Room = (length: number) => Uint8Array<ArrayBuffer>;

/** Room in one buffer, so that each array is valid only until the next is asked for. */
export function sameRoom(): Room {
  let buffer = new ArrayBuffer(0);
  return (length) => {
    if (length > buffer.byteLength) buffer = new ArrayBuffer(2 * length);
    return new Uint8Array(buffer, 0, length);
  };
}

/** Room in the rest of the buffer that `used` begins, or in a new one if that is too little. */
export function roomAfter(used: Uint8Array<ArrayBuffer>): Room {
  return (length) =>
    used.length + length > used.buffer.byteLength
      ? new Uint8Array(length)
      : new Uint8Array(used.buffer, used.length, length);
}

/** Past this, the maker of the bytes waits for the write in progress. */
const GATHER_BYTES = 1 << 19;
const SHORT_BYTES = 1 << 17;

/** Writes from one buffer while it gathers what comes meanwhile in another. */
export class Gatherer {
  readonly #write: (bytes: Uint8Array) => Promise<void>;
  #filling = new Uint8Array(0);
  #spare = this.#filling;
  #length = 0;
  #current: Promise<void> | undefined;
  #all: Promise<void> | undefined;

  /** `write` must not reject, and must be done with its bytes when it resolves. */
  constructor(write: (bytes: Uint8Array) => Promise<void>) {
    this.#write = write;
  }

  /** Resolves once all that was added has been written. */
  get written(): Promise<void> | undefined {
    return this.#all;
  }

  /** Copies `bytes`. Gives a promise if the caller should wait before it adds more. */
  add(bytes: Uint8Array): Promise<void> | undefined {
    if (bytes.length === 0) return undefined;
    const length = this.#length + bytes.length;
    if (length > this.#filling.length) {
      // A short output gets short buffers: each megabyte brings a full collection nearer.
      const isShort = this.#filling.length === 0 && length < SHORT_BYTES;
      const larger = new Uint8Array(isShort ? SHORT_BYTES : length + 2 * GATHER_BYTES);
      larger.set(this.#filling.subarray(0, this.#length));
      this.#filling = larger;
    }
    this.#filling.set(bytes, this.#length);
    this.#length = length;
    this.#all ??= this.#writeAll();
    return this.#length >= GATHER_BYTES ? this.#current : undefined;
  }

  async #writeAll(): Promise<void> {
    while (this.#length > 0) {
      const bytes = this.#filling.subarray(0, this.#length);
      [this.#filling, this.#spare, this.#length] = [this.#spare, this.#filling, 0];
      await (this.#current = this.#write(bytes));
    }
    this.#all = undefined;
  }
}
