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
import { type Check, integerIn } from "../../format/arguments.ts";
import { crc32 } from "./crc32.ts";

export const CAPTURE_PATTERN = "OggS\0";
export const PAGE_HEADER_LENGTH = 27;

/** The page starts in the middle of a packet. */
export const CONTINUED = 1;
export const FIRST_PAGE = 2;
export const LAST_PAGE = 4;

/** What starts the first packet of FLAC in Ogg, before the version and the count of headers. */
export const MAPPING_SIGNATURE = "\x7fFLAC";
export const MAPPING_HEADER_LENGTH = 9;

/** Checks a serial number. Some programs print one as signed, and some as unsigned. */
export const isSerialNumber: Check = integerIn(-(2 ** 31), 2 ** 32 - 1);

/** The checksum of a whole page, whatever its checksum field holds. */
export function pageChecksum(page: Uint8Array): number {
  return crc32(page.subarray(26), crc32(new Uint8Array(4), crc32(page.subarray(0, 22))));
}
