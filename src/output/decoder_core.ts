/** The synchronous core behind every entry point, its result, and the stream that runs it. */
import { sampleStride } from "../format/audio_format.ts";
import { UNKNOWN_MD5 } from "../format/stream_info.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { type Core, ParserCore } from "../streams/core.ts";
import { type Deferred, deferred } from "../streams/deferred.ts";
import { coreWork, PacedStream } from "../streams/paced_stream.ts";
import type { Progress } from "../streams/progress.ts";
import type { FlacInputOptions, OutputOptions, RangeOptions } from "./decode_options.ts";
import type { Audio, FlacEvent, Md5Status } from "../decode/flac_event.ts";
import type { FlacInfo } from "../decode/flac_info.ts";
import type { Renderer } from "./renderer.ts";
import { TranscodingRenderer } from "./transcoding_renderer.ts";
import { readFlac, type ReadFlacOptions } from "../decode/read_flac.ts";
import { type Gap, Recovery } from "../decode/recovery/recovery.ts";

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

interface DecoderCoreOptions extends FlacInputOptions, RangeOptions, Pick<OutputOptions, "to"> {
  /** For input that starts in the middle of a stream: its position, and how to read it. */
  resume?: { offset: number; read: typeof readFlac };
}

/** The worst last. */
const MD5_STATUSES: Md5Status[] = ["matched", "not-stated", "not-checked", "mismatched"];

/** What every decoder is made of: reads FLAC, cuts the range out of it, and renders that. */
export class DecoderCore<Output> implements Core<Uint8Array, Output> {
  /** Resolved once the metadata is read and the renderer has accepted it. */
  readonly ready: Deferred<FlacInfo> = deferred();
  readonly #renderer: Renderer<Output>;
  readonly #options: DecoderCoreOptions;
  readonly #parser: ParserCore<Output, DecodeResult>;
  #samples = 0;
  #expectedSamples: number | undefined;

  constructor(renderer: Renderer<Output>, options: DecoderCoreOptions) {
    this.#options = { ...options };
    this.#renderer = options.to ? new TranscodingRenderer(renderer, this.#options) : renderer;
    this.#parser = new ParserCore((input) => this.#decode(input), options.resume?.offset);
  }

  /** True once no more input is wanted, which may be before its end. */
  get done(): boolean {
    return this.#parser.outcome !== undefined;
  }

  /** Valid once `done`. */
  get result(): DecodeResult {
    return this.#parser.outcome!.value;
  }

  get progress(): Pick<Progress, "sampleCount" | "totalSamples"> {
    if (this.#renderer instanceof TranscodingRenderer) return this.#renderer.progress;
    return { sampleCount: this.#samples, totalSamples: this.#expectedSamples ?? 0 };
  }

  push(chunk: Uint8Array): Iterable<Output> {
    return this.#parser.push(chunk);
  }

  finish(): Iterable<Output> {
    return this.#parser.finish();
  }

  *#decode(input: ByteQueue): Parser<DecodeResult, Output> {
    const { start = 0, end = Infinity, recover, onWarning, resume } = this.#options;
    const recovery = recover ? new Recovery(onWarning) : undefined;
    const options: ReadFlacOptions = { ...this.#options, recovery };
    let first: FlacInfo | undefined;
    let link: FlacInfo | undefined;
    let md5Status: Md5Status = "matched";

    for (const event of (resume?.read ?? readFlac)(input, options) as Iterable<FlacEvent | void>) {
      if (!event) {
        yield;
      } else if (event.type === "start") {
        link = event.info;
        if (!first) yield* this.#start(first = link);
      } else if (event.type === "end") {
        md5Status = worse(md5Status, event.md5);
      } else {
        const stride = sampleStride(event.format);
        const reached = event.sample + event.pcm.length / stride;
        const from = Math.max(start, event.sample);
        const to = Math.min(end, reached);
        if (from < to) {
          this.#samples += to - from;
          const whole = to - from === reached - event.sample;
          yield* this.#renderer.render(whole ? event : cut(event, { from, to }), event);
        }
        // A range that reaches the stated end reads on, so that the MD5 can be checked. So does
        // one whose place only the end can confirm.
        const isProven = event.type !== "frame" || !event.isUnproven;
        if (reached >= end && reached !== link!.streamInfo?.totalSamples && isProven) {
          const stated = (link!.streamInfo?.md5 ?? UNKNOWN_MD5) !== UNKNOWN_MD5;
          md5Status = worse(md5Status, stated ? "not-checked" : "not-stated");
          break;
        }
      }
    }
    yield* this.#renderer.finish?.() ?? [];
    const { sampleCount } = this.progress;
    return { ...first!, sampleCount, md5Status, gaps: recovery?.gaps ?? [] };
  }

  #start(info: FlacInfo): Iterable<Output> {
    const { start = 0, end = Infinity, links } = this.#options;
    const total = info.streamInfo?.totalSamples;
    // Nothing in a link tells whether another follows it.
    if (total && (info.container === "flac" || links === "first" || end <= total)) {
      this.#expectedSamples = Math.max(0, Math.min(end, total) - start);
    }
    const output = this.#renderer.start?.(info, this.#expectedSamples) ?? [];
    this.ready.resolve(info);
    return output;
  }
}

function worse(a: Md5Status, b: Md5Status): Md5Status {
  return MD5_STATUSES.indexOf(a) > MD5_STATUSES.indexOf(b) ? a : b;
}

function cut(audio: Audio, { from, to }: { from: number; to: number }): Audio {
  const stride = sampleStride(audio.format);
  const pcm = audio.pcm.subarray((from - audio.sample) * stride, (to - audio.sample) * stride);
  return { ...audio, sample: from, pcm };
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

  /** Makes a stream that runs `core`. */
  constructor(core: DecoderCore<Output>) {
    const result = deferred<DecodeResult>();
    const work = coreWork(core);
    super({
      get done(): boolean {
        return core.done;
      },
      write: work.write,
      close: (emit) => work.close(emit).then(() => result.resolve(core.result)),
      fail(reason: unknown): void {
        core.ready.reject(reason);
        result.reject(reason);
      },
    });
    this.ready = core.ready.promise;
    this.result = result.promise;
  }
}
