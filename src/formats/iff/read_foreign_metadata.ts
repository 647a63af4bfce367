import { checkOptions, integerIn } from "../../format/arguments.ts";
import { FlacError, type FlacErrorCode } from "../../format/error.ts";
import { enforceLimit, isLimits, type Limits } from "../../format/limits.ts";
import { MAX_BLOCK_BYTES, type MetadataBlock } from "../../metadata/blocks/block.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { viewOf } from "../../streams/bytes.ts";
import { ParserCore } from "../../streams/core.ts";
import {
  type LocalSource,
  parseSeeking,
  type SeekableSource,
  seekableSource,
} from "../../streams/seekable_source.ts";
import type { FormatEvent } from "../input_format.ts";
import { findFormat } from "../table.ts";
import { ChunkWalker } from "./chunk_walker.ts";
import { dialectOf } from "./dialect.ts";
import { findAlignment } from "./find_alignment.ts";
import { FOREIGN_IDS, storedAudio, type StoredFile, storedFile } from "./stored_file.ts";

/** The options of {@linkcode readForeignMetadata}. */
export interface ForeignMetadataOptions {
  /** Bounds on the count and the total size of the chunks. */
  limits?: Limits;
}

/**
 * Collects everything in a WAV, RF64, Wave64, AIFF or AIFF-C file but its samples, as the
 * APPLICATION blocks of `flac --keep-foreign-metadata`. Give them to the encoder as `metadata`, and
 * the decoder's output `"original"` restores the file byte for byte. Of the samples, it reads
 * only enough to tell which end of four bytes they fill.
 *
 * It rejects a file that could not be restored exactly, such as one with float samples or with
 * sizes that are wrong.
 *
 * @example
 * ```ts
 * import { decode, encode, readForeignMetadata } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const aiff = decode(encode(new Uint8Array(16000), { format }), { output: "aiff" });
 *
 * const flac = encode(aiff, { metadata: await readForeignMetadata(aiff) });
 * const sameAiff = decode(flac, { output: "original" });
 * ```
 */
export async function readForeignMetadata(
  source: LocalSource,
  options: ForeignMetadataOptions = {},
): Promise<MetadataBlock[]> {
  checkOptions(options, { limits: isLimits });
  const input = await seekableSource(source);
  integerIn(0)(input.size, "The source's size");
  const head = await readAt(input, { at: 0, length: 40 });
  const dialect = dialectOf(head);
  if (!dialect) throw refusal("unsupported", { why: "it is not WAV, RF64, Wave64 or AIFF", at: 0 });

  const blocks: MetadataBlock[] = [];
  let total = 0;
  let audio: Span | undefined;
  for await (const span of parseSeeking(input, spansOf)) {
    const { at, length } = span;
    if (span.isAudio) audio = span;
    else if (length + 4 > MAX_BLOCK_BYTES) {
      throw refusal("too_large", { why: `the chunk at byte ${at} is larger than 16 MiB`, at });
    } else {
      const context = { limits: options.limits, what: "The foreign metadata", offset: at };
      enforceLimit("maxMetadataBlocks", blocks.length + 1, context);
      enforceLimit("maxMetadataBytes", total += length, context);
      const data = await readAt(input, span);
      blocks.push({ type: "application", id: FOREIGN_IDS[dialect.name], data });
    }
  }

  const stored = storedFile(blocks)!;
  const { layout, size, padding } = storedAudio(stored);
  const at = audio!.at + size;
  const isRegular = audio!.length === size + padding &&
    (await readAt(input, { at, length: padding })).every((byte) => byte === 0);
  const why = !isRegular
    ? `its audio ends irregularly at byte ${at}`
    : !readsAsStored(stored, options.limits) && "its headers leave its audio in doubt";
  if (why) throw refusal("unsupported", { why, at });
  if (await findAlignment(input, { layout, start: audio!.at, end: at, isStated: true }) === "low") {
    throw refusal("unsupported", { why: "its samples lie low in their bytes", at: audio!.at });
  }
  return blocks;
}

/** A run of bytes in the file: one block's worth, or the samples with their padding. */
interface Span {
  at: number;
  length: number;
  isAudio?: boolean;
}

/** Cuts the whole file into spans. */
function* spansOf(input: ByteQueue): Parser<void, Span> {
  yield* input.fill(16);
  const walker = new ChunkWalker(input), { audioId } = walker.dialect;
  let open: Omit<Span, "length"> | undefined, hasAudio = false;
  for (let chunk; (chunk = yield* walker.next());) {
    const { kind, id, size, offset: at } = chunk;
    if (kind === "cut") {
      throw refusal("truncated", { why: `the chunk at byte ${at} runs past the end`, at });
    }
    if (kind === "junk") throw refusal("malformed", { why: `no chunk starts at byte ${at}`, at });
    if (open && kind === "file" || hasAudio && id === audioId) {
      throw refusal("unsupported", { why: `more audio starts at byte ${at}`, at });
    }
    if (open) yield { ...open, length: at - open.at };
    open = { at };
    if (id !== audioId) continue;
    hasAudio = true;
    const gap = id === "SSND" && (yield* input.fill(4)) ? 8 + viewOf(input.bytes).getUint32(0) : 0;
    if (gap > size) throw refusal("malformed", { why: `the size at byte ${at} is too small`, at });
    open = { at: chunk.start + gap, isAudio: true };
    yield { at, length: open.at - at };
  }
  yield { ...open!, length: input.position - open!.at };
}

/** A copy of the bytes of `span` that lie within the input. */
async function readAt(input: SeekableSource, { at, length }: Span): Promise<Uint8Array> {
  const wanted = Math.max(0, Math.min(length, input.size - at));
  const bytes = new Uint8Array(wanted > 0 ? await input.read(at, wanted) : []);
  if (bytes.length === wanted) return bytes;
  throw refusal("source_changed", { why: `a read at byte ${at} came up short`, at });
}

function refusal(code: FlacErrorCode, { why, at }: { why: string; at: number }): FlacError {
  const message = `Cannot keep the file's foreign metadata, since ${why}: encode it without`;
  return new FlacError(code, message, { offset: at });
}

const SILENCE_BYTES = 1 << 20;

/**
 * Whether the encoder will find in a file just the audio that its stored headers call for. Its
 * reader doubts what headers say, so the way to know is to run it, with silence for the samples.
 */
function readsAsStored(file: StoredFile, limits: Limits | undefined): boolean {
  const { layout, size, padding } = storedAudio(file);
  const room = size + padding, silence = new Uint8Array(Math.min(room, SILENCE_BYTES));
  const inputSize = file.parts.reduce((sum, part) => sum + part.length, room);
  const core = new ParserCore(function* (input): Parser<void, FormatEvent> {
    yield* input.fill(16);
    yield* findFormat(input.bytes)!.read!(input, { inputSize, limits });
  });
  let found = 0, sameLayout = false;
  const note = (events: Iterable<FormatEvent>): void => {
    for (const event of events) {
      if (event instanceof Uint8Array) found += event.length;
      else if ("stored" in event) {
        sameLayout = JSON.stringify(event.stored) === JSON.stringify(layout);
      }
    }
  };
  for (const [index, part] of file.parts.entries()) {
    note(core.push(part));
    for (let left = index === file.audioAt ? room : 0; left > 0; left -= SILENCE_BYTES) {
      note(core.push(silence.subarray(0, left)));
    }
  }
  note(core.finish());
  return sameLayout && found === size;
}
