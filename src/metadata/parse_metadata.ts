/** Parses the marker and the run of blocks that start a stream, within the limits. */
import { FlacError } from "../format/error.ts";
import { enforceLimit, limitOf, type Limits } from "../format/limits.ts";
import { FLAC_MARKER, type StreamInfo } from "../format/stream_info.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { concat, spells } from "../streams/bytes.ts";
import { BLOCK_HEADER_BYTES, BLOCK_TYPES, blockName, type MetadataBlock } from "./blocks/block.ts";
import {
  type BlockHeader,
  parseBlock,
  parseBlockHeader,
  type ParseBlockOptions,
  writeBody,
} from "./blocks/block_bytes.ts";
import { brokenRule } from "./blocks/rules.ts";
import { type StreamInfoBlock, streamInfoOf } from "./blocks/stream_info.ts";
import { trueLength } from "./blocks/true_length.ts";
import { skipLeader } from "./id3v2.ts";
import type { OggPacket } from "../ogg/packets.ts";
import { type HeaderPages, readHeaderPages } from "../ogg/read_header_pages.ts";

/** Everything that comes before a stream's audio. */
export interface FlacMetadata {
  /** The content of the first block. */
  streamInfo: StreamInfo;
  /** All blocks in order, STREAMINFO first. */
  metadata: MetadataBlock[];
  /** The position of the first frame, from which seek points count; in Ogg, of its page. */
  audioOffset: number;
}

const PIECE_BYTES = 1 << 18;

/** Reads the marker and all blocks, and leaves `input` at the first frame. */
export function* parseMetadata(
  input: ByteQueue,
  options: Omit<ParseBlockOptions, "offset" | "length"> = {},
): Parser<FlacMetadata> {
  const { limits, onWarning } = options;
  const start = input.position;
  yield* input.fill(FLAC_MARKER.length);
  if (!spells(input.take(FLAC_MARKER.length), FLAC_MARKER)) {
    const message = `The input is not a FLAC stream: it has no "fLaC" marker at byte ${start}`;
    throw new FlacError("unknown_format", message, { offset: start });
  }

  const blocks: MetadataBlock[] = [], meter = new MetadataMeter(limits);
  for (let isLast = false; !isLast;) {
    const offset = input.position;
    if (!(yield* input.fill(BLOCK_HEADER_BYTES))) throw input.truncated("the metadata");
    const header = parseBlockHeader(input.bytes, offset);
    const name = `the ${blockName(header.code)} block`;
    const length = yield* meter.measure(input, header), size = BLOCK_HEADER_BYTES + length;
    if (BLOCK_TYPES[header.code] === "padding") {
      if (!(yield* input.skip(size))) throw input.truncated(name);
      blocks.push({ type: "padding", length });
    } else {
      // In pieces, since the queue would grow to twice a large block's size, and stay so.
      const pieces: Uint8Array[] = [];
      for (let left = size; left > 0; left -= PIECE_BYTES) {
        pieces.push(yield* input.read(Math.min(left, PIECE_BYTES), name));
      }
      blocks.push(parseBlock(concat(pieces), { ...options, offset, length }));
    }
    isLast = header.isLast;
  }
  const first = putStreamInfoFirst(blocks, { offset: start + FLAC_MARKER.length, onWarning });
  return { streamInfo: streamInfoOf(first), metadata: blocks, audioOffset: input.position };
}

/** Moves STREAMINFO to the front of `blocks`, which start at `offset`, and returns it. */
export function putStreamInfoFirst(
  blocks: MetadataBlock[],
  { offset, onWarning }: { offset: number; onWarning?: WarningHandler },
): StreamInfoBlock {
  const at = blocks.findIndex(({ type }) => type === "streaminfo");
  const message = `The metadata at byte ${offset} does not start with STREAMINFO`;
  if (at < 0) throw new FlacError("malformed", message, { offset });
  if (at > 0) onWarning?.({ code: "header_repaired", message: `${message}: using a later one` });
  blocks.unshift(...blocks.splice(at, 1));
  return blocks[0] as StreamInfoBlock;
}

/** Metadata, and where it lies. */
export interface Head extends FlacMetadata {
  /** The position of the marker: after any ID3v2 tags. */
  markerOffset: number;
  /** Present for Ogg, where these pages lie between the two offsets. */
  ogg?: HeaderPages;
}

