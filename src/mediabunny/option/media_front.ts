/**
 * What stands before the reader when the `media` option is given. The reader is synchronous and a
 * demuxer is not, so this takes the track out of a media file and feeds the reader that instead.
 */
import { isInstance, unwrapBuffer } from "../../format/arguments.ts";
import { enforceLimit } from "../../format/limits.ts";
import type { OpenTrack, Track } from "../../formats/media.ts";
import { ParserCore } from "../../streams/core.ts";
import type { Emit, PacedWork } from "../../streams/paced_stream.ts";
import { chunksOf } from "../../streams/parse_start.ts";
import type { SeekableSource } from "../../streams/seekable_source.ts";
import type { ReaderInput } from "../../reader/audio_reader.ts";
import type { EncoderInput } from "../../reader/encoder_input.ts";
import type { ReaderOptions } from "../../reader/read_options.ts";
import type { MediaFront } from "../../reader/with_media.ts";
import { isMedia } from "./is_media.ts";

/** The value for the `media` option that takes its tracks from `open`. */
export function mediaFront(open: OpenTrack): MediaFront {
  return {
    [Symbol.toStringTag]: "MediaReader",
    isMedia,
    before: (work, options) =>
      options.format || options.offset ? work : new MediaWork(work, { open, options }),
  };
}

interface Context {
  open: OpenTrack;
  options: ReaderOptions;
}

class MediaWork<Output> implements PacedWork<EncoderInput, Output> {
  readonly #work: PacedWork<ReaderInput, Output>;
  readonly #context: Context;
  readonly #stop = new AbortController();
  /** The first chunks, which are kept until they show what the input is. */
  #head: { chunks: Uint8Array[]; verdict: ParserCore<never, boolean> } | undefined;
  /** Takes the rest of a media file that is a stream. */
  #writer: WritableStreamDefaultWriter<Uint8Array> | undefined;
  /** Settles when the work has had all of a track, or all of it that it wants. */
  #reading: Promise<void> | undefined;
  #hasRead = false;
  #inputBytes = 0;
  #onError: ((reason: unknown) => void) | undefined;

  constructor(work: PacedWork<ReaderInput, Output>, context: Context) {
    this.#work = work;
    this.#context = context;
    const verdict = new ParserCore<never, boolean>((input) => isMedia(input, context.options));
    this.#head = { chunks: [], verdict };
  }

  get done(): boolean | undefined {
    return this.#reading ? this.#hasRead : this.#work.done;
  }

  start(emit: Emit<Output>, fail: (reason: unknown) => void): void {
    this.#onError = fail;
    this.#work.start?.(emit, fail);
  }

  async write(given: EncoderInput, emit: Emit<Output>): Promise<void> {
    if (!this.#head && !this.#reading) return await this.#work.write(given, emit);
    const chunk = unwrapBuffer(given);
    if (!isInstance(chunk, Uint8Array)) {
      if (this.#reading) throw new TypeError("Each chunk of a media file must be a Uint8Array");
      await this.#decide(false, emit);
      return await this.#work.write(given, emit);
    }
    this.#inputBytes += chunk.length;
    if (!this.#head) return await this.#forward(new Uint8Array(chunk));

    const { chunks, verdict } = this.#head;
    Array.from(verdict.push(chunk));
    if (!verdict.outcome) {
      // Only an ID3v2 tag takes this long to get past.
      const { limits } = this.#context.options;
      enforceLimit("maxMetadataBytes", this.#inputBytes, { limits, what: "The input's tag" });
    }
    const isKept = !verdict.outcome || verdict.outcome.value && !this.#context.options.file;
    chunks.push(isKept ? new Uint8Array(chunk) : chunk);
    if (verdict.outcome) await this.#decide(verdict.outcome.value, emit);
  }

  async close(emit: Emit<Output>): Promise<void> {
    if (this.#head) {
      Array.from(this.#head.verdict.finish());
      await this.#decide(this.#head.verdict.outcome!.value, emit);
    }
    this.#writer?.close().catch(() => {});
    await this.#reading;
    await this.#work.close(emit);
  }

  fail(reason: unknown): void {
    this.#stop.abort(reason);
    this.#work.fail?.(reason);
  }

  /** Sends the chunks that were kept to where the rest will go. */
  async #decide(isMediaFile: boolean, emit: Emit<Output>): Promise<void> {
    const { chunks } = this.#head!, { file } = this.#context.options;
    this.#head = undefined;
    if (!isMediaFile) {
      for (const chunk of chunks) await this.#work.write(chunk, emit);
    } else if (file) {
      this.#inputBytes = file.size;
      await (this.#reading = this.#readTrack(file, emit));
    } else {
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
      this.#writer = writable.getWriter();
      this.#reading = this.#readTrack(chunksOf({ stream: readable }, this.#stop.signal), emit);
      this.#reading.catch(this.#onError);
      for (const chunk of chunks) await this.#forward(chunk);
    }
  }

  /** Resolves when the demuxer has taken `chunk`, or will take no more. */
  #forward(chunk: Uint8Array): Promise<void> {
    return this.#writer!.write(chunk).catch(() => this.#reading);
  }

  async #readTrack(
    file: SeekableSource | AsyncIterable<Uint8Array>,
    emit: Emit<Output>,
  ): Promise<void> {
    const { open, options } = this.#context, { limits, onHold, onWarning = () => {} } = options;
    const recover = options.offersRecovery && options.recoverWith !== undefined;
    const { signal } = this.#stop;
    let track: Track | undefined;
    try {
      track = await open(file, { limits, onHold, onWarning, recover, signal });
      const { format, known, size: inputSize, number, audioTracks } = track;
      if (audioTracks > 1) {
        const message = `Only audio track ${number} of ${audioTracks} is read`;
        onWarning({ code: "bytes_ignored", message });
      }
      const containerBytes = (): number => this.#inputBytes;
      const start = { format, known, inputSize, containerBytes, read: undefined };
      await this.#work.write({ track: start }, emit);
      for await (const chunk of track.chunks) {
        await this.#work.write(chunk, emit);
        if (this.#work.done) break;
      }
      this.#hasRead = true;
    } finally {
      await track?.chunks.return(undefined);
      this.#stop.abort();
      this.#writer?.abort().catch(() => {});
    }
  }
}
