/**
 * An Ogg page (RFC 3533). Numbers are little-endian.
 *
 * | Byte | Field                                                                   |
 * | ---- | ----------------------------------------------------------------------- |
 * | 0    | `OggS`, and version 0                                                   |
 * | 5    | flags                                                                   |
 * | 6    | granule position: samples up to the last packet that ends on this page  |
 * | 14   | serial number of the logical stream                                     |
 * | 18   | page number                                                             |
 * | 22   | CRC-32, taken with this field at zero                                   |
 * | 26   | count of segments, then the size of each; one below 255 ends a packet   |
 *
 * @module
 */
import { type Check, integerIn } from "../format/arguments.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells, viewOf } from "../streams/bytes.ts";

export const CAPTURE_PATTERN = "OggS\0";
export const PAGE_HEADER_LENGTH = 27;
export const LARGEST_PAGE = PAGE_HEADER_LENGTH + 255 * 256;

/** The page starts in the middle of a packet. */
export const CONTINUED = 1;
export const FIRST_PAGE = 2;
export const LAST_PAGE = 4;

/** What starts the first packet of FLAC in Ogg, before the version and the count of headers. */
export const MAPPING_SIGNATURE = "\x7fFLAC";
export const MAPPING_HEADER_LENGTH = 9;

/** "FLAC". A random one would make the output depend on more than audio and options. */
export const DEFAULT_SERIAL_NUMBER = 0x464c4143;

/** Checks a serial number. Some programs print one as signed, and some as unsigned. */
export const isSerialNumber: Check = integerIn(-(2 ** 31), 2 ** 32 - 1);

export interface PageHeader {
  flags: number;
  serialNumber: number;
  pageNumber: number;
  /** Where the body starts in the page. */
  bodyAt: number;
  /** Of the whole page. */
  length: number;
}

/** The header of the page that starts `input`, if one does. It checks no sum, and consumes nothing. */
export function* peekPageHeader(input: ByteQueue): Parser<PageHeader | undefined> {
  if (!(yield* input.fill(PAGE_HEADER_LENGTH)) || !spells(input.bytes, CAPTURE_PATTERN)) return;
  const bodyAt = PAGE_HEADER_LENGTH + input.bytes[26];
  if (!(yield* input.fill(bodyAt))) return;
  const { bytes } = input, view = viewOf(bytes);
  return {
    flags: bytes[5],
    serialNumber: view.getUint32(14, true),
    pageNumber: view.getUint32(18, true),
    bodyAt,
    length: bytes.subarray(PAGE_HEADER_LENGTH, bodyAt).reduce((sum, size) => sum + size, bodyAt),
  };
}

/** Passes over bytes up to the next that could start a page, and returns them. */
export function takeJunk(input: ByteQueue): Uint8Array {
  const next = input.bytes.indexOf(CAPTURE_PATTERN.charCodeAt(0), 1);
  return input.take(next < 0 ? input.length : next);
}

/** The parts of a page that belong to one packet each. The last may go on in the next page. */
export function* piecesOf(
  page: Uint8Array,
): Generator<{ from: number; to: number; ends: boolean }> {
  const sizes = page.subarray(PAGE_HEADER_LENGTH, PAGE_HEADER_LENGTH + page[26]);
  let from = PAGE_HEADER_LENGTH + sizes.length, to = from;
  for (const [index, size] of sizes.entries()) {
    to += size;
    if (size === 255 && index < sizes.length - 1) continue;
    yield { from, to, ends: size < 255 };
    from = to;
  }
}
