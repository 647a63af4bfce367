/** One pass over a Matroska file, whose elements must fit together and pass their checksums. */
import { FlacError } from "../../format/error.ts";
import { enforceLimit } from "../../format/limits.ts";
import { warnIgnored } from "../../format/warning.ts";
import { ByteQueue, type Parser } from "../../streams/byte_queue.ts";
import { viewOf } from "../../streams/bytes.ts";
import { joinedFile, type Pass, uintAt } from "../container.ts";
import { type MediaSource, PIECE_BYTES } from "../media_source.ts";
import { crc32 } from "./crc32.ts";
import {
  ATTACHMENTS,
  CHAPTERS,
  CLUSTER,
  type Header,
  headerOf,
  INFO,
  lengthAt,
  MAX_HEADER_BYTES,
  numberAt,
  TAGS,
  TRACKS,
} from "./elements.ts";

const EBML = 0x1a45dfa3, SEGMENT = 0x18538067, SEEK_HEAD = 0x114d9b74, CUES = 0x1c53bb6b;
const VOID = 0xec, CRC_32 = 0xbf;
const KEPT = [INFO, TRACKS, TAGS, ATTACHMENTS];
const SECTIONS = [...KEPT, CHAPTERS, SEEK_HEAD, CUES, CLUSTER];

const TIMESTAMP = 0xe7, SIMPLE_BLOCK = 0xa3, BLOCK_GROUP = 0xa0;
/** SilentTracks, Position and PrevSize. None is long enough to be a block in disguise. */
const CLUSTER_NOTES = [0x5854, 0xa7, 0xab];
const BLOCK = 0xa1, BLOCK_DURATION = 0x9b, DISCARD_PADDING = 0x75a2;

/** A child of the segment. Those that describe the file come with their body. */
export interface Section {
  id: number;
  body?: Uint8Array;
}

export interface Block {
  track: number;
  offset: number;
  size: number;
  /** In the file's ticks. */
  time: number;
  duration?: number;
  /** In nanoseconds. */
  discard?: number;
  /** Its flags and then its frames, if the track is wanted. */
  body?: Uint8Array;
}

/** What a walk is for. It may be changed on the way. */
export interface Errand extends Pass {
  track?: number;
  /** Whether to give the bodies of sections. */
  describes?: boolean;
  skipsClusters?: boolean;
}

/** The sections and blocks of a file. A section ends its batch, before any of its blocks is read. */
export async function* walkMatroska(
  source: MediaSource,
  errand: Errand,
): AsyncGenerator<(Section | Block)[]> {
  const input = new ByteQueue();
  let batch: (Section | Block)[] = [];
  for (const event of new Walker(input, errand).file()) {
    if (event) batch.push(event);
    if (event && "track" in event) continue;
    if (batch.length > 0) yield batch;
    batch = [];
    if (event) continue;
    // After a jump, another may follow.
    const from = input.position + input.length, at = input.jump(source.size ?? 0);
    const bytes = await source.read(at, 1, at > from ? MAX_HEADER_BYTES : PIECE_BYTES);
    if (bytes.length > 0) input.push(bytes);
    else input.end();
  }
  if (batch.length > 0) yield batch;
}

type Element = Header & { offset: number; end: number };

class Walker {
  readonly #input: ByteQueue;
  readonly #errand: Errand;
  /** What the cluster's CRC-32 element states, and the sum of what has followed that. */
  #check: { stated: number; sum: number } | undefined;
  #keptBytes = 0;

  constructor(input: ByteQueue, errand: Errand) {
    this.#input = input;
    this.#errand = errand;
  }

