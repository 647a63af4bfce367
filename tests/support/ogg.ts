/** Ogg taken apart and put together without the library's readers and writers. */
import { concat, viewOf } from "../../src/streams/bytes.ts";
import { bytesOf, le } from "./containers.ts";

/** The pages of a file that has nothing else. Each is a copy. */
export function pagesOf(file: Uint8Array) {
  const pages: Uint8Array[] = [];
  for (let at = 0; at < file.length;) {
    const sizes = file.subarray(at + 27, at + 27 + file[at + 26]);
    pages.push(file.slice(at, at += sizes.reduce((sum, size) => sum + size, 27 + sizes.length)));
  }
  return pages;
}

export const serialOf = (page: Uint8Array) => viewOf(page).getUint32(14, true);

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc << 1 ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

/** A page of `segments`, each of at most 255 bytes. */
export function pageOf(segments: Uint8Array[], { serial = 1, flags = 0, number = 0 } = {}) {
  const head = bytesOf("OggS\0", [flags], le(0, 8), le(serial), le(number), le(0));
  return resealed(
    bytesOf(head, [segments.length], segments.map(({ length }) => length), ...segments),
  );
}

/** Sets a page's checksum. */
export function resealed(page: Uint8Array) {
  page.fill(0, 22, 26);
  let crc = 0;
  for (let i = 0; i < page.length; i++) crc = crc << 8 ^ CRC_TABLE[crc >>> 24 ^ page[i]];
  page.set(le(crc >>> 0), 22);
  return page;
}

/** The same stream with `size` segments to each page of audio, so that frames straddle pages. */
export function repaged(file: Uint8Array, size = 255) {
  const pages = pagesOf(file), serial = serialOf(file);
  const kept = pages.slice(0, pages.findIndex((page) => page[27 + page[26]] === 0xff));
  const segments = pages.slice(kept.length).flatMap((page) => {
    let at = 27 + page[26];
    return Array.from(page.subarray(27, at), (length) => page.subarray(at, at += length));
  });
  for (let at = 0; at < segments.length; at += size) {
    const flags = Number(segments[at - 1]?.length === 255) | (at + size < segments.length ? 0 : 4);
    kept.push(pageOf(segments.slice(at, at + size), { serial, flags, number: kept.length }));
  }
  return concat(kept);
}

/** Ogg FLAC of `frames`, under the STREAMINFO that starts a native `head`. */
export function oggOf(head: Uint8Array, frames: Uint8Array[]) {
  const opening = bytesOf("\x7fFLAC", [1, 0, 0, 1], head.subarray(0, 42).with(4, 0));
  const packets = [opening, bytesOf([0x84, 0, 0, 8], le(0, 8)), ...frames];
  const parts = packets.flatMap((packet) => {
    const count = Math.floor(packet.length / 255) + 1;
    const segments = Array.from(
      { length: count },
      (_, i) => packet.subarray(255 * i, 255 * i + 255),
    );
    return Array.from({ length: Math.ceil(count / 255) }, (_, i) => ({
      segments: segments.slice(255 * i, 255 * i + 255),
      continued: i > 0,
    }));
  });
  return concat(parts.map(({ segments, continued }, number) => {
    const flags = Number(continued) | (number === 0 ? 2 : 0) |
      (number === parts.length - 1 ? 4 : 0);
    return pageOf(segments, { flags, number });
  }));
}
