import { describeFormat, formatOf, sampleWidth } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { enforceLimit } from "../../format/limits.ts";
import { warnIgnored } from "../../format/warning.ts";
import { layoutOf } from "../../pcm/pcm_format.ts";
import { type PcmLayout, strideOf } from "../../pcm/pcm_layout.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { toHex, viewOf } from "../../streams/bytes.ts";
import { maskOfLayout, MAX_LAYOUT_BYTES } from "../core_audio_layout.ts";
import {
  type FormatEvent,
  type FormatOptions,
  type InputFormat,
  PARTIAL_SAMPLE,
} from "../input_format.ts";
import { needsMaskTag, type Speakers } from "../speakers.ts";
import { SMALLEST_PLACEHOLDER } from "../stated_audio.ts";
import type { TagChunks } from "../tags/tag_chunks.ts";
import { Aligner } from "./aligner.ts";
import { type Chunk, ChunkWalker } from "./chunk_walker.ts";
import { type Dialect, dialectOf, paddingAfter } from "./dialect.ts";
import {
  fillingOf,
  FORMAT_CHUNK_LENGTH,
  type FormatChunk,
  mayLieLow,
  readFormatChunk,
} from "./format_chunk.ts";
import { findMarker, peek } from "./lookahead.ts";
import { readSamples } from "./read_samples.ts";

/**
 * The row for one dialect. Its reader takes the file that starts the input, and any more of them
 * that follow it. It yields all the audio that it finds, however much was declared.
 */
export function iffFormat(name: Dialect["name"], extensions: string[]): InputFormat {
  return {
    name,
    extensions,
    recognises: (head) => dialectOf(head)?.name === name,
    read: (input, options) => new PcmReader(input, options).read(),
    scanTags,
  };
}

/** Ends without a word at damage, which is for the reader of the audio to report. */
function* scanTags(input: ByteQueue, tags: TagChunks): Parser {
  const walker = new ChunkWalker(input);
  yield* walker.next();
  for (let chunk, hasAudio = false; (chunk = yield* walker.next());) {
    if (chunk.kind === "junk" && !hasAudio && input.bytes[0] === 0) input.take(1);
    else if (chunk.kind !== "chunk" && chunk.kind !== "tag") return;
    else yield* tags.offer(input, { ...chunk, littleEndian: walker.dialect.littleEndian });
    hasAudio ||= chunk.id === walker.dialect.audioId;
  }
}

class PcmReader {
  readonly #input: ByteQueue;
  readonly #options: FormatOptions;
  readonly #walker: ChunkWalker;
  /** The latest format chunk. */
  #described: FormatChunk | undefined;
  /** The layout that was announced. */
  #layout: PcmLayout | undefined;
  #lengthDeclared = false;
  /** The body of AIFF's `CHAN` chunk. */
  #channelLayout = new Uint8Array(0);
  /** Audio chunks so far that were not empty. */
  #parts = 0;

  constructor(input: ByteQueue, options: FormatOptions) {
    this.#input = input;
    this.#options = options;
    this.#walker = new ChunkWalker(input);
  }

