/** New header pages for an Ogg stream. As far as they can be, they are as many as the old. */
import { concat } from "../streams/bytes.ts";
import { firstPacket, STREAM_INFO_AT } from "./mapping.ts";
import { FIRST_PAGE, LAST_PAGE, PAGE_HEADER_LENGTH } from "./page.ts";
import type { HeaderPages } from "./read_header_pages.ts";
import { pageRenumberer, type Renumberer } from "./renumber_pages.ts";
import { paginate, segmentCount, writePages } from "./write_pages.ts";

/**
 * The pages that stand in for `old`, with `blocks`, each serialized with its header. If their number
 * differs, all that follows them must pass through `renumber`.
 */
export function writeHeaderPages(
  blocks: readonly Uint8Array[],
  old: HeaderPages,
): { bytes: Uint8Array<ArrayBuffer>; renumber?: Renumberer } {
  const { serialNumber, firstPageNumber: pageNumber, others, endsStream } = old;
  const pages = [
    ...paginate([firstPacket(blocks, old.minorVersion)]),
    ...paginate(blocks.slice(1), { pageCount: old.count - 1 }),
  ];
  pages[0].flags |= FIRST_PAGE;
  if (endsStream) pages.at(-1)!.flags |= LAST_PAGE;
  const bytes = concat([
    ...others.before,
    writePages(pages.slice(0, 1), { serialNumber, pageNumber }),
    ...others.after,
    writePages(pages.slice(1), { serialNumber, pageNumber: pageNumber + 1 }),
  ]);
  const shift = pages.length - old.count;
  if (shift === 0 || endsStream) return { bytes };
  return { bytes, renumber: pageRenumberer({ serialNumber, shift }) };
}

/** The bytes of the pages `old` that blocks of these lengths, and their segments, leave unused. */
export function spareBytes([first, ...rest]: readonly number[], old: HeaderPages): number {
  return [STREAM_INFO_AT + first, ...rest].reduce(
    (spare, length) => spare - length - segmentCount(length),
    old.byteLength - old.count * PAGE_HEADER_LENGTH,
  );
}
