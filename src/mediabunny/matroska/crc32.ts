import { viewOf } from "../../streams/bytes.ts";

/** Four tables of 256: table `n` holds the CRC of each byte followed by `n` zero bytes. */
let tables: Int32Array | undefined;

/** The CRC-32 of zlib, carried on from `crc`. Unlike Ogg's, it is reflected and inverted. */
export function crc32(bytes: Uint8Array, crc: number): number {
  const table = tables ??= Int32Array.from({ length: 4 * 256 }, (_, index) => {
    let sum = index & 255;
    for (let bits = 8 + 8 * (index >> 8); bits > 0; bits--) {
      sum = sum >>> 1 ^ -(sum & 1) & 0xedb88320;
    }
    return sum;
  });
  const view = viewOf(bytes);
  let at = 0;
  for (crc = ~crc; at + 4 <= bytes.length; at += 4) {
    crc ^= view.getInt32(at, true);
    crc = table[0x300 | crc & 255] ^ table[0x200 | crc >> 8 & 255] ^
      table[0x100 | crc >> 16 & 255] ^ table[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = crc >>> 8 ^ table[(crc ^ bytes[at]) & 255];
  return ~crc;
}