  *read(): Parser<void, FormatEvent> {
    const input = this.#input, walker = this.#walker, { tagChunks } = this.#options;
    /** Audio that came before its format chunk, as AIFF allows. */
    let early: Uint8Array | undefined;
    for (let chunk; (chunk = yield* walker.next());) {
      const { kind, id, size } = chunk, { formatId, audioId, littleEndian } = walker.dialect;
      if (kind === "junk" || kind === "cut") {
        yield* this.#passDamage(chunk, this.#layout !== undefined && !early);
      } else if (kind === "file") {
        if (early) break;
        this.#described = undefined;
      } else if (id === formatId) {
        yield* this.#readFormat(size);
        if (early) yield* this.#handOver(early);
        early = undefined;
      } else if (id === "CHAN" && size <= MAX_LAYOUT_BYTES) {
        yield* input.fill(size);
        this.#channelLayout = input.bytes.slice(0, size);
      } else if (id !== audioId) {
        if (tagChunks) yield* tagChunks.offer(input, { ...chunk, littleEndian });
      } else if (this.#described) yield* this.#readAudio(size);
      else if (early) break;
      else early = yield* this.#holdAudio(size);
    }
    if (this.#layout && !early) return;
    const { name, formatId, audioId } = walker.dialect;
    const offset = input.position;
    if (!early && offset < walker.fileEnd) throw input.truncated(`the ${name} header`);
    // AIFF leaves out the audio chunk when there are no samples.
    if (this.#described?.sampleCount === 0) return yield* this.#announce(0);
    const missing = this.#described ? audioId : formatId;
    const message = `The ${name} file has no "${missing}" chunk before byte ${offset}`;
    throw new FlacError("malformed", message, { offset });
  }

  /** Once there is audio, damage around it is worth a warning. Before that, only stray zeros are. */
  *#passDamage({ kind, offset, start }: Chunk, hasAudio: boolean): Parser {
    const input = this.#input, { name, chunkHeaderLength } = this.#walker.dialect;
    if (hasAudio) {
      while (!dialectOf(yield* peek(input, 0, 12)) && input.length > 0) {
        input.take(findMarker(input.bytes, { from: 1, fits: () => false }));
      }
    } else if (input.length < chunkHeaderLength) throw input.truncated(`the ${name} header`);
    else if (input.bytes[0] !== 0) {
      const message = `The ${name} file is damaged: no chunk starts at byte ${offset}`;
      throw new FlacError("malformed", message, { offset });
    } else while ((yield* input.fill(1)) && input.bytes[0] === 0) input.take(1);
    const why = kind === "cut"
      ? "a chunk after the audio that is cut short"
      : "neither audio nor a chunk";
    warnIgnored(this.#options.onWarning, { count: input.position - start, offset: start, why });
  }

  *#readFormat(size: number): Parser {
    const { dialect } = this.#walker;
    const offset = this.#input.position;
    const body = yield* this.#input.read(
      Math.min(size, FORMAT_CHUNK_LENGTH),
      `the ${dialect.name} header`,
    );
    this.#described = readFormatChunk(body, { dialect, offset });
    const { repair, format } = this.#described, { validBits } = this.#options;
    if (validBits === "all") {
      format.bitsPerSample = 8 * (format.bytesPerSample ?? sampleWidth(format));
    }
    if (validBits === "low" && !mayLieLow(format)) format.align = "low";
    if (repair && !this.#layout) this.#warnRepaired(repair);
  }

  /** Passes over what precedes the samples in an `SSND` chunk. Returns what is left of `size`. */
  *#enterAudio(size: number): Parser<{ size: number; blockSize: number }> {
    if (this.#walker.dialect.audioId !== "SSND") return { size, blockSize: 0 };
    const fields = viewOf(yield* this.#input.read(8, "the SSND chunk"));
    const gap = fields.getUint32(0);
    if (!(yield* this.#input.skip(gap))) throw this.#input.truncated("the SSND chunk");
    return { size: Math.max(0, size - 8 - gap), blockSize: fields.getUint32(4) };
  }

  *#readAudio(chunkSize: number): Parser<void, FormatEvent> {
    const input = this.#input;
    const { dialect, fileEnd } = this.#walker;
    const { format, sampleCount } = this.#described!;
    const { floatToBits, ignoreDeclaredLength, inputSize = 0, onWarning } = this.#options;
    const stride = strideOf(layoutOf(format, floatToBits));
    const body = yield* this.#enterAudio(chunkSize);

    const excess = sampleCount ? body.size - sampleCount * stride : 0;
    const filling = fillingOf(excess, body.blockSize);
    const size = body.size - filling;
    const end = input.position + size;
    const confirmed = end <= inputSize && inputSize <= Math.max(end + dialect.alignment, fileEnd);
    const believed = !ignoreDeclaredLength && size > 0 &&
      (size < SMALLEST_PLACEHOLDER || confirmed);
    if (believed && Math.abs(excess - filling) >= stride) {
      this.#warnRepaired(`counts ${sampleCount} samples: using the size of the audio instead`);
    }

    yield* this.#announce(believed ? Math.floor(size / stride) : 0);
    const start = input.position;
    const padding = filling + paddingAfter(chunkSize, dialect);
    const isReal = fileEnd - end < SMALLEST_PLACEHOLDER;
    const span = { dialect, stride, size, padding, believed, onWarning };
    yield* this.#aligned(readSamples(input, { ...span, fileEnd: isReal ? fileEnd : 0 }));
    this.#walker.leave();
    if (input.position - start >= stride) this.#countPart(start);
  }

  *#holdAudio(chunkSize: number): Parser<Uint8Array> {
    const input = this.#input;
    const { limits } = this.#options;
    const { size } = yield* this.#enterAudio(chunkSize);
    const what = "Audio that precedes its format chunk";
    enforceLimit("maxMetadataBytes", size, { limits, what, offset: input.position });
    return yield* input.read(size, "the audio");
  }

  *#handOver(audio: Uint8Array): Parser<void, FormatEvent> {
    const { format, sampleCount } = this.#described!;
    const { floatToBits, ignoreDeclaredLength, onWarning } = this.#options;
    const stride = strideOf(layoutOf(format, floatToBits));
    const padded = sampleCount !== undefined && audio.length === sampleCount * stride + 1;
    const count = padded ? 1 : audio.length % stride;
    const size = audio.length - count;
    yield* this.#announce(ignoreDeclaredLength ? 0 : size / stride);
    if (size > 0) yield* this.#aligned([audio.subarray(0, size)]);
    const offset = this.#input.position;
    if (!padded) warnIgnored(onWarning, { count, offset, why: PARTIAL_SAMPLE });
    if (size > 0) this.#countPart(offset);
  }

  /** Hands on `pieces`, with their samples high in their bytes wherever they were. */
  *#aligned(pieces: Iterable<Uint8Array | undefined>): Parser<void, Uint8Array> {
    const { format, alignmentUnsure } = this.#described!;
    if (!mayLieLow(format)) return yield* pieces;
    const aligner = new Aligner(this.#layout!, { ...this.#options, isStated: !alignmentUnsure });
    for (const piece of pieces) yield piece && aligner.push(piece);
    yield aligner.finish();
  }

  /** Yields the description of the first audio, and checks that later audio can be joined to it. */
  *#announce(totalSamples: number): Parser<void, FormatEvent> {
    const { format, channelMask, sampleCount, alignmentUnsure } = this.#described!;
    const layout = layoutOf(format, this.#options.floatToBits);
    const first = this.#layout;
    if (!first) {
      this.#layout = layout;
      this.#lengthDeclared = totalSamples > 0;
      const metadata = this.#options.tagChunks?.blocks() ?? [];
      yield {
        format: formatOf(layout),
        totalSamples,
        channelMask,
        ...sampleCount !== undefined && this.#aiffOrder(layout.channels),
        metadata,
        hasChunks: true,
        mayNameSpeakers: true,
        isCompressed: false,
        stored: layout,
        alignmentUnsure,
      };
    } else if (JSON.stringify(layout) !== JSON.stringify(first)) {
      const offset = this.#input.position;
      const [was, is] = [first, layout].map((layout) =>
        `${describeFormat(layout)} (${layout.encoding}, ${layout.endian}-endian)`
      );
      throw new FlacError(
        "format_changed",
        `The audio changes from ${was} to ${is} at byte ${offset}: encode each file by itself`,
        { offset },
      );
    }
  }

  /** What the description must add, unless AIFF's channels are sure to be in FLAC's order. */
  #aiffOrder(channels: number): Speakers | undefined {
    const layout = this.#channelLayout, channelMask = maskOfLayout(layout);
    // By itself, AIFF orders three or five channels as FLAC does.
    const agrees = [3, 5].includes(channels) &&
      !(layout.length && needsMaskTag(channelMask, channels));
    if (channels > 2 && !agrees) {
      return { channelMask, channelOrder: `AIFF ${toHex(layout)}`.trim() };
    }
  }

  #countPart(offset: number): void {
    // Where a length was declared, whoever compares the audio with it has the better message.
    if (++this.#parts !== 2 || this.#lengthDeclared) return;
    this.#options.onWarning?.({
      code: "length_mismatch",
      message:
        `The input holds more than one file: joined the audio at byte ${offset} to the first`,
    });
  }

  #warnRepaired(repair: string): void {
    const message = `The ${this.#walker.dialect.name} header ${repair}`;
    this.#options.onWarning?.({ code: "header_repaired", message });
  }
}
