/** FLAC's two checksums, a bit at a time, by code that is not under test. */

function crc(bytes: Iterable<number>, width: number, polynomial: number) {
  let value = 0;
  for (const byte of bytes) {
    value ^= byte << width - 8;
    for (let i = 0; i < 8; i++) value = value << 1 ^ (value >> width - 1 ? polynomial : 0);
  }
  return value;
}

export const crc8 = (bytes: Iterable<number>) => crc(bytes, 8, 0x107);
export const crc16 = (bytes: Iterable<number>) => crc(bytes, 16, 0x18005);
