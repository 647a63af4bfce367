/** The index as bytes: a comment, and then the entries. docs/cram-format.md has their fields. */
import { BitReader } from "../bits/bit_reader.ts";
import type { BitWriter } from "../bits/bit_writer.ts";
import { type Check, integerIn, show } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { decodeUtf8, encodeUtf8 } from "../metadata/utf8.ts";
import { toHex } from "../streams/bytes.ts";
import {
  type CramEntry,
  type CramFile,
  type CramStoredSpan,
  isEntryPath,
  textUpTo,
  writeMd5,
} from "./entry.ts";
import { HEADER_BYTES, type Trailer } from "./envelope.ts";
import { byteLengthOf, type CramSpan, gapsBetween, isSpan } from "./span.ts";

const EntryFlag = { folder: 1, modified: 2, mode: 4 } as const;
const SampleFlag = { unsigned: 1, bigEndian: 2 } as const;
const Layout = { binary: 0, interleaved: 1, planar: 2, split: 3 } as const;

export const isComment: Check = textUpTo(0xffff);
export const isMode: Check = integerIn(0, 0o777);

export function writeText(index: BitWriter, text: string): void {
  const bytes = encodeUtf8(text);
  index.writeUint(bytes.length, 16);
  index.writeBytes(bytes);
}

export function writeEntry(index: BitWriter, entry: CramEntry): void {
  const { type, modified, mode } = entry;
  const flags = (type === "folder" ? EntryFlag.folder : 0) | (modified ? EntryFlag.modified : 0) |
    (mode === undefined ? 0 : EntryFlag.mode);
  index.writeUint(flags, 8);
  writeText(index, entry.path);
  if (modified) index.writeBigInt(BigInt(modified.getTime()), 64);
  if (mode !== undefined) index.writeUint(mode, 16);
  if (type === "folder") return;
  index.writeUint(entry.size, 48);
  writeMd5(index, entry.audioMd5);
  writeMd5(index, entry.binaryMd5);
  index.writeUint(entry.spans.length, 32);
  for (const span of entry.spans) writeSpan(index, span);
}

function writeSpan(index: BitWriter, span: CramStoredSpan): void {
  const offsets = [span.offset].flat();
  if (span.type === "binary") {
    index.writeUint(Layout.binary, 8);
    index.writeUint(span.byteLength, 48);
  } else {
    const { lowByteOffset, format: { sampleRate, channels, bitsPerSample, encoding, endian } } =
      span;
    const apart = lowByteOffset ? Layout.split : Layout.planar;
    index.writeUint(typeof span.offset === "number" ? Layout.interleaved : apart, 8);
    index.writeUint(span.sampleCount, 48);
    index.writeUint(sampleRate, 24);
    index.writeUint(channels, 8);
    index.writeUint(bitsPerSample, 8);
    index.writeUint(
      (encoding === "unsigned" ? SampleFlag.unsigned : 0) |
        (endian === "big" ? SampleFlag.bigEndian : 0),
      8,
    );
    offsets.push(...lowByteOffset ?? []);
  }
  for (const number of [...offsets, span.storedBytes]) index.writeUint(number, 48);
}

/** What an index holds. */
export interface Index {
  comment: string;
  entries: CramEntry[];
}

/** Reads an index, and holds it to every rule and to the totals in the trailer. */
export function parseIndex(bytes: Uint8Array, trailer: Trailer): Index {
  try {
    return readIndex(new BitReader(bytes), trailer);
  } catch (cause) {
    // The index reuses the writer's argument checks, and `BitReader` throws a RangeError past its
    // end. Here both mean bad data.
    if (!(cause instanceof RangeError || cause instanceof TypeError)) throw cause;
    const message = `The archive's index is invalid: ${cause.message}`;
    throw new FlacError("malformed", message, { offset: trailer.indexPosition, cause });
  }
}

