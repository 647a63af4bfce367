/**
 * The checksums of a frame, without tables.
 *
 * The CRC-16's polynomial is P(x) = x^16 + x^15 + x^2 + 1. Squaring a polynomial over GF(2) squares
 * each term, so P(x^w) is a multiple of P(x) for any power of two w. Long division by P(x^w) therefore
 * keeps the CRC, and takes w bits a step with nothing but XOR.
 */

/** @inline */
function xor<T>(a: T, b: T): T {
  if (isVector<T>()) return v128.xor(a, b);
  else return <T> (a ^ b);
}

/** Divides in place, a `T` at a time, until 16 of them are left. Returns where those start. */
function divide<T>(start: usize, end: usize): usize {
  const width = sizeof<T>();
  let quotient = load<T>(start);
  for (; start + 17 * width <= end; start += width) {
    store<T>(start, xor<T>(load<T>(start, 14 * sizeof<T>()), quotient), 14 * sizeof<T>());
    store<T>(start, xor<T>(load<T>(start, 16 * sizeof<T>()), quotient), 16 * sizeof<T>());
    quotient = xor<T>(load<T>(start, sizeof<T>()), quotient);
  }
  store<T>(start, quotient);
  return start;
}

/** The CRC-16 of `length` bytes, which it overwrites. */
export function crc16(bytes: usize, length: usize): u32 {
  const end = bytes + length;
  let crc: u32 = 0;
  for (let p = divide<u16>(divide<v128>(bytes, end), end); p < end; p++) {
    const top = (crc >> 8) ^ load<u8>(p);
    crc = ((crc << 8) ^ (top << 1) ^ (top << 2) ^ (-(popcnt(top) & 1) & 0x8003)) & 0xffff;
  }
  return crc;
}

export function crc8(bytes: usize, length: usize): u32 {
  let crc: u32 = 0;
  for (let p = bytes; p < bytes + length; p++) {
    // Modulo x^8 + x^2 + x + 1, a shift by eight bits is a product with x^2 + x + 1.
    const byte = crc ^ load<u8>(p);
    const product = byte ^ (byte << 1) ^ (byte << 2);
    const carry = product >> 8;
    crc = (product ^ carry ^ (carry << 1) ^ (carry << 2)) & 0xff;
  }
  return crc;
}
