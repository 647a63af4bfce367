/** Cutting packets into pages, and giving pages their headers and checksums. */
import { concat, toLatin1, viewOf } from "../streams/bytes.ts";
import { pageChecksum } from "./checksum.ts";
import { CAPTURE_PATTERN, CONTINUED, PAGE_HEADER_LENGTH } from "./page.ts";

/** What a page holds, before it has its place in a stream. */
export interface PageContent {
  flags: number;
  granule: number;
  /** The size of each segment of the body. */
  segments: number[];
  body: Uint8Array;
}

/** A packet is cut into segments of 255 bytes, and a shorter one that ends it. */
export function segmentCount(length: number): number {
  return Math.floor(length / 255) + 1;
}

/**
 * Lays packets out on `pageCount` pages, or on the nearest number that can hold them. Each page on
 * which a packet ends gets `granule`, which is 0 in a header.
 */
export function paginate(
  packets: readonly Uint8Array[],
  { granule = 0, pageCount = 1 }: { granule?: number; pageCount?: number } = {},
): PageContent[] {
  const sizes: number[] = [], pages: PageContent[] = [];
  for (const { length } of packets) {
    for (let left = length; left >= 0; left -= 255) sizes.push(Math.min(left, 255));
  }
  const data = packets.length === 1 ? packets[0] : concat(packets);
  let left = Math.min(Math.max(pageCount, Math.ceil(sizes.length / 255)), sizes.length);
  for (let first = 0, at = 0; left-- > 0;) {
    // Pages are full, but for leaving a segment to each that follows.
    const segments = sizes.slice(first, Math.min(first + 255, sizes.length - left));
    pages.push({
      flags: first > 0 && sizes[first - 1] === 255 ? CONTINUED : 0,
      granule: segments.some((size) => size < 255) ? granule : -1,
      segments,
      body: data.subarray(at, at += segments.reduce((sum, size) => sum + size)),
    });
    first += segments.length;
  }
  return pages;
}

/** The bytes of `pages` in one stream, numbered from `pageNumber` on. */
export function writePages(
  pages: readonly PageContent[],
  { serialNumber, pageNumber }: { serialNumber: number; pageNumber: number },
): Uint8Array {
  const lengthOf = ({ segments, body }: PageContent): number =>
    PAGE_HEADER_LENGTH + segments.length + body.length;
  const output = new Uint8Array(pages.reduce((sum, content) => sum + lengthOf(content), 0));
  let at = 0;
  for (const content of pages) {
    const { flags, granule, segments, body } = content;
    const page = output.subarray(at, at += lengthOf(content)), view = viewOf(page);
    page.set(toLatin1(CAPTURE_PATTERN));
    page[5] = flags;
    view.setBigInt64(6, BigInt(granule), true);
    view.setUint32(14, serialNumber, true);
    view.setUint32(18, pageNumber++, true);
    page[26] = segments.length;
    page.set(segments, PAGE_HEADER_LENGTH);
    page.set(body, PAGE_HEADER_LENGTH + segments.length);
    view.setUint32(22, pageChecksum(page), true);
  }
  return output;
}
