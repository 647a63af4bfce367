/** Ogg's CRC-32: the remainder of a page times x^32, modulo the polynomial. */
import { viewOf } from "../streams/bytes.ts";

const POLYNOMIAL = 0x04c11db7;

/** The checksum of a whole page, whatever its checksum field holds. */
export function pageChecksum(page: Uint8Array): number {
  return crc32(page.subarray(26), crc32(new Uint8Array(4), crc32(page.subarray(0, 22))));
}

/** Whether a whole page's checksum field is right. */
export function isIntact(page: Uint8Array): boolean {
  return pageChecksum(page) === viewOf(page).getUint32(22, true);
}

/** Eight tables of 256: table `n` holds the CRC of each byte followed by `n` zero bytes. */
let tables: Int32Array | undefined;

function buildTables(): Int32Array {
  const table = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte << 24;
    for (let slice = 0; slice < 8; slice++) {
      for (let bit = 0; bit < 8; bit++) crc = crc << 1 ^ crc >> 31 & POLYNOMIAL;
      table[slice << 8 | byte] = crc;
    }
  }
  return table;
}

/** Ogg's CRC-32 (not reflected, not inverted) of `bytes`, carried on from `crc`. */
export function crc32(bytes: Uint8Array, crc: number = 0): number {
  const table = tables ??= buildTables();
  // As a signed integer, the sum stays in a register.
  crc |= 0;
  let at = 0;
  for (const last = bytes.length - 8; at <= last; at += 8) {
    crc = table[0x700 | crc >>> 24 ^ bytes[at]] ^
      table[0x600 | crc >>> 16 & 255 ^ bytes[at + 1]] ^
      table[0x500 | crc >>> 8 & 255 ^ bytes[at + 2]] ^
      table[0x400 | crc & 255 ^ bytes[at + 3]] ^
      table[0x300 | bytes[at + 4]] ^
      table[0x200 | bytes[at + 5]] ^
      table[0x100 | bytes[at + 6]] ^
      table[bytes[at + 7]];
  }
  for (; at < bytes.length; at++) crc = crc << 8 ^ table[crc >>> 24 ^ bytes[at]];
  return crc >>> 0;
}

/** The product of two remainders. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 31; bit >= 0; bit--) {
    product = product << 1 ^ product >> 31 & POLYNOMIAL ^ -(b >>> bit & 1) & a;
  }
  return product;
}

/** Entry `n` is x^(8 × 2^n): what a remainder is multiplied by when 2^n zero bytes follow. */
let powers: number[] | undefined;

/**
 * Adds `shift` to the number of a page of `length` bytes, given only its header. The checksum is
 * linear, so it changes by that of the difference. The audio is not summed again, and a page that
 * was damaged still fails.
 */
export function renumber(
  header: Uint8Array,
  { shift, length }: { shift: number; length: number },
): void {
  if (!powers) {
    powers = [1 << 8];
    for (let n = 0; n < 15; n++) powers.push(multiply(powers[n], powers[n]));
  }
  const view = viewOf(header), before = crc32(header.subarray(18, 22));
  view.setUint32(18, view.getUint32(18, true) + shift, true);
  let change = before ^ crc32(header.subarray(18, 22));
  for (let n = 0, zeros = length - 22; zeros > 0; n++, zeros >>= 1) {
    if (zeros & 1) change = multiply(change, powers[n]);
  }
  view.setInt32(22, view.getInt32(22, true) ^ change, true);
}
