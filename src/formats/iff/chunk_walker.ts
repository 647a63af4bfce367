import { FlacError } from "../../format/error.ts";
import { warnIgnored, type WarningHandler } from "../../format/warning.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { tagLength } from "../../metadata/non_audio.ts";
import {
  audioSize,
  type ChunkHeader,
  type Dialect,
  dialectOf,
  paddingAfter,
  readChunkHeader,
  readSize64,
} from "./dialect.ts";
import { findMarker, paddingIn, peek } from "./lookahead.ts";

/** Goes from chunk to chunk through one or more files, past tags and padding, holding none. */
export class ChunkWalker {
  /** That of the current file. The input must start with a file header. */
  dialect!: Dialect;
  /** Where the current file's header says that it ends. */
  fileEnd = 0;
  /** Once there is audio, damage around it is worth a warning rather than an error. */
  lenient = false;
  readonly #input: ByteQueue;
  readonly #onWarning: WarningHandler | undefined;
  #fileStart = 0;
  /** The size that RF64 gives for the audio, in its `ds64` chunk. */
  #longSize: number | undefined;

  constructor(input: ByteQueue, onWarning?: WarningHandler) {
    this.#input = input;
    this.#onWarning = onWarning;
  }

  /** Consumes the next header, and leaves a chunk's body to the caller. At the end it gives nothing. */
  *next(): Parser<ChunkHeader | "file" | undefined> {
    const input = this.#input;
    while (yield* input.fill(1)) {
      // No more is awaited than a chunk header, so that the audio's is seen before its first
      // sample.
      const bytes = yield* peek(input, 0, this.dialect?.chunkHeaderLength ?? 12);
      if (dialectOf(bytes)) return yield* this.#enterFile();

      const tag = tagLength(bytes);
      const chunk = readChunkHeader(bytes, this.dialect);
      if (tag) yield* this.#skip(tag);
      else if (chunk) return yield* this.#enterChunk(chunk);
      else yield* this.#skipJunk();
    }
  }

  /** Passes over a body of `size` bytes, of which `consumed` have been read, and its padding. */
  *skipBody(size: number, consumed: number = 0): Parser {
    const input = this.#input;
    yield* this.#skip(size - consumed);
    const due = paddingAfter(size, this.dialect);
    if (due === 0) return;
    const next = yield* peek(input, 0, due + this.dialect.chunkHeaderLength);
    input.take(paddingIn(next, due, this.dialect));
  }

  *#enterFile(): Parser<"file" | undefined> {
    const input = this.#input;
    const dialect = this.dialect = dialectOf(input.bytes)!;
    this.#fileStart = input.position;
    this.#longSize = undefined;
    yield* input.fill(dialect.fileHeaderLength);
    const size = readChunkHeader(input.bytes, dialect)?.size ?? 0;
    this.fileEnd = input.position + dialect.chunkHeaderLength + size;
    yield* this.#skip(dialect.fileHeaderLength);
    return "file";
  }

  *#enterChunk({ id, size }: ChunkHeader): Parser<ChunkHeader> {
    const input = this.#input;
    input.take(this.dialect.chunkHeaderLength);
    if (id === "ds64" && size >= 16 && (yield* input.fill(16))) {
      this.fileEnd = this.#fileStart + 8 + readSize64(input.bytes, 0);
      this.#longSize = readSize64(input.bytes, 8);
    }
    if (id === "data") [size, this.#longSize] = [audioSize(size, this.#longSize), undefined];
    return { id, size };
  }

  *#skip(count: number): Parser {
    const input = this.#input;
    const offset = input.position;
    if (yield* input.skip(count)) return;
    if (!this.lenient) throw input.truncated(`the ${this.dialect.name} header`);
    const why = "a chunk after the audio that is cut short";
    warnIgnored(this.#onWarning, { count: input.position - offset, offset, why });
  }

  /** Passes over bytes that are no chunk: stray zeros before the audio, or anything after it. */
  *#skipJunk(): Parser {
    const input = this.#input;
    const { name, chunkHeaderLength } = this.dialect;
    const offset = input.position;
    if (this.lenient) {
      do {
        input.take(findMarker(input.bytes, { from: 1, fits: () => false }));
      } while ((yield* peek(input, 0, 12)).length > 0 && !dialectOf(input.bytes));
    } else if (input.length < chunkHeaderLength) throw input.truncated(`the ${name} header`);
    else if (input.bytes[0] !== 0) {
      const message = `The ${name} file is damaged: no chunk starts at byte ${offset}`;
      throw new FlacError("malformed", message, { offset });
    } else while ((yield* input.fill(1)) && input.bytes[0] === 0) input.take(1);
    const why = "neither audio nor a chunk";
    warnIgnored(this.#onWarning, { count: input.position - offset, offset, why });
  }
}