  *file(): Parser<void, Section | Block> {
    const input = this.#input;
    let segment;
    while ((segment = yield* this.#enter(Infinity)).id !== SEGMENT) yield* this.#pass(segment);

    for (const { end } = segment; input.position < end;) {
      try {
        if (!(yield* input.fill(1))) {
          if (end === Infinity) return;
          throw input.truncated("the Matroska segment");
        }
        yield* this.#section(end);
      } catch (error) {
        if (!(error instanceof FlacError) || error.code === "limit_exceeded") throw error;
        this.#errand.onDamage(error);
        if (error.code === "unsupported" || !(yield* this.#findCluster())) return;
      }
    }
    const offset = input.position;
    if ((yield* input.fill(4)) && uintAt(input.bytes, 0) === EBML) {
      return this.#errand.onDamage(joinedFile("Matroska", offset));
    }
    yield* input.skip(Infinity);
    const why = "they follow the end of the Matroska segment";
    warnIgnored(this.#errand.onWarning, { count: input.position - offset, offset, why });
  }

  *#section(limit: number): Parser<void, Section | Block> {
    this.#check = undefined;
    const element = yield* this.#enter(limit), { id, size, offset } = element;
    if (id === EBML) throw joinedFile("Matroska", offset);
    if (id === VOID || id === CRC_32 && size === 4) return yield* this.#pass(element);
    if (!SECTIONS.includes(id)) throw damaged(offset);
    const { describes, limits, onWarning } = this.#errand;
    if (!KEPT.includes(id) || !describes && id !== TRACKS) {
      yield { id };
      const isWalked = id === CLUSTER && (size === Infinity || !this.#errand.skipsClusters);
      return yield* isWalked ? this.#cluster(element, limit) : this.#pass(element);
    }
    const context = { limits, what: "The Matroska metadata", offset };
    enforceLimit("maxMetadataBytes", this.#keptBytes += size, context);
    const body = yield* this.#read(size);
    // Editors of tags change sections in place, and some leave the checksum stale.
    const hasCrc = id === TRACKS && uintAt(body, 0, 2) === (CRC_32 << 8 | 0x84) && size >= 6;
    if (hasCrc && viewOf(body).getInt32(2, true) !== crc32(body.subarray(6), 0)) {
      const message = `The list of tracks at byte ${offset} fails its CRC: it is damaged or was ` +
        "edited, so the format of the audio may be wrong";
      onWarning({ code: "damage", message });
    }
    yield { id, body };
  }

  *#cluster(cluster: Element, limit: number): Parser<void, Block> {
    const input = this.#input, end = Math.min(cluster.end, limit), start = input.position;
    let time = 0;
    while (input.position < end) {
      if (cluster.size === Infinity) {
        if (!(yield* input.fill(1))) break;
        if (lengthAt(input.bytes, 0) === 4) break; // Only sections have IDs so long.
      }
      const child = yield* this.#enter(end), { id, size, offset } = child;
      if (id === SIMPLE_BLOCK) yield yield* this.#block(child, time);
      else if (id === BLOCK_GROUP) yield yield* this.#group(child, time);
      else if (id === TIMESTAMP && size <= 8) time = uintAt(yield* this.#read(size), 0, size);
      else if (id === CRC_32 && size === 4 && offset === start) {
        const stated = viewOf(yield* this.#read(4)).getInt32(0, true);
        if (!this.#errand.skipsChecksums) this.#check = { stated, sum: 0 };
      } else if (id === VOID || CLUSTER_NOTES.includes(id) && size <= 8) yield* this.#pass(child);
      else throw damaged(offset);
    }
    if (this.#check?.sum === this.#check?.stated) return;
    const { offset } = cluster;
    const message = `The Matroska file is damaged: a cluster fails its CRC at byte ${offset}`;
    throw new FlacError("crc_mismatch", message, { offset });
  }

  *#group(group: Element, clusterTime: number): Parser<Block> {
    let block: Block | undefined, duration: number | undefined, discard: number | undefined;
    while (this.#input.position < group.end) {
      const child = yield* this.#enter(group.end), { id, size } = child;
      if (id === BLOCK && !block) block = yield* this.#block(child, clusterTime);
      else if ((id === BLOCK_DURATION || id === DISCARD_PADDING) && size <= 8) {
        const body = yield* this.#read(size), value = uintAt(body, 0, size);
        if (id === BLOCK_DURATION) duration = value;
        else if (body[0] < 0x80) discard = value; // Negative padding is at the block's start.
      } else if ([BLOCK, SIMPLE_BLOCK, BLOCK_GROUP].includes(id)) throw damaged(child.offset);
      else yield* this.#pass(child);
    }
    if (!block) throw damaged(group.offset);
    return { ...block, duration, discard };
  }

  /** A block is a track's number, a time from the cluster's in 16 bits, flags, and the frames. */
  *#block(element: Element, clusterTime: number): Parser<Block> {
    const input = this.#input, { offset, size } = element, { limits } = this.#errand;
    yield* input.fill(1);
    const length = lengthAt(input.bytes, 0);
    if (length > 8 || size < length + 3) throw damaged(offset);
    const head = yield* this.#read(length + 2), track = numberAt(head, 0);
    const block = { track, offset, size, time: clusterTime + viewOf(head).getInt16(length) };
    if (track !== this.#errand.track) return (yield* this.#pass(element), block);
    enforceLimit("maxFrameBytes", size, { limits, what: "The Matroska block", offset });
    return { ...block, body: yield* this.#read(size - head.length) };
  }

  /** Consumes the header of an element, which must end by `limit`. */
  *#enter(limit: number): Parser<Element> {
    const input = this.#input, offset = input.position;
    let header;
    while ((header = headerOf(input.bytes)) && header.length > input.length && !input.ended) yield;
    const isWhole = !header || header.length <= input.length;
    const end = header ? offset + header.length + header.size : NaN;
    const mayBeOpen = header?.id === SEGMENT || header?.id === CLUSTER;
    if (!header || !isWhole || !(end === Infinity ? mayBeOpen : end <= limit)) {
      input.take(1); // The search for the next cluster must not find this one.
      throw isWhole ? damaged(offset) : input.truncated("a Matroska element");
    }
    this.#take(header.length);
    return { ...header, offset, end };
  }

  *#read(count: number): Parser<Uint8Array> {
    if (!(yield* this.#input.fill(count))) throw this.#input.truncated("a Matroska element");
    return this.#take(count).slice();
  }

  /** Passes over the rest of an element, which is read only if a checksum covers it. */
  *#pass({ end }: Element): Parser {
    const input = this.#input;
    while (this.#check && input.position < end && (yield* input.fill(1))) {
      this.#take(end - input.position);
    }
    if (!(yield* input.skip(end - input.position))) throw input.truncated("a Matroska element");
  }

  #take(count: number): Uint8Array {
    const bytes = this.#input.take(count);
    if (this.#check) this.#check.sum = crc32(bytes, this.#check.sum);
    return bytes;
  }

  /** Goes on to the next cluster, if there is one. */
  *#findCluster(): Parser<boolean> {
    const input = this.#input;
    while (yield* input.fill(4)) {
      if (uintAt(input.bytes, 0) === CLUSTER) return true;
      const next = input.bytes.indexOf(CLUSTER >>> 24, 1);
      input.take(next < 0 ? input.length : next);
    }
    return false;
  }
}

export function damaged(offset: number): FlacError {
  const message = `The Matroska file is damaged: no element that fits starts at byte ${offset}`;
  return new FlacError("malformed", message, { offset });
}
