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
import { FlacError, type FlacErrorCode } from "../format/error.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells, viewOf } from "../streams/bytes.ts";

export const CAPTURE_PATTERN = "OggS\0";
export const PAGE_HEADER_LENGTH = 27;
export const LARGEST_PAGE = PAGE_HEADER_LENGTH + 255 * 256;

/** The page starts in the middle of a packet. */
export const CONTINUED = 1;
export const FIRST_PAGE = 2;
export const LAST_PAGE = 4;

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

/** A whole page. Its bytes are valid until the parser next waits. */
export interface Page extends PageHeader {
  offset: number;
  /** All of it, header included. */
  bytes: Uint8Array;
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

/** As {@linkcode peekPageHeader}, but it waits for all of the page, or says why there is none. */
export function* peekPage(input: ByteQueue): Parser<Page | "malformed" | "truncated"> {
  const header = yield* peekPageHeader(input);
  if (!spells(input.bytes, CAPTURE_PATTERN.slice(0, input.length))) return "malformed";
  if (!header || !(yield* input.fill(header.length))) return "truncated";
  return { ...header, offset: input.position, bytes: input.bytes.subarray(0, header.length) };
}

/** Counts the logical streams of a file, as far as two. It cannot tell if the pages break off. */
export function* countStreams(input: ByteQueue): Parser<"one" | "several" | "unknown"> {
  for (let streams = 0; yield* input.fill(1);) {
    const page = yield* peekPageHeader(input);
    if (!page) return "unknown";
    if (page.flags & FIRST_PAGE && ++streams > 1) return "several";
    yield* input.skip(page.length);
  }
  return "one";
}

/** The error for a page that is not at `offset`, or fails its checksum, unless `what` says more. */
export function damaged(code: FlacErrorCode, offset: number, what?: string): FlacError {
  what ??= code === "malformed" ? "no page starts" : "a page fails its checksum";
  return new FlacError(code, `The Ogg stream is damaged: ${what} at byte ${offset}`, { offset });
}

/** Passes over bytes up to the next that could start a page, and returns them. */
export function takeJunk(input: ByteQueue): Uint8Array {
  const next = input.bytes.indexOf(CAPTURE_PATTERN.charCodeAt(0), 1);
  return input.take(next < 0 ? input.length : next);
}
