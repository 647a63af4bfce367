/**
 * The framing of MP4 and QuickTime. A box is a size of 32 bits that counts the header too, a type,
 * a size of 64 bits if the first is 1, and a body. A size of 0 runs to the end.
 */
import { FlacError } from "../../format/error.ts";
import { enforceLimit, type Limits } from "../../format/limits.ts";
import { fromLatin1 } from "../../streams/bytes.ts";
import { joinedFile, uintAt } from "../container.ts";
import type { MediaSource } from "../media_source.ts";

/** A box at the top of a file, whose body runs from `start` to `end`. */
export interface Box {
  type: string;
  offset: number;
  start: number;
  end: number;
}

const HEADER_BYTES = 8, LONG_HEADER_BYTES = 16;

/**
 * The boxes from `offset` on. Throws unless they fill the file exactly, with one index and with
 * data for each fragment. `index` is where the index starts, if that is known.
 */
export async function* walkBoxes(
  source: MediaSource,
  { offset = 0, index }: { offset?: number; index?: number } = {},
): AsyncGenerator<Box> {
  let awaitsData = false;
  for (let bytes; (bytes = await source.read(offset, HEADER_BYTES)).length > 0;) {
    // QuickTime may end a list of boxes with four zeros.
    if (bytes.length === 4 && uintAt(bytes, 0) === 0) break;
    if (uintAt(bytes, 0) === 1) bytes = await source.read(offset, LONG_HEADER_BYTES);
    const header = headerOf(bytes, (source.size ?? Infinity) - offset);
    if (!header) throw cutOff(offset + bytes.length, "inside the header of a box");
    const { type, size, length } = header, end = offset + size;
    if (!/^[ -~\xa9]{4}$/.test(type) || size < length) {
      const message = `The MP4 file is damaged: no box starts at byte ${offset}`;
      throw new FlacError("malformed", message, { offset });
    }
    if (type === "moov") index ??= offset;
    if ((type === "moov" || type === "ftyp") && offset > (index ?? offset)) {
      throw joinedFile("MP4", offset);
    }
    if (type === "moof" || type === "mdat") awaitsData = type === "moof";
    yield { type, offset, start: offset + length, end };
    offset = await source.reach(end);
    if (offset < end && end < Infinity) throw cutOff(offset, `inside its "${type}" box`);
  }
  if (awaitsData) throw cutOff(offset, "before the audio of a fragment");
  if (index === undefined) {
    throw cutOff(offset, 'with no index ("moov" box), as when a recording is not finished');
  }
}

/** The body of a box that describes others. */
export async function bodyOf(
  { type, offset, start, end }: Box,
  { source, limits }: { source: MediaSource; limits?: Limits },
): Promise<Uint8Array> {
  if (end > (source.size ?? end)) throw cutOff(source.size!, `inside its "${type}" box`);
  enforceLimit("maxMetadataBytes", end - start, { limits, what: `The "${type}" box`, offset });
  const body = await source.read(start, end - start);
  if (start + body.length < end) throw cutOff(start + body.length, `inside its "${type}" box`);
  return body;
}

export function cutOff(offset: number, where: string): FlacError {
  const message = `The MP4 file is truncated: it ends at byte ${offset}, ${where}`;
  return new FlacError("truncated", message, { offset });
}

/** The header that starts `bytes`, if it is whole. `room` is what is left of the box's parent. */
function headerOf(
  bytes: Uint8Array,
  room: number,
): { type: string; size: number; length: number } | undefined {
  const short = uintAt(bytes, 0), length = short === 1 ? LONG_HEADER_BYTES : HEADER_BYTES;
  if (bytes.length < length) return undefined;
  const size = short === 1 ? uintAt(bytes, 8, 8) : short || room;
  return { type: fromLatin1(bytes.subarray(4, 8)), size, length };
}

/** The types and bodies of the whole boxes that `parent` starts with. */
export function childrenOf(parent: Uint8Array | undefined): [type: string, body: Uint8Array][] {
  const found: [string, Uint8Array][] = [];
  for (let bytes = parent, next; bytes && (next = headerOf(bytes, bytes.length));) {
    if (next.size < next.length || next.size > bytes.length) break;
    found.push([next.type, bytes.subarray(next.length, next.size)]);
    bytes = bytes.subarray(next.size);
  }
  return found;
}

/** The bodies of the boxes that `path` leads to from `parent`: `"mdia/minf"`. */
export function boxesIn(parent: Uint8Array | undefined, path: string): Uint8Array[] {
  const [wanted, ...rest] = path.split("/");
  const found = childrenOf(parent).filter(([type]) => type === wanted).map(([, body]) => body);
  return rest.length > 0 ? found.flatMap((body) => boxesIn(body, rest.join("/"))) : found;
}

/** The bytes that a box's dates, times and durations take: its version 1 has them in 64 bits. */
export function timeWidth(body: Uint8Array | undefined): number {
  return body?.[0] === 1 ? 8 : 4;
}
