/** The chunks of a RIFF or IFF file, found by seeking from header to header. */
import { type Dialect, paddingAfter, readChunkHeader } from "../../formats/iff/dialect.ts";
import { fromLatin1 } from "../../streams/bytes.ts";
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
    const { dialect } = this, { chunkHeaderLength } = dialect;
    while (start < end && this.#chunksLeft-- > 0) {
      const bytes = await this.read({ start, end }, chunkHeaderLength + 4);
      const header = readChunkHeader(bytes, dialect);
      if (!header) return;
      const body = start + chunkHeaderLength, bodyEnd = Math.min(body + header.size, end);
      yield header.id === "LIST" && bodyEnd - body >= 4
        ? { id: fromLatin1(bytes.subarray(chunkHeaderLength)), start: body + 4, end: bodyEnd }
        : { id: header.id, start: body, end: bodyEnd };
      start = bodyEnd + await this.#paddingAt({ start: bodyEnd, end }, header.size);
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

  /** Some writers leave the pad byte out, and some fill it with what came to hand. */
  async #paddingAt(rest: Extent, size: number): Promise<number> {
    const due = paddingAfter(size, this.dialect);
    if (due !== 1 || this.dialect.alignment !== 2) return due;
    const next = await this.read(rest, 1 + this.dialect.chunkHeaderLength);
    const fits = (skip: number): boolean =>
      (readChunkHeader(next.subarray(skip), this.dialect)?.size ?? Infinity) <=
        rest.end - rest.start;
    const isMissing = readChunkHeader(next, this.dialect) && (fits(0) || !fits(1));
    return isMissing ? 0 : 1;
  }
}
