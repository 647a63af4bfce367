/** A file or a stream behind one way of reading, so that a container is walked once for both. */
import { FlacError } from "../format/error.ts";
import type { TrackOptions } from "../formats/media.ts";
import { ByteQueue } from "../streams/byte_queue.ts";
import { concat } from "../streams/bytes.ts";
import { type SeekableSource, sourceChanged } from "../streams/seekable_source.ts";

export interface MediaSource {
  /** Present if it can be read in any order. A stream forgets what lies before its latest read. */
  readonly size?: number;
  /**
   * The `least` bytes at `position`, or fewer at the end, and up to `most` if that takes no wait.
   * They stay as they are.
   */
  read(position: number, least: number, most?: number): Promise<Uint8Array>;
  /** Goes on to `position`. Gives that, or the end of the source if it comes first. */
  reach(position: number): Promise<number>;
  /** The same bytes from `position` on, in a source that can be read in any order. */
  hold(position: number): Promise<MediaSource>;
}

/** How much is read at a time, where all of it will be needed. */
export const PIECE_BYTES = 1 << 18;
/** The least that is asked of a file, since one header is often followed by another. */
const LEAST_READ = 1 << 14;

/** Reads `file` as if it began at `origin`. */
export class FileSource implements MediaSource {
  readonly size: number;
  readonly #file: SeekableSource;
  readonly #signal: AbortSignal | undefined;
  readonly #origin: number;
  #latest: { position: number; bytes: Uint8Array } = { position: 0, bytes: new Uint8Array(0) };

  constructor(file: SeekableSource, options: { signal?: AbortSignal; origin?: number }) {
    this.#file = file;
    this.#signal = options.signal;
    this.#origin = options.origin ?? 0;
    this.size = file.size - this.#origin;
  }

  async read(position: number, least: number, most: number = least): Promise<Uint8Array> {
    const left = Math.max(0, this.size - position), at = position - this.#latest.position;
    if (at >= 0 && at + Math.min(least, left) <= this.#latest.bytes.length) {
      return this.#latest.bytes.subarray(at, at + most);
    }
    const bytes = new Uint8Array(Math.min(Math.max(most, LEAST_READ), left));
    for (let filled = 0; filled < bytes.length;) {
      this.#signal?.throwIfAborted();
      const from = this.#origin + position + filled, length = bytes.length - filled;
      const piece = (await this.#file.read(from, length)).subarray(0, length);
      if (piece.length === 0) throw sourceChanged("source", from);
      bytes.set(piece, filled);
      filled += piece.length;
    }
    this.#latest = { position, bytes };
    return bytes.subarray(0, most);
  }

  reach(position: number): Promise<number> {
    return Promise.resolve(Math.min(position, this.size));
  }

  hold(): Promise<MediaSource> {
    return Promise.resolve(this);
  }
}

type StreamOptions = Pick<TrackOptions, "signal" | "onHold"> & { maxHeldBytes: number };

export class StreamSource implements MediaSource {
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #options: StreamOptions;
  readonly #queue = new ByteQueue();
  /** The bytes of the stream that come before position 0. */
  origin = 0;

  constructor(chunks: AsyncIterable<Uint8Array>, options: StreamOptions) {
    this.#chunks = chunks[Symbol.asyncIterator]();
    this.#options = options;
  }

  async read(position: number, least: number, most: number = least): Promise<Uint8Array> {
    if (await this.reach(position) > position) {
      const message = `The audio at byte ${position} is stored out of order: ` +
        "read it from a file, not from a stream";
      throw new FlacError("unsupported", message, { offset: position });
    }
    while (this.#queue.length < least && await this.#pull());
    return this.#queue.bytes.slice(0, most);
  }

  async reach(position: number): Promise<number> {
    const queue = this.#queue, target = this.origin + position;
    while (queue.position < target && (queue.length > 0 || await this.#pull())) {
      queue.take(target - queue.position);
    }
    return queue.position - this.origin;
  }

  /** Holds pages of one size, since a stream's own chunks may be tiny. */
  async hold(start: number): Promise<MediaSource> {
    const { maxHeldBytes, onHold } = this.#options, pages: Uint8Array[] = [];
    let size = start;
    for (let page; (page = await this.read(size, PIECE_BYTES)).length > 0; size += page.length) {
      if (size + page.length - start > maxHeldBytes) {
        const message = "The MP4 file has its index last, so it must be held in memory, and it " +
          `is past the limit of ${maxHeldBytes} bytes: write it with its index first ` +
          "(ffmpeg -movflags faststart), or raise maxHeldBytes";
        throw new FlacError("limit_exceeded", message, { offset: size, option: "maxHeldBytes" });
      }
      await onHold?.(page.length);
      pages.push(page);
    }
    const read = (position: number): Uint8Array => {
      const at = position - start;
      return pages[Math.floor(at / PIECE_BYTES)].subarray(at % PIECE_BYTES);
    };
    return new FileSource({ size, read }, this.#options);
  }

  /** All that has not been passed over, for another reader. */
  async *rest(): AsyncGenerator<Uint8Array> {
    try {
      while (this.#queue.length > 0 || await this.#pull()) {
        yield concat([this.#queue.take(Infinity)]);
      }
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  async #pull(): Promise<boolean> {
    this.#options.signal.throwIfAborted();
    if (this.#queue.ended) return false;
    const { done, value } = await this.#chunks.next();
    if (done) this.#queue.end();
    else this.#queue.push(value);
    return !done;
  }
}
