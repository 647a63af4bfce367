import { BitWriter } from "../bits/bit_writer.ts";
import {
  checkCodingRules,
  CODING_CHECKS,
  type CodingOptions,
} from "../encode/options/coding_options.ts";
import {
  arrayOf,
  checkOptions,
  integerIn,
  isBoolean,
  isFunction,
  isSignal,
  type OptionChecks,
  satisfying,
  show,
} from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import type { OpenSink } from "../streams/seekable_sink.ts";
import type { LocalSource } from "../streams/seekable_source.ts";
import { openSink, type Sink } from "../streams/sink.ts";
import { binaryPacker } from "./block.ts";
import { type CramEntry, type CramFile, type CramFolder, isEntryPath, md5Of } from "./entry.ts";
import { makeHeader, makeTrailer } from "./envelope.ts";
import { findIn } from "./find/find_audio_spans.ts";
import { isComment, isMode, writeEntry, writeText } from "./index.ts";
import { openInput, streamInput } from "./input.ts";
import { packFile } from "./pack_file.ts";
import { byteLengthOf, type CramSpan, gapsBetween, isSize, isSpan } from "./span.ts";

/** The options of {@linkcode CramWriter}. The coding options are for the audio. */
export interface CramWriterOptions extends CodingOptions {
  /**
   * For the other bytes: 0 stores them, and 1 (fastest) to 9 are zlib's levels. Where there is no
   * `node:zlib`, as in a browser, those nine all mean the platform's own, which is the default.
   */
  binaryLevel?: number;
  /** Text for the archive as a whole: up to 65,535 bytes. */
  comment?: string;
  /** Decodes each FLAC frame as it is made, and fails unless that gives the input. Default: false. */
  verify?: boolean;
  /** Called after each block of a file. If it throws, the work fails with that error. */
  onProgress?: (progress: CramProgress) => void;
  /** Stops the work, and aborts the sink. */
  signal?: AbortSignal;
}

/** How far an archive has come. */
export interface CramProgress {
  /** The bytes of all files that are packed. */
  unpackedBytes: number;
  /** The bytes of the archive. */
  storedBytes: number;
}

/** A finished archive. These are the figures that a reader's limits bound. */
export interface CramResult extends CramProgress {
  /** The count of files and folders. */
  entries: number;
  /** The count of spans. */
  spans: number;
  /** The size of the index, before it is compressed. */
  indexBytes: number;
}

/** What is kept of a folder. */
export type CramFolderOptions = Omit<CramFolder, "type">;

/** What is kept of a file, and how it is divided. */
export interface CramFileOptions extends CramFolderOptions {
  /** Its size in bytes, which a stream must be given. Another size is an error. */
  size?: number;
  /**
   * Its parts, in any order. Bytes that are in none become binary spans. Default: what
   * {@linkcode findAudioSpans} finds; or none, in a stream.
   */
  spans?: readonly CramSpan[];
}

const FOLDER_CHECKS: OptionChecks<CramFolderOptions> = {
  path: isEntryPath,
  // Not `instanceof`, since under Jest the dates that `fs.stat` gives are of another realm.
  modified: satisfying("a valid Date", (value) => Number.isFinite((value as Date)?.getTime?.())),
  mode: isMode,
};

/**
 * Writes an archive from start to end, with no seeking. Calls take effect in the order in which
 * they are made. One that fails before it has written a byte changes nothing; any other failure
 * aborts the sink, and fails each later call.
 *
 * @example
 * ```ts
 * import { CramWriter } from "@flacstream/flacstream/cram";
 *
 * const writer = new CramWriter(new WritableStream(), { level: 8 });
 * // A header of 100 bytes, 1000 samples of the left channel, and then those of the right.
 * const format = { sampleRate: 44100, channels: 2, bitsPerSample: 16 };
 * const { spans } = await writer.addFile(new Uint8Array(4100), {
 *   path: "pad.smp",
 *   modified: new Date(),
 *   spans: [{ type: "audio", format, sampleCount: 1000, offset: [100, 2100] }],
 * });
 * for (const span of spans) console.log(span.type, span.byteLength, span.storedBytes);
 * await writer.close();
 * ```
 */
export class CramWriter {
  readonly #options: CramWriterOptions;
  readonly #sink: OpenSink;
  readonly #index = new BitWriter();
  readonly #paths = new Set<string>();
  readonly #totals = { spans: 0, unpackedBytes: 0, storedBytes: 0 };
  /** Aborted once nothing more can be written, with the reason. */
  readonly #ended = new AbortController();
  #aborting: Promise<void> | undefined;
  #latest: Promise<unknown> = Promise.resolve();