function readIndex(index: BitReader, trailer: Trailer): Index {
  const comment = readText(index), entries = new Map<string, CramEntry>();
  isComment(comment, "the comment");
  let spans = 0, unpackedBytes = 0, indexPosition = HEADER_BYTES;
  while (entries.size < trailer.entries) {
    const entry = readEntry(index, trailer.spans - spans);
    if (entries.has(entry.path)) throw new RangeError(`${show(entry.path)} is there twice`);
    entries.set(entry.path, entry);
    if (entry.type === "folder") continue;
    spans += entry.spans.length;
    unpackedBytes += entry.size;
    indexPosition += entry.storedBytes;
  }
  if (
    index.remaining > 0 || spans !== trailer.spans || unpackedBytes !== trailer.unpackedBytes ||
    indexPosition !== trailer.indexPosition
  ) throw new RangeError("its totals are not those of the trailer");
  return { comment, entries: [...entries.values()] };
}

function readText(index: BitReader): string {
  return decodeUtf8(index.readBytes(index.readUint(16)));
}

function readFlags<Name extends string>(
  index: BitReader,
  flags: Record<Name, number>,
): Record<Name, boolean> {
  const byte = index.readUint(8), bits = Object.entries<number>(flags);
  if (byte >> bits.length) throw new RangeError(`the flags ${byte} are reserved`);
  return Object.fromEntries(bits.map(([name, bit]) => [name, (byte & bit) !== 0])) as Record<
    Name,
    boolean
  >;
}

function readEntry(index: BitReader, spansLeft: number): CramEntry {
  const has = readFlags(index, EntryFlag);
  const entry: Pick<CramFile, "path" | "modified" | "mode"> = { path: readText(index) };
  isEntryPath(entry.path, "a path");
  if (has.modified) {
    entry.modified = new Date(Number(index.readBigInt(64)));
    if (isNaN(entry.modified.getTime())) throw new RangeError("a time is out of range");
  }
  if (has.mode) isMode(entry.mode = index.readUint(16), "a mode");
  if (has.folder) return { type: "folder", ...entry };

  const size = index.readUint(48);
  const [audioMd5, binaryMd5] = [0, 1].map(() => toHex(index.readBytes(16)));
  const count = index.readUint(32), spans: CramStoredSpan[] = [];
  integerIn(0, spansLeft)(count, "a count of spans");
  while (spans.length < count) spans.push(readSpan(index));
  const [gap] = gapsBetween(spans, size);
  if (gap) throw new RangeError(`no span holds byte ${gap.offset} of ${show(entry.path)}`);
  const storedBytes = spans.reduce((sum, span) => sum + span.storedBytes, 0);
  return { type: "file", ...entry, size, storedBytes, audioMd5, binaryMd5, spans };
}

function readSpan(index: BitReader): CramStoredSpan {
  const layout = index.readUint(8), count = index.readUint(48);
  integerIn(Layout.binary, Layout.split)(layout, "a span's layout");
  integerIn(1)(count, "a span's length");
  let span: CramSpan;
  if (layout === Layout.binary) {
    span = { type: "binary", offset: index.readUint(48), byteLength: count };
  } else {
    const [sampleRate, channels, bitsPerSample] = [24, 8, 8].map((width) => index.readUint(width));
    const { unsigned, bigEndian } = readFlags(index, SampleFlag);
    const offsets = (): number[] => Array.from({ length: channels }, () => index.readUint(48));
    span = {
      type: "audio",
      format: {
        sampleRate,
        channels,
        bitsPerSample,
        encoding: unsigned ? "unsigned" : "signed",
        endian: bigEndian ? "big" : "little",
      },
      sampleCount: count,
      offset: layout === Layout.interleaved ? index.readUint(48) : offsets(),
    };
    if (layout === Layout.split) span.lowByteOffset = offsets();
    isSpan(span, "span");
  }
  return { ...span, byteLength: byteLengthOf(span), storedBytes: index.readUint(48) };
}
