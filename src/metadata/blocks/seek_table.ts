import { viewOf } from "../../streams/bytes.ts";
import type { FieldReader, FieldWriter } from "./fields.ts";
import type { OriginalBytes } from "./original_bytes.ts";

/** Where a frame is. */
export interface SeekPoint {
  /** The number of the frame's first sample. */
  sample: number;
  /** The bytes from the start of the first frame to the start of this one. */
  offset: number;
  /** The samples in the frame. */
  blockSize: number;
}

/** An index of frames, for seeking. */
export interface SeekTableBlock extends OriginalBytes {
  /** The kind of block. */
  type: "seektable";
  /** The points, which a valid table has in rising order. */
  points: SeekPoint[];
  /** How many unused entries follow them. */
  placeholders: number;
}

export const SEEK_POINT_BYTES = 18;

// A table may hold 932,067 points, so these two go through a DataView rather than field by field.

export function readSeekTable(reader: FieldReader): SeekTableBlock {
  const count = Math.floor(reader.remaining / 8 / SEEK_POINT_BYTES);
  const bytes = reader.readBytes(count * SEEK_POINT_BYTES);
  const view = viewOf(bytes);
  const uint64 = (at: number): number => view.getUint32(at) * 2 ** 32 + view.getUint32(at + 4);
  const table: SeekTableBlock = { type: "seektable", points: [], placeholders: 0 };
  for (let at = 0; at < bytes.length; at += SEEK_POINT_BYTES) {
    const sample = uint64(at);
    const offset = uint64(at + 8);
    const blockSize = view.getUint16(at + 16);
    const isPlaceholder = (view.getInt32(at) & view.getInt32(at + 4)) === -1;
    if (isPlaceholder) table.placeholders++;
    else table.points.push({ sample, offset, blockSize });
    const isIrregular = isPlaceholder
      ? offset + blockSize > 0
      : table.placeholders > 0 || Math.max(sample, offset) > Number.MAX_SAFE_INTEGER;
    if (isIrregular) table.originalBytes = bytes;
  }
  return table;
}

export function writeSeekTable(
  writer: FieldWriter,
  { points, placeholders }: SeekTableBlock,
): void {
  const bytes = new Uint8Array((points.length + placeholders) * SEEK_POINT_BYTES);
  const view = viewOf(bytes);
  let at = 0;
  for (const { sample, offset, blockSize } of points) {
    // `setUint32` drops the fraction and all but the low 32 bits.
    view.setUint32(at, sample / 2 ** 32);
    view.setUint32(at + 4, sample);
    view.setUint32(at + 8, offset / 2 ** 32);
    view.setUint32(at + 12, offset);
    view.setUint16(at + 16, blockSize);
    at += SEEK_POINT_BYTES;
  }
  for (; at < bytes.length; at += SEEK_POINT_BYTES) bytes.fill(0xff, at, at + 8);
  writer.writeBytes(bytes);
}
