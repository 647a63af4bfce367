/** A block of any type, from and to its bytes: the header here, the fields in each type's file. */
import { FlacError } from "../../format/error.ts";
import { enforceLimit, type Limits } from "../../format/limits.ts";
import type { WarningHandler } from "../../format/warning.ts";
import { concat, equalBytes, fromLatin1, toLatin1, viewOf } from "../../streams/bytes.ts";
import { FLAC_MARKER } from "../../format/stream_info.ts";
import {
  BLOCK_HEADER_BYTES,
  BLOCK_TYPES,
  blockCode,
  blockName,
  MAX_BLOCK_BYTES,
  type MetadataBlock,
} from "./block.ts";
import { readCueSheet, writeCueSheet } from "./cue_sheet.ts";
import { FieldReader, FieldWriter } from "./fields.ts";
import { readPicture, writePicture } from "./picture.ts";
import { brokenRule } from "./rules.ts";
import { readSeekTable, SEEK_POINT_BYTES, writeSeekTable } from "./seek_table.ts";
import { readStreamInfo, writeStreamInfo } from "./stream_info.ts";
import { measureTags, readVorbisComment, writeVorbisComment } from "./vorbis_comment.ts";

export interface BlockHeader {
  isLast: boolean;
  /** The type number. */
  code: number;
  /** The size of the body. */
  length: number;
}

export interface ParseBlockOptions {
  limits?: Limits;
  /** Where the block's header is in the input, for errors. */
  offset?: number;
  /** The length of the body, where that is known better than the header states it. */
  length?: number;
  /**
   * If given, a block other than STREAMINFO that has lost some content is reported here. Of tags,
   * the whole ones are read; any other block is kept as "unknown".
   */
  onDamage?: (error: FlacError) => void;
  /** Hears of a wrong length or count that cost nothing. */
  onWarning?: WarningHandler;
}

const FORBIDDEN_CODE = 127;

/** Reads the four bytes that start a block, which is at `offset` in the input. */
export function parseBlockHeader(bytes: Uint8Array, offset: number = 0): BlockHeader {
  const code = bytes[0] & 0x7f;
  if (code === FORBIDDEN_CODE) {
    const message = `The metadata is damaged: byte ${offset} should start a block, but does not`;
    throw new FlacError("malformed", message, { offset });
  }
  return { isLast: bytes[0] > 0x7f, code, length: bytes[1] << 16 | bytes[2] << 8 | bytes[3] };
}

