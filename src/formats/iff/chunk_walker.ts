import { tagLength } from "../../metadata/non_audio.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import {
  audioSize,
  type ChunkHeader,
  type Dialect,
  dialectOf,
  paddingAfter,
  readChunkHeader,
  readSize64,
} from "./dialect.ts";
import { paddingIn, peek } from "./lookahead.ts";

/** One of the pieces that a file is made of. */
export interface Chunk extends ChunkHeader {
  /**
   * Beside chunks there are the headers of files, the ID3 and APE tags that taggers add, bytes that
   * are none of those, and the end of an input that stops inside the piece before.
   */
  kind: "chunk" | "file" | "tag" | "junk" | "cut";
  /** Where it starts. */
  offset: number;
  /** Where its body starts. Only a chunk has a header before that. */
  start: number;
}

/**
 * Goes from piece to piece through one or more files, and holds none. What to do about damage is
 * left to the caller. So is whether the source can seek: bodies are passed with `skip`.
 */
export class ChunkWalker {
  /** That of the current file. */
  dialect: Dialect;
  /** Where the current file's header says that it ends. */
  fileEnd = 0;
  readonly #input: ByteQueue;
  #current: Chunk | undefined;
  #fileStart = 0;
  /** The size that RF64 gives for the audio, in its `ds64` chunk. */
  #longSize: number | undefined;

  /** The input starts with a file header or, if `dialect` is given, with a chunk. */
  constructor(input: ByteQueue, dialect: Dialect = dialectOf(input.bytes)!) {
    this.#input = input;
    this.dialect = dialect;
  }

  /**
   * Passes over the rest of the last piece, and stops at the body of the next. Junk has no size, so
   * the caller must consume some of it or stop. At the end of the input this gives nothing.
   */
  *next(): Parser<Chunk | undefined> {
    const input = this.#input, last = this.#current;
    this.#current = undefined;
    if (last && !(yield* this.#pass(last))) return { ...last, kind: "cut" };
    // No more is awaited than a chunk header, so that the audio's is seen before its first sample.
    const bytes = yield* peek(input, 0, this.dialect.chunkHeaderLength);
    if (bytes.length === 0) return undefined;
    const place = { id: "", offset: input.position, start: input.position };
    if (dialectOf(bytes)) {
      return this.#current = { ...place, kind: "file", size: yield* this.#enterFile() };
    }
    const size = tagLength(bytes), header = readChunkHeader(bytes, this.dialect);
    if (size) return this.#current = { ...place, kind: "tag", size };
    if (!header) return { ...place, kind: "junk", size };
    const start = place.offset + input.take(this.dialect.chunkHeaderLength).length;
    const chunk = { ...place, ...header, start, size: yield* this.#sizeOf(header) };
    return this.#current = { ...chunk, kind: "chunk" };
  }

  /** Says that the current chunk has been consumed to its true end, whatever size it stated. */
  leave(): void {
    this.#current = undefined;
  }

  *#pass({ kind, start, size }: Chunk): Parser<boolean> {
    const input = this.#input, { dialect } = this;
    if (!(yield* input.skip(start + size - input.position))) return false;
    const due = kind === "chunk" ? paddingAfter(size, dialect) : 0;
    if (due > 0) {
      input.take(paddingIn(yield* peek(input, 0, due + dialect.chunkHeaderLength), due, dialect));
    }
    return true;
  }

  /** Returns the length of the file's header. */
  *#enterFile(): Parser<number> {
    const input = this.#input;
    const dialect = this.dialect = dialectOf(input.bytes)!;
    this.#fileStart = input.position;
    this.#longSize = undefined;
    yield* input.fill(dialect.fileHeaderLength);
    const size = readChunkHeader(input.bytes, dialect)?.size ?? 0;
    this.fileEnd = input.position + dialect.chunkHeaderLength + size;
    return dialect.fileHeaderLength;
  }

  *#sizeOf({ id, size }: ChunkHeader): Parser<number> {
    const input = this.#input;
    if (id === "ds64" && size >= 16 && (yield* input.fill(16))) {
      this.fileEnd = this.#fileStart + 8 + readSize64(input.bytes, 0);
      this.#longSize = readSize64(input.bytes, 8);
    }
    if (id === "data") [size, this.#longSize] = [audioSize(size, this.#longSize), undefined];
    return size;
  }
}
