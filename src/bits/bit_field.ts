/** Loads and stores of whole numbers at any bit position. Callers check the bounds. */

/**
 * Which end comes first, both of a byte and of a number: the most significant bit, as in FLAC, or
 * the least significant, as in Vorbis and DEFLATE.
 */
export type BitOrder = "msb" | "lsb";

/** The widest field that a `number` holds exactly. */
export const MAX_NUMBER_BITS = 53;

/** Where a field lies. */
interface BitField {
  position: number;
  width: number;
  order: BitOrder;
}

/** Throws unless `value` is a whole number from `min` to `max`. */
export function checkRange(name: string, value: number, [min, max]: [number, number]): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}, not ${value}`);
}

export function loadField(bytes: Uint8Array, { position, width, order }: BitField): number {
  let value = 0;
  for (let done = 0, weight = 1, count; done < width; done += count, weight *= 1 << count) {
    const used = (position + done) % 8;
    count = Math.min(8 - used, width - done);
    const shift = order === "msb" ? 8 - used - count : used;
    const piece = bytes[(position + done - used) / 8] >> shift & (1 << count) - 1;
    // Products rather than shifts, which stop at 32 bits.
    value = order === "msb" ? value * (1 << count) + piece : value + piece * weight;
  }
  return value;
}

/** Stores the low `width` bits of `value`, in two's complement if it is negative. */
export function storeField(bytes: Uint8Array, field: BitField, value: number): void {
  const { position, width, order } = field;
  for (let done = 0, count; done < width; done += count) {
    const used = (position + done) % 8;
    count = Math.min(8 - used, width - done);
    const shift = order === "msb" ? 8 - used - count : used;
    const piece = Math.floor(value / 2 ** (order === "msb" ? width - done - count : done));
    const mask = (1 << count) - 1 << shift;
    const at = (position + done - used) / 8;
    bytes[at] = bytes[at] & ~mask | piece << shift & mask;
  }
}

/** `bytes`, or a longer copy if it has no room for `bitLength` bits. Doubling keeps growth linear. */
export function withRoom(bytes: Uint8Array, bitLength: number): Uint8Array {
  if (bitLength <= bytes.length * 8) return bytes;
  const grown = new Uint8Array(Math.max(Math.ceil(bitLength / 8), bytes.length * 2));
  grown.set(bytes);
  return grown;
}
