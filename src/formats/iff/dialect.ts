import { fromLatin1, spells, viewOf } from "../../streams/bytes.ts";

/**
 * WAV, RF64, Wave64 and AIFF are dialects of IFF: a file header, and then chunks.
 *
 * | Dialect    | File header           | Chunk header                 | Padded to |
 * | ---------- | --------------------- | ---------------------------- | --------- |
 * | WAV, RF64  | `RIFF` size `WAVE`    | name, 32-bit little-endian   | 2 bytes   |
 * | RIFX       | `RIFX` size `WAVE`    | name, 32-bit big-endian      | 2 bytes   |
 * | AIFF(-C)   | `FORM` size `AIFF`    | name, 32-bit big-endian      | 2 bytes   |
 * | Wave64     | GUID, size, GUID      | GUID, 64-bit little-endian   | 8 bytes   |
 *
 * Wave64's sizes count the header too, and its GUIDs begin with the names that WAV uses.
 */
export interface Dialect {
  name: "WAV" | "RF64" | "Wave64" | "AIFF" | "AIFF-C";
  littleEndian: boolean;
  fileHeaderLength: number;
  chunkHeaderLength: number;
  alignment: number;
  /** The name of the chunk that describes the audio. */
  formatId: string;
  /** The name of the chunk that holds the audio. */
  audioId: string;
}

/** A chunk's name, and the size of its body without padding. */
export interface ChunkHeader {
  id: string;
  size: number;
}

/** The first four bytes of a file of any dialect. */
export const FILE_IDS: readonly string[] = ["RIFF", "RIFX", "RF64", "BW64", "FORM", "riff"];

const WAV: Dialect = {
  name: "WAV",
  littleEndian: true,
  fileHeaderLength: 12,
  chunkHeaderLength: 8,
  alignment: 2,
  formatId: "fmt ",
  audioId: "data",
};

/** The dialect of the file that starts `bytes`, if one does. */
export function dialectOf(bytes: Uint8Array): Dialect | undefined {
  const id = fromLatin1(bytes.subarray(0, 4));
  if (spells(bytes, "WAVE", 8)) {
    if (id === "RIFF" || id === "RIFX") return { ...WAV, littleEndian: id === "RIFF" };
    if (id === "RF64" || id === "BW64") return { ...WAV, name: "RF64" };
  }
  if (id === "FORM" && (spells(bytes, "AIFF", 8) || spells(bytes, "AIFC", 8))) {
    const name = spells(bytes, "C", 11) ? "AIFF-C" : "AIFF";
    return { ...WAV, name, littleEndian: false, formatId: "COMM", audioId: "SSND" };
  }
  if (spells(bytes, "riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb")) {
    return { ...WAV, name: "Wave64", fileHeaderLength: 40, chunkHeaderLength: 24, alignment: 8 };
  }
}

/** A 64-bit little-endian size. One too large to be exact is far too large to be true. */
export function readSize64(bytes: Uint8Array, at: number): number {
  return Number(viewOf(bytes).getBigUint64(at, true));
}

/** The size of RF64's audio: what its `ds64` chunk says, unless that is a placeholder. */
export function audioSize(chunkSize: number, longSize: number = chunkSize): number {
  return chunkSize === 0xffffffff || longSize > 0 && longSize < 2 ** 52 ? longSize : chunkSize;
}

/** The chunk or file header that starts `bytes`, if it is whole and has a name that is text. */
export function readChunkHeader(bytes: Uint8Array, dialect: Dialect): ChunkHeader | undefined {
  if (bytes.length < dialect.chunkHeaderLength) return undefined;
  const id = fromLatin1(bytes.subarray(0, 4));
  if (dialect.name === "Wave64") {
    // Any bytes can be a GUID, so here it is the size that must make sense, but for the audio's.
    const size = readSize64(bytes, 16) - 24;
    if (id === "data" || id === "riff") return { id, size: Math.max(0, size) };
    return size >= 0 && size < 2 ** 40 ? { id, size } : undefined;
  }
  // Apple's editors start some names with a copyright sign, and some writers end short ones with 0.
  if (!/^[!-~\xa9][ -~][ -~\0]{2}$/.test(id)) return undefined;
  return { id, size: viewOf(bytes).getUint32(4, dialect.littleEndian) };
}

/** The padding that should follow a chunk body of `size` bytes. */
export function paddingAfter(size: number, { alignment }: Dialect): number {
  return (alignment - size % alignment) % alignment;
}
