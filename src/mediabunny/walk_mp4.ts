/**
 * The framing of MP4 and QuickTime. A box is a size of 32 bits that counts the header too, a type,
 * a size of 64 bits if the first is 1, and a body. A size of 0 runs to the end.
 */
import { type ByteSource, readAt } from "../seek/byte_source.ts";
import { FlacError } from "../format/error.ts";
import { fromLatin1, spells, viewOf } from "../streams/bytes.ts";

export interface Mp4Notes {
  /** The body of the `moov` box. */
  index?: Uint8Array;
  /** Set if the fragments are not numbered in a row from the first, so that one may be lost. */
  skipsFragments?: boolean;
}

const LONG_HEADER_BYTES = 16;
/** A fragment's first child is its `mfhd` box, which ends in its number. */
const MFHD_BYTES = 16;

/** Throws unless the boxes at the top fill the file exactly, and each index has its data. */
export async function walkMp4(
  source: ByteSource,
  { signal, notes }: { signal: AbortSignal; notes?: Mp4Notes },
): Promise<void> {
  const read = (start: number, length: number): Promise<Uint8Array> =>
    readAt(source, { start, length, signal });
  const cutOff = (where: string): FlacError => {
    const message = `The MP4 file is truncated: it ends at byte ${source.size}, ${where}`;
    return new FlacError("truncated", message, { offset: source.size });
  };
  let hasIndex = false, awaitsData = false, fragments = 0;
  for (let offset = 0; offset < source.size;) {
    const bytes = await read(offset, LONG_HEADER_BYTES + MFHD_BYTES);
    // QuickTime may end a list of boxes with four zeros.
    if (bytes.length === 4 && viewOf(bytes).getUint32(0) === 0) break;
    const header = headerOf(bytes, source.size - offset);
    if (!header) throw cutOff("inside the header of a box");
    const { type, size, length } = header;
    if (!/^[ -~\xa9]{4}$/.test(type) || size < length) {
      const message = `The MP4 file is damaged: no box starts at byte ${offset}`;
      throw new FlacError("malformed", message, { offset });
    }
    if (offset + size > source.size) throw cutOff(`inside its "${type}" box`);

    if (notes && type === "moov") notes.index ??= await read(offset + length, size - length);
    if (notes && type === "moof") {
      const [mfhd] = boxesIn(bytes.subarray(length), "mfhd");
      notes.skipsFragments ||= numberAt(mfhd, 4) !== ++fragments;
    }
    hasIndex ||= type === "moov";
    if (type === "moof" || type === "mdat") awaitsData = type === "moof";
    offset += size;
  }
  if (awaitsData) throw cutOff("before the audio of a fragment");
  if (!hasIndex) throw cutOff('with no index ("moov" box), as when a recording is not finished');
}

/** The header that starts `bytes`, if it is whole. `room` is what is left of the box's parent. */
function headerOf(
  bytes: Uint8Array,
  room: number,
): { type: string; size: number; length: number } | undefined {
  const short = numberAt(bytes, 0), length = short === 1 ? LONG_HEADER_BYTES : 8;
  if (bytes.length < length) return undefined;
  const size = short === 1 ? Number(viewOf(bytes).getBigUint64(8)) : short || room;
  return { type: fromLatin1(bytes.subarray(4, 8)), size, length };
}

function numberAt(bytes: Uint8Array | undefined, at: number): number | undefined {
  return bytes && at + 4 <= bytes.length ? viewOf(bytes).getUint32(at) : undefined;
}

/** The bodies of the whole boxes that `path` leads to from `parent`: `"mdia/minf"`. */
export function boxesIn(parent: Uint8Array | undefined, path: string): Uint8Array[] {
  const [type, ...rest] = path.split("/"), found = [];
  for (let bytes = parent, next; bytes && (next = headerOf(bytes, bytes.length));) {
    if (next.size < next.length || next.size > bytes.length) break;
    if (next.type === type) found.push(bytes.subarray(next.length, next.size));
    bytes = bytes.subarray(next.size);
  }
  return rest.length > 0 ? found.flatMap((body) => boxesIn(body, rest.join("/"))) : found;
}

/** The Core Audio channel layout of the track that has this ID, if it states one. */
export function channelLayoutOf({ index }: Mp4Notes, id: number): Uint8Array | undefined {
  const track = boxesIn(index, "trak").find((trak) =>
    // The ID follows two dates, which version 1 has in 64 bits.
    boxesIn(trak, "tkhd").some((tkhd) => numberAt(tkhd, tkhd[0] === 1 ? 20 : 12) === id)
  );
  const [descriptions = new Uint8Array(0)] = boxesIn(track, "mdia/minf/stbl/stsd");
  // The box follows fields whose length depends on the writer, and opens with four zeros.
  const at = descriptions.findIndex((_, at) => spells(descriptions, "chan\0\0\0\0", at + 4));
  return at < 0 ? undefined : boxesIn(descriptions.subarray(at), "chan")[0]?.subarray(4);
}
