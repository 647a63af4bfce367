import type { Room } from "../streams/reuse.ts";
import type { Address, ArenaExports, KernelExports } from "./exports.ts";

/**
 * An instance of the kernel, and the means to move data in and out of it. Its memory is scratch
 * that every stream shares, so a job must run to its end without giving way, and copy out its
 * results.
 */
export class Kernel<Exports extends ArenaExports = KernelExports> {
  readonly module: WebAssembly.Module;
  readonly call: Exports;
  #bytes: Uint8Array = new Uint8Array(0);
  #ints: Int32Array = new Int32Array(0);

  constructor(module: WebAssembly.Module) {
    this.module = module;
    this.call = new WebAssembly.Instance(module).exports as unknown as Exports;
  }

  /** All of memory. A view empties when memory grows, so take it anew after any call. */
  get bytes(): Uint8Array {
    if (this.#bytes.length === 0) this.#bytes = new Uint8Array(this.call.memory.buffer);
    return this.#bytes;
  }

  /** As {@linkcode bytes}, indexed by address / 4. */
  get ints(): Int32Array {
    if (this.#ints.length === 0) this.#ints = new Int32Array(this.call.memory.buffer);
    return this.#ints;
  }

  /** Copies bytes into a new region. */
  put(bytes: Uint8Array): Address {
    const address = this.call.allocate(bytes.length);
    this.bytes.set(bytes, address);
    return address;
  }

  /** Copies 32-bit integers into a new region. */
  putInts(ints: ArrayLike<number>): Address {
    const address = this.call.allocate(4 * ints.length);
    this.ints.set(ints, address >> 2);
    return address;
  }

  /** Copies bytes out, into `room` or else a new array. */
  take(address: Address, length: number, room?: Room): Uint8Array<ArrayBuffer> {
    const bytes = this.bytes.subarray(address, address + length), copy = room?.(length);
    copy?.set(bytes);
    // Unlike `slice`, this does not first fill the copy with zeros.
    return copy ?? new Uint8Array(bytes);
  }
}
