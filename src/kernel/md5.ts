import { toHex, viewOf } from "../streams/bytes.ts";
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
    const copy = new Md5();
    copy.#state.set(this.#state);
    copy.#rest.set(this.#rest);
    copy.#length = this.#length;
    const padding = new Uint8Array(BLOCK + 8 - (this.#length + 8) % BLOCK);
    padding[0] = 0x80;
    viewOf(padding).setBigUint64(padding.length - 8, BigInt(this.#length) * 8n, true);
    copy.update(padding);
    return toHex(new Uint8Array(copy.#state.buffer));
  }
}
