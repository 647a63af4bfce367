/** Arranging PADDING blocks. */
import { FLAC_MARKER } from "../../format/stream_info.ts";
import { BLOCK_HEADER_BYTES, MAX_BLOCK_BYTES, type MetadataBlock } from "../blocks/block.ts";
import { serializeBlock } from "../blocks/block_bytes.ts";
import type { HeaderPages } from "../../ogg/read_header_pages.ts";
import { spareBytes } from "../../ogg/write_header_pages.ts";

function padding(length: number): MetadataBlock {
  return { type: "padding", length: Math.min(length, MAX_BLOCK_BYTES) };
}

/** The bytes that `block` takes, header included. */
export function blockByteLength(block: MetadataBlock): number {
  if (block.type === "padding") return BLOCK_HEADER_BYTES + block.length;
  if (!("data" in block) || "originalBytes" in block) return serializeBlock(block).length;
  // Megabytes need not be copied to be counted.
  return serializeBlock({ ...block, data: new Uint8Array(0) }).length + block.data.length;
}

/** Joins each run of padding into one block, of at most the largest size. */
export function mergePadding(blocks: readonly MetadataBlock[]): MetadataBlock[] {
  const merged: MetadataBlock[] = [];
  for (const block of blocks) {
    const last = merged.at(-1);
    if (block.type !== "padding" || last?.type !== "padding") merged.push(block);
    else merged[merged.length - 1] = padding(last.length + blockByteLength(block));
  }
  return merged;
}

/** Gathers all padding into one block at the end. */
export function sortPadding(blocks: readonly MetadataBlock[]): MetadataBlock[] {
  const spare = blocks.filter((block) => block.type === "padding");
  return mergePadding([...blocks.filter((block) => block.type !== "padding"), ...spare]);
}

/**
 * Gathers the padding at the end, and sizes it so that the marker and blocks take `byteLength`
 * bytes. If no size does that, the audio must move anyway, and the padding is kept for the next
 * edit.
 */
export function fitPadding(blocks: readonly MetadataBlock[], byteLength: number): MetadataBlock[] {
  const content = blocks.filter((block) => block.type !== "padding");
  const spare = content.reduce(
    (left, block) => left - blockByteLength(block),
    byteLength - FLAC_MARKER.length,
  );
  if (spare === 0) return content;
  if (spare < BLOCK_HEADER_BYTES) return sortPadding(blocks);
  return [...content, padding(spare - BLOCK_HEADER_BYTES)];
}

/** As {@linkcode fitPadding}, for the pages `old`, where a block also costs a byte a segment. */
export function fitOggPadding(blocks: readonly MetadataBlock[], old: HeaderPages): MetadataBlock[] {
  const content = blocks.filter((block) => block.type !== "padding");
  let spare = spareBytes(content.map(blockByteLength), old);
  if (spare === 0) return content;
  // With its lacing, no Ogg packet takes a multiple of 256 bytes. Such a space is filled by two
  // blocks of padding, of which one is empty.
  const empty = spare % 256 === 0 ? [padding(0)] : [];
  spare -= empty.length * (BLOCK_HEADER_BYTES + 1);
  const length = spare - Math.ceil(spare / 256) - BLOCK_HEADER_BYTES;
  return length < 0 ? sortPadding(blocks) : [...content, ...empty, padding(length)];
}