/** Reads the block, header included, that starts `bytes`. The result may hold views of them. */
export function parseBlock(bytes: Uint8Array, options: ParseBlockOptions = {}): MetadataBlock {
  const { code, length: stated } = parseBlockHeader(bytes, options.offset);
  const { limits, offset = 0, length = stated, onDamage, onWarning } = options;
  const name = `The ${blockName(code)} block at byte ${offset}`;
  if (bytes.length < BLOCK_HEADER_BYTES + length) {
    throw new FlacError("truncated", `${name} is cut short`, { offset });
  }
  const repaired = (what: string, stated: number, found: number): void => {
    const message = `${name} is damaged: it states ${stated} ${what}, and holds ${found}`;
    if (found !== stated) onWarning?.({ code: "header_repaired", message });
  };
  const damaged = (): void => {
    const message = `${name} is damaged: its content runs past its ${stated} bytes`;
    const error = new FlacError("malformed", message, { offset });
    if (!onDamage || code === 0) throw error;
    onDamage(error);
  };

  let data = bytes.subarray(BLOCK_HEADER_BYTES, BLOCK_HEADER_BYTES + length);
  if (onDamage && BLOCK_TYPES[code] === "vorbis-comment") {
    const { countAt, whole, end } = measureTags(data);
    const count = end <= length ? viewOf(data).getUint32(countAt, true) : 0;
    // With no whole tag and a wild count, nothing says that these bytes ever were tags.
    if (whole !== count && (whole > 0 || count < 256 && end === length)) {
      if (whole < count && end < length) damaged();
      else repaired("tags", count, whole);
      data = data.slice(0, end);
      viewOf(data).setUint32(countAt, whole, true);
    }
  }
  try {
    const admitTags = (count: number): void =>
      enforceLimit("maxTags", count, { limits, what: "The number of tags", offset });
    const block = length <= MAX_BLOCK_BYTES && readBody(code, data, admitTags);
    if (block) {
      repaired("bytes", stated, length);
      return block;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  damaged();
  return { type: "unknown", code, data };
}

/** A block with its header. Its fields are trusted: users' blocks pass `isBlock` first. */
export function serializeBlock(
  block: MetadataBlock,
  isLast: boolean = false,
): Uint8Array<ArrayBuffer> {
  return concat(headerAndBody(block, isLast));
}

/** Each of a stream's blocks with its header, as the packets of Ogg hold them. */
export function serializeBlocks(blocks: readonly MetadataBlock[]): Uint8Array[] {
  return blocks.map((block, i) => serializeBlock(block, i === blocks.length - 1));
}

/** The marker and `blocks`: everything that comes before the first frame. */
export function serializeMetadata(blocks: readonly MetadataBlock[]): Uint8Array<ArrayBuffer> {
  const parts = blocks.flatMap((block, i) => headerAndBody(block, i === blocks.length - 1));
  return concat([toLatin1(FLAC_MARKER), ...parts]);
}

function headerAndBody(block: MetadataBlock, isLast: boolean): Uint8Array[] {
  const code = blockCode(block);
  const checkLength = (length: number): void => {
    if (length <= MAX_BLOCK_BYTES) return;
    const message = `The ${blockName(code)} block would be ${length} bytes, and FLAC allows ` +
      `${MAX_BLOCK_BYTES}: make it smaller`;
    throw new FlacError("too_large", message);
  };
  // These two are sized by a mere number, which is refused before it is allocated.
  if (block.type === "padding") checkLength(block.length);
  if (block.type === "seektable") {
    checkLength((block.points.length + block.placeholders) * SEEK_POINT_BYTES);
  }
  const body = writeBody(block);
  const { length } = body;
  checkLength(length);
  return [Uint8Array.of(isLast ? 0x80 | code : code, length >> 16, length >> 8, length), body];
}

/**
 * Reads a body of type number `code`, which the block goes on to refer to. Throws a RangeError if
 * it is too short for its content.
 */
function readBody(
  code: number,
  body: Uint8Array,
  admitTags: (count: number) => void = () => {},
): MetadataBlock {
  const type = BLOCK_TYPES[code];
  const reader = new FieldReader(body, type === "vorbis-comment");
  if (type === undefined) return { type: "unknown", code, data: body };
  if (type === "padding") return { type, length: body.length };
  if (type === "application") {
    return { type, id: fromLatin1(reader.readBytes(4)), data: body.subarray(4) };
  }
  const block = type === "streaminfo"
    ? readStreamInfo(reader)
    : type === "seektable"
    ? readSeekTable(reader)
    : type === "cuesheet"
    ? readCueSheet(reader)
    : type === "picture"
    ? readPicture(reader)
    : readVorbisComment(reader, admitTags);
  // A cue sheet has many places for stray bits, and is small enough to write out and compare.
  const hasStrayBits = type === "cuesheet" && !equalBytes(writeFields(block), body);
  if (reader.remaining > 0 || hasStrayBits || brokenRule(block)) block.originalBytes = body;
  return block;
}

/** The body of `block`, whatever its size. It may be a view of the block's own data. */
export function writeBody(block: MetadataBlock): Uint8Array {
  const body = writeFields(block);
  const originalBytes = "originalBytes" in block && block.originalBytes;
  const isUnchanged = originalBytes &&
    equalBytes(writeFields(readBody(blockCode(block), originalBytes)), body);
  return isUnchanged ? originalBytes : body;
}

function writeFields(block: MetadataBlock): Uint8Array {
  if (block.type === "unknown") return block.data;
  if (block.type === "padding") return new Uint8Array(block.length);
  const writer = new FieldWriter(block.type === "vorbis-comment");
  if (block.type === "streaminfo") writeStreamInfo(writer, block);
  else if (block.type === "seektable") writeSeekTable(writer, block);
  else if (block.type === "vorbis-comment") writeVorbisComment(writer, block);
  else if (block.type === "cuesheet") writeCueSheet(writer, block);
  else if (block.type === "picture") writePicture(writer, block);
  else for (const part of [toLatin1(block.id), block.data]) writer.writeBytes(part);
  return writer.toBytes();
}
