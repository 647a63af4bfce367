import type { FileStats } from "../../../fs/files.ts";
import { lendingStream, type ReadChunk } from "../../../fs/read_ahead.ts";
import type { ReaderOptions } from "../../../reader/read_options.ts";
import type { ByteQueue, Parser } from "../../../streams/byte_queue.ts";
import type { OpenFile } from "../../../streams/open_file.ts";
import { parseStart } from "../../../streams/parse_start.ts";

/** Where an input's bytes come from. */
export interface Origin {
  /** What messages call it. */
  name: string;
  read: ReadChunk;
  /** Never fails, and may be called again. */
  close(): Promise<void>;
  /** The count of bytes, if that is certain. */
  size?: number;
  /** Present for a regular file, even one that came as standard input. */
  stats?: FileStats;
  /** Present for a regular file that was named, and so can be opened again or deleted. */
  path?: string;
  /** Present for a regular file that was opened here, and so can be read at any position. */
  file?: OpenFile;
  /** Present if a server offers parts of it. */
  rangeUrl?: URL;
  /** Present for a recording. It fires when that is ended early, by Ctrl-C or by `stop`. */
  stopped?: AbortSignal;
  /** Ends a recording where it stands. What has arrived is kept, and then `failure` is reported. */
  stop?(failure: Error): void;
  /** Present if what is read is a track of the file: FLAC, or else raw samples that this describes. */
  track?: Pick<ReaderOptions, "format" | "known" | "floatToBits">;
}

export interface StreamOptions {
  limit?: number;
  lends?: boolean;
}

/** An input whose start can be looked at any number of times before it is read once. */
export class Input {
  #origin: Origin;
  readonly #seen: Uint8Array[] = [];

  constructor(origin: Origin) {
    this.#origin = origin;
  }

  get origin(): Origin {
    return this.#origin;
  }

  /** Starts afresh with something that the input holds: a track of it. */
  switchTo(origin: Origin): void {
    this.#origin = origin;
    this.#seen.length = 0;
  }

  /** Parses the start of the input, and keeps it for the next reader. */
  peek<Result>(parse: (input: ByteQueue) => Parser<Result>): Promise<Result> {
    let at = 0;
    const next = async (): Promise<Uint8Array | undefined> => {
      const chunk = at < this.#seen.length ? undefined : await this.origin.read();
      if (chunk) this.#seen.push(new Uint8Array(chunk));
      return this.#seen[at++];
    };
    return parseStart(lendingStream(next), parse);
  }

  /** The first `count` bytes, or all if there are fewer. */
  head(count: number): Promise<Uint8Array> {
    return this.peek(function* (input: ByteQueue): Parser<Uint8Array> {
      yield* input.fill(count);
      return input.bytes.slice(0, count);
    });
  }

  /** The input from its first byte, a chunk at a time. */
  readonly read: ReadChunk = async () => this.#seen.shift() ?? await this.origin.read();

  /**
   * The input from its first byte, up to `limit` of them. `lends` gives a
   * {@linkcode lendingStream}, for a reader that is done with each chunk before it asks for the next.
   */
  stream({ limit = Infinity, lends }: StreamOptions = {}): ReadableStream<Uint8Array> {
    return (lends ? lendingStream : streamOf)(async () => {
      if (limit === 0) return undefined;
      const chunk = (await this.read())?.subarray(0, limit);
      limit -= chunk?.length ?? 0;
      return chunk && !lends ? new Uint8Array(chunk) : chunk;
    });
  }
}

function streamOf(next: ReadChunk): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const chunk = await next();
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
  }, { highWaterMark: 0 });
}
