import { FlacError } from "../format/error.ts";

/**
 * A parser written as straight-line code over a {@linkcode ByteQueue}. It yields `undefined` to
 * wait for input, yields each `Event` that it finds, and returns `Result`.
 */
export type Parser<Result = void, Event = never> = Generator<Event | undefined, Result, void>;

/** On Deno, even an empty array costs a call to the allocator. */
const NO_BYTES: Uint8Array = new Uint8Array(0);

/** Input that has arrived and is not yet consumed, as one run of bytes. */
export class ByteQueue {
  /** The unconsumed bytes: a view of `#store`, or of a chunk that is still on loan. */
  #bytes: Uint8Array = NO_BYTES;
  #store: Uint8Array = this.#bytes;
  #position: number;
  #ended = false;
  /** Where the latest `skip` ends. */
  #skipEnd = 0;

  /** `position` is the offset of the first byte, for input that does not start at 0. */
  constructor(position: number = 0) {
    this.#position = position;
  }

  /** Everything that is buffered. The view is valid until the parser next waits. */
  get bytes(): Uint8Array {
    return this.#bytes;
  }

  get length(): number {
    return this.#bytes.length;
  }

  /** The offset in the input of the next byte. */
  get position(): number {
    return this.#position;
  }

  /** Whether all input has arrived. Some may still be buffered. */
  get ended(): boolean {
    return this.#ended;
  }

  /** Adds a chunk. It may be borrowed rather than copied, until {@linkcode release}. */
  push(chunk: Uint8Array): void {
    if (this.length > 0) return this.#append(chunk);
    // A plain view, since `slice` on Node's Buffer does not copy.
    this.#bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
  }

  /** Copies what is left of a borrowed chunk, so that its owner may reuse it. */
  release(): void {
    if (this.length === 0) this.#bytes = NO_BYTES;
    else if (this.#bytes.buffer !== this.#store.buffer) this.#append(NO_BYTES);
  }

  end(): void {
    this.#ended = true;
  }

  /** Consumes up to `count` buffered bytes. The view is valid until the parser next waits. */
  take(count: number): Uint8Array {
    const taken = this.#bytes.subarray(0, count);
    this.#bytes = this.#bytes.subarray(taken.length);
    this.#position += taken.length;
    return taken;
  }

  /** Where `piece` lies in the input, if it is what was taken last and not a copy of anything. */
  offsetOf(piece: Uint8Array): number | undefined {
    const { buffer, byteOffset } = this.#bytes;
    const isLast = piece.buffer === buffer && piece.byteOffset + piece.length === byteOffset;
    return isLast ? this.#position - piece.length : undefined;
  }

  /** Waits until `count` bytes are buffered. Returns false if the input ends first. */
  *fill(count: number): Parser<boolean> {
    while (this.length < count && !this.#ended) yield;
    return this.length >= count;
  }

  /** Consumes `count` bytes and returns a copy. `what` names them, should the input end first. */
  *read(count: number, what: string): Parser<Uint8Array<ArrayBuffer>> {
    if (!(yield* this.fill(count))) throw this.truncated(what);
    return this.take(count).slice();
  }

  /** Passes over `count` bytes without holding them. Returns false if the input ends first. */
  *skip(count: number): Parser<boolean> {
    const end = this.#skipEnd = this.#position + count;
    while (this.#position < end && (yield* this.fill(1))) this.take(end - this.#position);
    return this.#position >= end;
  }

  /**
   * For a source that can seek and ends at `size`: passes over what the parser is skipping, so that
   * it need not be read. Returns the position of the next byte to push.
   */
  jump(size: number): number {
    this.#position = Math.max(this.#position, Math.min(this.#skipEnd, size));
    return this.#position + this.length;
  }

  /** The error for input that ends inside `what`: "the WAV header". */
  truncated(what: string): FlacError {
    const offset = this.#position + this.length;
    const message = `The input is truncated: it ends at byte ${offset}, inside ${what}`;
    return new FlacError("truncated", message, { offset });
  }

  #append(chunk: Uint8Array): void {
    const length = this.length + chunk.length;
    let start = this.#bytes.byteOffset;
    if (this.#bytes.buffer !== this.#store.buffer || start + length > this.#store.length) {
      // Room for as much again keeps the copying in proportion to the input, however it is cut.
      const wanted = length + this.length;
      if (wanted > this.#store.length) this.#store = new Uint8Array(wanted + (wanted >>> 3));
      this.#store.set(this.#bytes);
      start = 0;
    }
    this.#store.set(chunk, start + this.length);
    this.#bytes = this.#store.subarray(start, start + length);
  }
}
