/**
 * The fields of a block's body, in order. The bit toolkit could read and write them, but would bring
 * `BitVec` and 4 kB into every bundle. Numbers are big-endian, except that a Vorbis comment's are
 * little-endian, and all of 32 bits. Runs of bytes start at a byte boundary.
 */
import { integerIn } from "../../format/arguments.ts";
import { viewOf } from "../../streams/bytes.ts";

/** A read past the end throws a `RangeError`. */
export class FieldReader {
  readonly #bytes: Uint8Array;
  readonly #isLittleEndian: boolean;
  #position = 0;

  constructor(bytes: Uint8Array, isLittleEndian: boolean) {
    this.#bytes = bytes;
    this.#isLittleEndian = isLittleEndian;
  }

  /** In bits. */
  get remaining(): number {
    return this.#bytes.length * 8 - this.#position;
  }

  readUint(width: number): number {
    if (this.#isLittleEndian) return viewOf(this.readBytes(4)).getUint32(0, true);
    let value = 0;
    for (let bit = this.skip(width); bit < this.#position; bit++) {
      value = 2 * value + (this.#bytes[bit >> 3] >> (~bit & 7) & 1);
    }
    return value;
  }

  /** A view of the body, not a copy. */
  readBytes(count: number): Uint8Array {
    return this.#bytes.subarray(this.skip(8 * count) / 8, this.#position / 8);
  }

  /** Gives the position of the first bit skipped. */
  skip(bits: number): number {
    integerIn(0, this.remaining)(bits, "bits");
    return (this.#position += bits) - bits;
  }
}

/** A number that does not fit its field throws a `RangeError`. */
export class FieldWriter {
  readonly #isLittleEndian: boolean;
  /** Every bit from `#position` on is zero. */
  #bytes = new Uint8Array(64);
  #position = 0;

  constructor(isLittleEndian: boolean) {
    this.#isLittleEndian = isLittleEndian;
  }

  writeUint(value: number, width: number): void {
    integerIn(0, 2 ** width - 1)(value, "value");
    const start = this.skip(width);
    if (this.#isLittleEndian) return viewOf(this.#bytes).setUint32(start / 8, value, true);
    for (let bit = this.#position - 1; value >= 1; bit--, value /= 2) {
      this.#bytes[bit >>> 3] |= (value & 1) << (~bit & 7);
    }
  }

  writeBytes(bytes: Uint8Array): void {
    const start = this.skip(8 * bytes.length);
    this.#bytes.set(bytes, start / 8);
  }

  /** Writes zeros, and gives the position of the first. */
  skip(bits: number): number {
    const old = this.#bytes, end = this.#position += bits;
    if (end > 8 * old.length) (this.#bytes = new Uint8Array(end / 8 + 1 + old.length)).set(old);
    return end - bits;
  }

  toBytes(): Uint8Array {
    return this.#bytes.slice(0, this.#position / 8);
  }
}
