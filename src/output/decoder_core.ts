/** The synchronous core behind every way to decode, its result, and the stream that runs it. */
import type { Md5Status } from "../decode/flac_event.ts";
import { bareInfo, type FlacInfo } from "../decode/flac_info.ts";
import { FlacLog } from "../decode/flac_log.ts";
import type { Gap } from "../decode/recovery/gaps.ts";
import { Recovery } from "../decode/recovery/recovering_link.ts";
import { formatOf, sampleStride } from "../format/audio_format.ts";
import { readAnyFlac } from "../formats/recognise.ts";
import {
  type AudioPiece,
  AudioReader,
  type ReadAudio,
  type ReaderEvent,
} from "../reader/audio_reader.ts";
import type { EncoderInput } from "../reader/encoder_input.ts";
import type { ReaderOptions } from "../reader/read_options.ts";
import { withMedia } from "../reader/with_media.ts";
import type { Core } from "../streams/core.ts";
import { type Deferred, deferred } from "../streams/deferred.ts";
import { coreWork, PacedStream } from "../streams/paced_stream.ts";
import type { Progress } from "../streams/progress.ts";
import type { DecodeOptions } from "./decode_options.ts";

/** How a decode went. */
export interface DecodeResult extends FlacInfo {
  /** The samples that were given out, silence for gaps included. */
  sampleCount: number;
  /** How the audio compares with the stated MD5. Of a chain, it is the worst link's. */
  md5Status: Md5Status;
  /** The damage that recovery mode passed over: the first 10,000 gaps. */
  gaps: Gap[];
}

/** How `decodeTo` went. */
export interface DecodeToResult extends DecodeResult {
  /** Whether the output's header states the true length: it was right, or it was patched. */
  finalized: boolean;
}

/** Turns the reader's audio into one kind of output. */
export interface Renderer<Output> {
  /** `info` is what the input said, before any range or conversion. */
  start?(audio: ReadAudio, info: FlacInfo): Iterable<Output>;
  render(piece: AudioPiece): Iterable<Output>;
  finish?(): Iterable<Output>;
}

/** The reader's options for the decoders, which take only FLAC and give its audio as it comes. */
export function flacReading(options: DecodeOptions & ReaderOptions): ReaderOptions {
  const { end = Infinity, format } = options;
  return {
    read: format ? undefined : readAnyFlac,
    ...options,
    end: Math.min(end, Number.MAX_SAFE_INTEGER),
    // A decoder's mask is that of its output.
    channelMask: undefined,
    offersRecovery: true,
    recoverWith: options.recover ? Recovery : undefined,
    asItComes: true,
  };
}

/** What every decoder is made of: the reader, and a renderer of what that gives. */
export class DecoderCore<Output> implements Core<EncoderInput, Output> {
  /** Resolved once the input is described and the renderer has accepted it. */
  readonly ready: Deferred<FlacInfo> = deferred();
  readonly progress: Pick<Progress, "sampleCount" | "totalSamples"> = {
    sampleCount: 0,
    totalSamples: 0,
  };
  readonly #renderer: Renderer<Output>;
  readonly #reader: AudioReader;
  readonly #log = new FlacLog();
  #info!: FlacInfo;
  #hasEnded = false;

  constructor(renderer: Renderer<Output>, options: ReaderOptions) {
    this.#renderer = renderer;
    this.#reader = new AudioReader({ ...options, log: this.#log });
  }

  /** True once no more input is wanted, which may be before its end. */
  get done(): boolean {
    return this.#reader.done;
  }

  /** Valid once `done`. */
  get result(): DecodeResult {
    const { md5Status, gaps } = this.#log;
    return { ...this.#info, sampleCount: this.progress.sampleCount, md5Status, gaps };
  }

  push(chunk: EncoderInput): Iterable<Output> {
    return this.#render(this.#reader.push(chunk));
  }

  finish(): Iterable<Output> {
    return this.#render(this.#reader.finish());
  }

  *#render(events: Iterable<ReaderEvent>): Generator<Output> {
    for (const event of events) {
      for (const output of "pcm" in event ? this.#add(event) : this.#start(event)) yield output;
    }
    if (!this.done || this.#hasEnded) return;
    this.#hasEnded = true;
    for (const output of this.#renderer.finish?.() ?? []) yield output;
  }

  #start(audio: ReadAudio): Iterable<Output> {
    this.#info = this.#log.info ?? bareInfo(formatOf(audio.stored), audio.metadata);
    this.progress.totalSamples = audio.totalSamples;
    const output = this.#renderer.start?.(audio, this.#info) ?? [];
    this.ready.resolve(this.#info);
    return output;
  }

  #add(piece: AudioPiece): Iterable<Output> {
    this.progress.sampleCount += piece.pcm.length / sampleStride(piece.format);
    return this.#renderer.render(piece);
  }
}

/**
 * The base of the streams that read FLAC, which differ only in what they render.
 *
 * @internal
 */
export class DecodingStream<Output> extends PacedStream<Uint8Array, Output> {
  /** The metadata, before the first audio. It needs no reader, and may be ignored. */
  readonly ready: Promise<FlacInfo>;
  /** Settles when the stream has ended and every check has run. It may be ignored. */
  readonly result: Promise<DecodeResult>;

  /** Makes a stream that gives what `renderer` makes. */
  constructor(renderer: Renderer<Output>, options: DecodeOptions) {
    const reading = flacReading(options), core = new DecoderCore(renderer, reading);
    const result = deferred<DecodeResult>();
    const work = coreWork(core);
    super(withMedia({
      get done(): boolean {
        return core.done;
      },
      write: work.write,
      close: (emit) => work.close(emit).then(() => result.resolve(core.result)),
      fail(reason: unknown): void {
        core.ready.reject(reason);
        result.reject(reason);
      },
    }, reading));
    this.ready = core.ready.promise;
    this.result = result.promise;
  }
}