  /** Takes hold of `sink`. A stream is closed at the end, and a file is left open. */
  constructor(sink: Sink, options: CramWriterOptions = {}) {
    checkOptions(options, {
      ...CODING_CHECKS,
      binaryLevel: integerIn(0, 9),
      comment: isComment,
      verify: isBoolean,
      onProgress: isFunction,
      signal: isSignal,
    });
    checkCodingRules({ ...options, lax: true });
    const { signal, comment = "" } = this.#options = { ...options };
    this.#sink = openSink(sink, (reason) => this.abort(reason));
    writeText(this.#index, comment);
    if (signal?.aborted) this.abort(signal.reason);
    signal?.addEventListener("abort", () => this.abort(signal.reason), {
      signal: this.#ended.signal,
    });
  }

  /**
   * Packs a file, and gives its entry, with each span's size before and after. Memory stays flat,
   * except that a stream is held from the first channel to the last of a span that is not interleaved.
   */
  addFile(
    source: LocalSource | ReadableStream<Uint8Array>,
    options: CramFileOptions,
  ): Promise<CramFile> {
    return this.#inTurn(async (signal) => {
      checkOptions(options, { ...FOLDER_CHECKS, size: isSize, spans: arrayOf(isSpan) });
      const { size, spans: given, ...kept } = options;
      this.#checkFree(kept.path);
      const isStream = typeof source === "object" && source !== null && "getReader" in source;
      if (isStream && size === undefined) throw new TypeError("size is required for a stream");
      const local = isStream ? undefined : await openInput(source, signal);
      if (local && local.size !== (size ?? local.size)) {
        const message = `The file has ${local.size} bytes, not its stated size of ${size}`;
        throw new FlacError("length_mismatch", message);
      }
      const found = (given ?? (local ? await findIn(local) : [])).filter((span) =>
        byteLengthOf(span) > 0
      );
      const spans = [...found, ...gapsBetween(found, local?.size ?? size!)];
      const contents = await packFile(local ?? streamInput(source as ReadableStream, size!), {
        spans,
        options: this.#options,
        signal,
        write: async (block, contentBytes) => {
          await this.#write(block);
          const unpackedBytes = this.#totals.unpackedBytes += contentBytes;
          this.#options.onProgress?.({ unpackedBytes, storedBytes: this.#totals.storedBytes });
        },
      });
      this.#totals.spans += spans.length;
      return this.#enter({ type: "file", ...kept, ...contents });
    });
  }

  /** Records a folder. That is needed only to keep one that is empty, or its time and mode. */
  addFolder(options: CramFolderOptions): Promise<CramFolder> {
    return this.#inTurn(() => {
      checkOptions(options, FOLDER_CHECKS);
      this.#checkFree(options.path);
      return this.#enter({ type: "folder", ...options });
    });
  }

  /** Writes the index, without which there is no archive, and closes the sink. */
  close(): Promise<CramResult> {
    return this.#inTurn(async () => {
      const index = this.#index.toBytes(), packer = binaryPacker(this.#options);
      await this.#start();
      const indexPosition = this.#totals.storedBytes;
      for (let at = 0; at < index.length; at += packer.contentBytes) {
        await this.#write(await packer.pack(index.subarray(at, at + packer.contentBytes)));
      }
      const counts = { entries: this.#paths.size, indexBytes: index.length };
      await this.#write(
        makeTrailer({ ...this.#totals, ...counts, indexPosition, indexMd5: md5Of(index) }),
      );
      await this.#sink.close();
      return { ...this.#totals, ...counts };
    }, () => this.#ended.abort(new TypeError("The archive is closed")));
  }

  /** Gives up, and aborts the sink. The call in progress and each later one fail with `reason`. */
  async abort(reason?: unknown): Promise<void> {
    if (!this.#ended.signal.aborted) {
      this.#ended.abort(reason);
      const abort = async (): Promise<void> => await this.#sink.abort(this.#ended.signal.reason);
      this.#aborting = abort().catch(() => {}); // The failure that led here is the one to report.
    }
    await this.#aborting;
  }

  /** `after` follows a success, ahead of the next turn. */
  #inTurn<Result>(
    work: (signal: AbortSignal) => Result | Promise<Result>,
    after?: () => void,
  ): Promise<Result> {
    const { signal } = this.#ended;
    const turn = this.#latest.then(async () => {
      const before = this.#totals.storedBytes;
      try {
        const result = await unlessAborted(signal, work);
        after?.();
        return result;
      } catch (error) {
        if (this.#totals.storedBytes > before || signal.aborted) await this.abort(error);
        throw error;
      }
    });
    this.#latest = turn.catch(() => {});
    return turn;
  }

  #checkFree(path: string): void {
    isEntryPath(path, "path");
    if (this.#paths.has(path)) throw new RangeError(`The archive has ${show(path)} already`);
  }

  #enter<Entry extends CramEntry>(entry: Entry): Entry {
    this.#paths.add(entry.path);
    writeEntry(this.#index, entry);
    return entry;
  }

  async #start(): Promise<void> {
    if (this.#totals.storedBytes === 0) await this.#send(makeHeader());
  }

  async #write(bytes: Uint8Array): Promise<void> {
    await this.#start();
    await this.#send(bytes);
  }

  async #send(bytes: Uint8Array): Promise<void> {
    this.#ended.signal.throwIfAborted();
    this.#totals.storedBytes += bytes.length;
    await this.#sink.write(bytes);
  }
}

/** Does not wait for work that is stuck in a source or a sink. */
function unlessAborted<Result>(
  signal: AbortSignal,
  work: (signal: AbortSignal) => Result | Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason);
    signal.addEventListener("abort", stop);
    Promise.resolve(signal).then(work).then(resolve, reject).finally(() =>
      signal.removeEventListener("abort", stop)
    );
  });
}