/** Reads the metadata for someone who wants only that: a damaged block is no reason to stop. */
export function* parseHead(
  input: ByteQueue,
  { limits, onWarning }: { limits?: Limits; onWarning?: WarningHandler },
): Parser<Head> {
  yield* skipLeader(input);
  const markerOffset = input.position;
  const onDamage = ({ message }: FlacError): void => onWarning?.({ code: "damage", message });
  const isOgg = (yield* input.fill(4)) && spells(input.bytes, "OggS");
  const parse = isOgg ? parseOggMetadata : parseMetadata;
  const head = yield* parse(input, { limits, onDamage, onWarning });
  markRepeatedIcons(head.metadata);
  return { ...head, markerOffset };
}

/** Lets a second icon be written back, like any block that broke a rule when it was read. */
export function markRepeatedIcons(blocks: readonly MetadataBlock[]): void {
  const pictures = blocks.filter((block) => block.type === "picture");
  for (const [i, picture] of pictures.entries()) {
    if (brokenRule(picture, pictures.slice(0, i))) picture.originalBytes ??= writeBody(picture);
  }
}

/** As {@linkcode parseMetadata}, for the header pages of Ogg. */
export function* parseOggMetadata(
  input: ByteQueue,
  options: Omit<ParseBlockOptions, "offset" | "length">,
): Parser<FlacMetadata & { ogg: HeaderPages }> {
  const { limits } = options;
  const blocks: MetadataBlock[] = [], meter = new MetadataMeter(limits);
  const onPacket = (packet: OggPacket): void => {
    const skipped = packet.startsLink ? FLAC_MARKER.length : 0;
    const bytes = packet.bytes.slice(skipped), offset = packet.offset + skipped;
    if (parseBlockHeader(bytes, offset).code !== 0 && packet.startsLink) {
      const message = `The metadata must start with STREAMINFO, but byte ${offset} does not`;
      throw new FlacError("malformed", message, { offset });
    }
    blocks.push(meter.parsePacket(bytes, { ...options, offset }));
  };
  const ogg = yield* readHeaderPages(input, { limits, onPacket });
  const streamInfo = streamInfoOf(blocks[0] as StreamInfoBlock);
  return { streamInfo, metadata: blocks, audioOffset: input.position, ogg };
}

/** These become many small values, which take several times the memory of their bytes. */
const LISTS: readonly MetadataBlock["type"][] = ["seektable", "vorbis-comment", "cuesheet"];
/** One full list of each kind must open. Real files have no second, so that pays in full. */
const REPEATED_LIST_WEIGHT = 16;

/** Holds the blocks of one stream to the limits, each before it is read. */
export class MetadataMeter {
  readonly #limits: Limits | undefined;
  readonly #seen = new Set<number>();
  #blocks = 0;
  #bytes = 0;

  constructor(limits: Limits | undefined) {
    this.#limits = limits;
  }

  /** Admits the block that `input` is at, and gives the true length of its body. */
  *measure(input: ByteQueue, header: BlockHeader): Parser<number> {
    this.#admit(header, input.position);
    const limits = this.#limits, room = limitOf("maxMetadataBytes", limits) - this.#bytes;
    const length = yield* trueLength(input, header, { room, limits });
    this.#bytes += length - header.length;
    return length;
  }

  /** Admits and parses a packet of Ogg, which is one block whatever its header says. */
  parsePacket(bytes: Uint8Array, options: ParseBlockOptions & { offset: number }): MetadataBlock {
    const length = Math.max(0, bytes.length - BLOCK_HEADER_BYTES);
    this.#admit({ code: bytes[0] & 0x7f, length }, options.offset);
    return parseBlock(bytes, { ...options, length });
  }

  /** Counts the block at `offset`, of type number `code`, whose body has `length` bytes. */
  #admit({ code, length }: { code: number; length: number }, offset: number): void {
    const isRepeatedList = this.#seen.has(code) && LISTS.includes(BLOCK_TYPES[code]);
    this.#seen.add(code);
    this.#bytes += BLOCK_HEADER_BYTES + length * (isRepeatedList ? REPEATED_LIST_WEIGHT : 1);
    const context = { limits: this.#limits, offset, what: "The number of metadata blocks" };
    enforceLimit("maxMetadataBlocks", ++this.#blocks, context);
    enforceLimit("maxMetadataBytes", this.#bytes, { ...context, what: "The metadata" });
  }
}
