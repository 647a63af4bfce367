import { toHex, viewOf } from "../streams/bytes.ts";
import type { Address } from "./exports.ts";
import type { Kernel } from "./kernel.ts";
import { startJob } from "./load.ts";

const BLOCK = 64;
/** The most that goes into the kernel at a time: enough to hide the call, and little for the cache. */
const PIECE = 1 << 16;

/** A running MD5. */
export class Md5 {
  readonly #state = new Int32Array([0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476]);
  /** The bytes after the last whole block. */
  readonly #rest = new Uint8Array(BLOCK);
  #length = 0;

  update(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PIECE) {
      const piece = bytes.subarray(at, at + PIECE), kernel = startJob();
      this.updateInJob(kernel, { address: kernel.put(piece), length: piece.length });
    }
  }

  /** Adds a region that a job has in the kernel's memory already. */
  updateInJob(kernel: Kernel, { address, length }: { address: Address; length: number }): void {
    const state = kernel.putInts(this.#state), { bytes, ints } = kernel;
    // Every region has slack before it, where the bytes that wait from the last call can go.
    const waiting = this.#length % BLOCK, start = address - waiting;
    for (let i = 0; i < waiting; i++) bytes[start + i] = this.#rest[i];
    this.#length += length;
    const left = this.#length % BLOCK, end = address + length - left;
    kernel.call.md5Blocks(state, start, end - start);
    for (let i = 0; i < 4; i++) this.#state[i] = ints[(state >> 2) + i];
    for (let i = 0; i < left; i++) this.#rest[i] = bytes[end + i];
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
