import { toHex } from "../streams/bytes.ts";
import type { Address } from "./exports.ts";
import type { Kernel } from "./kernel.ts";
import { startJob } from "./load.ts";

const BLOCK = 64;
/** The most that goes into the kernel at a time: enough to hide the call, and little for the cache. */
const PIECE = 1 << 16;

interface Region {
  address: Address;
  length: number;
}

/** A running MD5. */
export class Md5 {
  readonly #state = new Int32Array([0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476]);
  /** The bytes after the last whole block. */
  readonly #rest = new Uint8Array(BLOCK);
  #length = 0;

  /** With what `save` gave, it goes on from there, as it may in another process. */
  constructor(saved?: readonly number[]) {
    if (!saved) return;
    this.#length = saved[0];
    this.#state.set(saved.slice(1, 5));
    this.#rest.set(saved.slice(5));
  }

  /** The length so far, the four words of state, and the bytes that wait for their block. */
  save(): number[] {
    return [this.#length, ...this.#state, ...this.#rest.subarray(0, this.#length % BLOCK)];
  }

  update(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PIECE) {
      const piece = bytes.subarray(at, at + PIECE), kernel = startJob();
      this.updateDuring(kernel, { address: kernel.put(piece), length: piece.length }, () => true);
    }
  }

  /**
   * Adds a region of the kernel's memory while `work` reads or fills it, which is faster than one
   * after the other. If `work` returns false, nothing is added. Gives what it returned.
   */
  updateDuring(kernel: Kernel, { address, length }: Region, work: () => boolean): boolean {
    const state = kernel.putInts(this.#state);
    // Every region has slack before it, where the bytes that wait from the last call can go.
    const waiting = this.#length % BLOCK, start = address - waiting, before = kernel.bytes;
    for (let i = 0; i < waiting; i++) before[start + i] = this.#rest[i];
    const left = (waiting + length) % BLOCK, end = address + length - left;

    kernel.call.startHash(state, start, end - start);
    const succeeded = work();
    kernel.call.finishHash(state);
    if (!succeeded) return false;

    const { bytes, ints } = kernel;
    for (let i = 0; i < 4; i++) this.#state[i] = ints[(state >> 2) + i];
    for (let i = 0; i < left; i++) this.#rest[i] = bytes[end + i];
    this.#length += length;
    return true;
  }

  /** The MD5 of the bytes so far, in hexadecimal. More may follow. */
  digest(): string {
    // PcmChunker asks after every block, so the padded end is built in the kernel's own memory.
    const waiting = this.#length % BLOCK, size = waiting < BLOCK - 8 ? BLOCK : 2 * BLOCK;
    const kernel = startJob();
    const state = kernel.putInts(this.#state), end = kernel.call.allocate(size);
    const { bytes, ints } = kernel, bitCount = (end + size >> 2) - 2;
    bytes.set(this.#rest, end);
    bytes.fill(0, end + waiting, end + size)[end + waiting] = 0x80;
    ints[bitCount] = this.#length * 8;
    ints[bitCount + 1] = this.#length / 2 ** 29;
    kernel.call.startHash(state, end, size);
    kernel.call.finishHash(state);
    return toHex(bytes.subarray(state, state + 16));
  }
}
