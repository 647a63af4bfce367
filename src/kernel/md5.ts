import { toHex, viewOf } from "../streams/bytes.ts";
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
      const piece = bytes.length > PIECE ? bytes.subarray(at, at + PIECE) : bytes;
      const waiting = this.#length % BLOCK;
      const total = waiting + piece.length;
      const whole = total - total % BLOCK;

      const kernel = startJob();
      const state = kernel.putInts(this.#state);
      const start = kernel.call.allocate(BLOCK + piece.length);
      const { bytes: memory, ints } = kernel;
      if (waiting > 0) memory.set(this.#rest, start);
      memory.set(piece, start + waiting);
      kernel.call.md5Blocks(state, start, whole);
      for (let i = 0; i < 4; i++) this.#state[i] = ints[(state >> 2) + i];
      if (whole < total) this.#rest.set(memory.subarray(start + whole, start + total));
      this.#length += piece.length;
    }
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
