/** What surrounds the subframes of a frame (RFC 9639, sections 9.1 and 9.3). */
import { Stereo } from "../../abi.ts";
import { crc16, crc8 } from "../crc.ts";
import type { Coding } from "./coding.ts";

function blockSizeCode(size: i32): i32 {
  if (size == 192) return 1;
  const power = ctz(size);
  if (size >> power == 9 && power >= 6 && power <= 9) return power - 4;
  if (size >> power == 1 && power >= 8) return power;
  return size <= 256 ? 6 : 7;
}

/** Stores the low `count` bytes of `value`, big-endian, and returns the address after them. */
function putBytes(p: usize, value: i32, count: i32): usize {
  while (count--) store<u8>(p++, value >> 8 * count);
  return p;
}

/**
 * Writes a header and returns its end. `number` is the coded number. `sizeCode` and `numberBytes` say
 * how to write the block size and that number; 0 is the shortest way.
 */
export function writeHeader(
  start: usize,
  coding: Coding,
  blockSize: i32,
  stereo: Stereo,
  number: f64,
  sizeCode: i32,
  numberBytes: i32,
): usize {
  if (sizeCode == 0) sizeCode = blockSizeCode(blockSize);
  const rateCode = coding.sampleRateCode;
  const channelCode = stereo == Stereo.Independent ? coding.channels - 1 : 7 + stereo;
  const codes = sizeCode << 12 | rateCode << 8 | channelCode << 4 | coding.bitDepthCode << 1;
  let p = putBytes(start, (0xfff8 | i32(coding.variable)) << 16 | codes, 4);

  // As in UTF-8: one byte holds 7 bits, and n bytes hold 5n + 1.
  const value = u64(number);
  let more = max(numberBytes - 1, value < 128 ? 0 : (62 - i32(clz(value))) / 5);
  store<u8>(p++, (more ? 0xff80 >> more : 0) | i32(value >> 6 * more));
  while (more--) store<u8>(p++, 0x80 | i32(value >> 6 * more) & 63);

  if (sizeCode == 6 || sizeCode == 7) p = putBytes(p, blockSize - 1, sizeCode - 5);
  if (rateCode == 12) p = putBytes(p, coding.sampleRate / 1000, 1);
  if (rateCode > 12) p = putBytes(p, coding.sampleRate / (rateCode == 14 ? 10 : 1), 2);
  return putBytes(p, crc8(start, p - start), 1);
}

/** Adds the CRC-16 of the bytes from `start` to `end`, and returns the frame's end. */
export function writeFooter(start: usize, end: usize, scratch: usize): usize {
  memory.copy(scratch, start, end - start);
  return putBytes(end, crc16(scratch, end - start), 2);
}
