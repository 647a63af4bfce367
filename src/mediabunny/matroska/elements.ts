/**
 * The framing of Matroska (RFC 8794 and RFC 9559). An element is an ID, a size and a body; both
 * numbers tell their own length by their leading zeros. A size of all ones is unknown, as in a live
 * recording: the element then runs up to one that cannot be its child.
 */
import { decodeUtf8 } from "../../metadata/utf8.ts";
import { viewOf } from "../../streams/bytes.ts";
import { uintAt } from "../container.ts";

export const INFO = 0x1549a966;
export const TRACKS = 0x1654ae6b;
export const TAGS = 0x1254c367;
export const ATTACHMENTS = 0x1941a469;
export const CHAPTERS = 0x1043a770;
export const CLUSTER = 0x1f43b675;

export interface Header {
  id: number;
  /** `Infinity` if it is unknown. */
  size: number;
  length: number;
}

/** An ID takes at most four bytes, and a size eight. */
export const MAX_HEADER_BYTES = 12;

/** The bytes of the number at `at`. It is 9 if no number can start so. */
export function lengthAt(bytes: Uint8Array, at: number): number {
  return Math.clz32(bytes[at] ?? 0x80) - 23;
}

/** The number at `at`, without the bit that marks its length. */
export function numberAt(bytes: Uint8Array, at: number): number {
  const length = lengthAt(bytes, at);
  return (bytes[at] & 0xff >> length) * 256 ** (length - 1) + uintAt(bytes, at + 1, length - 1);
}

/** The header that starts `bytes`, unless none can. Its `length` may be more than they hold. */
export function headerOf(bytes: Uint8Array): Header | undefined {
  const sizeAt = lengthAt(bytes, 0), width = lengthAt(bytes, sizeAt), length = sizeAt + width;
  if (sizeAt > 4 || width > 8) return undefined;
  const size = numberAt(bytes, sizeAt);
  return {
    id: uintAt(bytes, 0, sizeAt),
    size: size >= 2 ** (7 * width) - 1 ? Infinity : size,
    length,
  };
}

/** The bodies of the whole children of `parent` that have this ID. */
export function elementsIn(parent: Uint8Array | undefined, id: number): Uint8Array[] {
  const found = [];
  for (let bytes = parent, next; bytes && (next = headerOf(bytes));) {
    const end = next.length + next.size;
    if (end > bytes.length) break;
    if (next.id === id) found.push(bytes.subarray(next.length, end));
    bytes = bytes.subarray(end);
  }
  return found;
}

/** The whole number in the first such child. */
export function uintIn(parent: Uint8Array | undefined, id: number): number | undefined {
  const [body] = elementsIn(parent, id);
  return body && uintAt(body, 0, Math.min(body.length, 8));
}

export function floatIn(parent: Uint8Array | undefined, id: number): number | undefined {
  const [body] = elementsIn(parent, id);
  if (body?.length === 4) return viewOf(body).getFloat32(0);
  return body?.length === 8 ? viewOf(body).getFloat64(0) : undefined;
}

export function textIn(parent: Uint8Array | undefined, id: number): string | undefined {
  const [body] = elementsIn(parent, id);
  return body && decodeUtf8(body).split("\0", 1)[0];
}
