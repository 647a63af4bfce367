/** The chunks of a RIFF or IFF file, found by seeking from header to header. */
import { ChunkWalker } from "../../formats/iff/chunk_walker.ts";
import type { Dialect } from "../../formats/iff/dialect.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { fromLatin1 } from "../../streams/bytes.ts";
import { parseSeeking } from "../../streams/seekable_source.ts";
import type { Input } from "../input.ts";

/** A stretch of a file. */
export interface Extent {
  start: number;
  end: number;
}

/** A chunk's body, cut to what holds it. A list goes by the name of its type, and starts after that. */
export interface Chunk extends Extent {
  id: string;
}

const WINDOW_BYTES = 1 << 14;
/** Bounds the time and the spans that a file can cost. Audio past this many is stored as binary. */
const MAX_CHUNKS = 1 << 19;

export class ChunkFile {
  readonly dialect: Dialect;
  readonly size: number;
  readonly #input: Input;
  #window: Uint8Array = new Uint8Array(0);
  #windowStart = 0;
  #chunksLeft = MAX_CHUNKS;

  constructor(input: Input, dialect: Dialect) {
    this.#input = input;
    this.dialect = dialect;
    this.size = input.size;
  }

  /** The first `most` bytes of `extent`, or all of a shorter one. */
  async read({ start, end }: Extent, most: number): Promise<Uint8Array> {
    const length = Math.min(most, end - start);
    if (start < this.#windowStart || start + length > this.#windowStart + this.#window.length) {
      const wanted = Math.min(Math.max(length, WINDOW_BYTES), this.size - start);
      this.#window = new Uint8Array(await this.#input.read(start, wanted));
      this.#windowStart = start;
    }
    return this.#window.subarray(start - this.#windowStart).subarray(0, length);
  }

  /** The chunks in `extent`, up to the first bytes that are none. */
  async *chunks({ start, end }: Extent): AsyncGenerator<Chunk> {
    const { dialect } = this;
    const read = (start: number, most: number): Promise<Uint8Array> =>
      this.read({ start, end }, most);
    const parse = (input: ByteQueue): Parser<void, Chunk> => chunksIn(input, { dialect, end });
    for await (const chunk of parseSeeking({ size: end, read }, parse, { start })) {
      if (this.#chunksLeft-- <= 0) return;
      yield chunk;
    }
  }

  /** The first chunk of each of the names. */
  async find(extent: Extent, ...ids: string[]): Promise<(Chunk | undefined)[]> {
    const found = new Map<string, Chunk>();
    for await (const chunk of this.chunks(extent)) {
      if (ids.includes(chunk.id) && !found.has(chunk.id)) found.set(chunk.id, chunk);
      if (found.size === ids.length) break;
    }
    return ids.map((id) => found.get(id));
  }
}

function* chunksIn(
  input: ByteQueue,
  { dialect, end }: { dialect: Dialect; end: number },
): Parser<void, Chunk> {
  const walker = new ChunkWalker(input, dialect);
  for (let chunk; (chunk = yield* walker.next()) && chunk.kind === "chunk";) {
    const { id, start } = chunk, length = Math.min(chunk.size, end - start);
    yield id === "LIST" && length >= 4 && (yield* input.fill(4))
      ? { id: fromLatin1(input.bytes.subarray(0, 4)), start: start + 4, end: start + length }
      : { id, start, end: start + length };
  }
}
