/** New header pages for an Ogg stream. As far as they can be, they are as many and as long as the old. */
import { concat, toLatin1, viewOf } from "../streams/bytes.ts";
import {
  BLOCK_HEADER_BYTES,
  BLOCK_TYPES,
  blockCode,
  FLAC_MARKER,
  MAX_BLOCK_BYTES,
  type MetadataBlock,
} from "../metadata/blocks/block.ts";
import { serializeBlock } from "../metadata/blocks/block_bytes.ts";
import { blockByteLength, sortPadding } from "../metadata/edit/padding.ts";
import { pageChecksum } from "./checksum.ts";
import {
  CAPTURE_PATTERN,
  CONTINUED,
  FIRST_PAGE,
  LAST_PAGE,
  MAPPING_HEADER_LENGTH,
  PAGE_HEADER_LENGTH,
} from "./page.ts";
import type { HeaderPages } from "./read_header_pages.ts";

/** The pages that stand in for `old`, and by how many they outnumber them. */
export function writeHeaderPages(
  blocks: readonly MetadataBlock[],
  { old, usePadding }: { old: HeaderPages; usePadding: boolean },
): { bytes: Uint8Array<ArrayBuffer>; shift: number } {
  blocks = withTagsSecond(blocks);
  if (usePadding) blocks = fitOggPadding(blocks, old);
  const [streamInfo, ...packets] = blocks.map((block, index) =>
    serializeBlock(block, index === blocks.length - 1)
  );
  const count = packets.length < 0x10000 ? packets.length : 0;
  const opening = [
    old.mapping,
    Uint8Array.of(count >> 8, count),
    toLatin1(FLAC_MARKER),
    streamInfo,
  ];
  const pages = [...paginate([concat(opening)], 1), ...paginate(packets, old.count - 1)];

  pages[0][5] |= FIRST_PAGE;
  if (old.endsStream) pages.at(-1)![5] |= LAST_PAGE;
  for (const [index, page] of pages.entries()) {
    const view = viewOf(page);
    view.setUint32(14, old.serialNumber, true);
    view.setUint32(18, old.firstPageNumber + index, true);
    view.setUint32(22, pageChecksum(page), true);
  }
  const { before, after } = old.others;
  const bytes = concat([...before, pages[0], ...after, ...pages.slice(1)]);
  return { bytes, shift: pages.length - old.count };
}

/** The mapping wants tags after STREAMINFO, even if there are none. */
function withTagsSecond([first, ...rest]: readonly MetadataBlock[]): MetadataBlock[] {
  const tags = rest.find((block) => BLOCK_TYPES[blockCode(block)] === "vorbis-comment") ??
    { type: "vorbis-comment", vendor: "", comments: [] };
  return [first, tags, ...rest.filter((block) => block !== tags)];
}

/** A packet is cut into segments of 255 bytes, and a shorter one that ends it. */
function segmentCount(length: number): number {
  return Math.floor(length / 255) + 1;
}

/** As `fitPadding`, where each packet also costs a byte for each of its segments. */
function fitOggPadding(blocks: readonly MetadataBlock[], old: HeaderPages): MetadataBlock[] {
  const content = blocks.filter((block) => block.type !== "padding");
  let spare = old.byteLength - old.count * PAGE_HEADER_LENGTH;
  for (const [index, block] of content.entries()) {
    const length = blockByteLength(block) +
      (index === 0 ? MAPPING_HEADER_LENGTH + FLAC_MARKER.length : 0);
    spare -= length + segmentCount(length);
  }
  if (spare === 0) return content;
  // No packet takes a multiple of 256 bytes, but one may stand beside an empty block.
  const empty = spare % 256 === 0 ? [0] : [];
  spare -= empty.length * (BLOCK_HEADER_BYTES + 1);
  const length = spare - Math.ceil(spare / 256) - BLOCK_HEADER_BYTES;
  if (length < 0) return sortPadding(blocks);
  const lengths = [...empty, Math.min(length, MAX_BLOCK_BYTES)];
  return [...content, ...lengths.map((length) => ({ type: "padding", length } as const))];
}

/** Lays packets out on `wanted` pages, or on the nearest number that can hold them. */
function paginate(packets: readonly Uint8Array[], wanted: number): Uint8Array[] {
  const sizes = concat(packets.map(({ length }) => {
    return new Uint8Array(segmentCount(length)).fill(255).fill(length % 255, -1);
  }));
  const data = concat(packets), pages: Uint8Array[] = [];
  let left = Math.min(Math.max(wanted, Math.ceil(sizes.length / 255)), sizes.length);
  for (let segment = 0, at = 0; left-- > 0;) {
    // Pages are full, but for leaving a segment to each that follows.
    const table = sizes.subarray(segment, Math.min(segment + 255, sizes.length - left));
    const body = data.subarray(at, at += table.reduce((sum, size) => sum + size, 0));
    const header = new Uint8Array(PAGE_HEADER_LENGTH);
    header.set(toLatin1(CAPTURE_PATTERN));
    header[5] = sizes[segment - 1] === 255 ? CONTINUED : 0;
    // The granule position is 0 in a header, or -1 if no packet ends on the page.
    if (table.every((size) => size === 255)) header.fill(0xff, 6, 14);
    header[26] = table.length;
    pages.push(concat([header, table, body]));
    segment += table.length;
  }
  return pages;
}
