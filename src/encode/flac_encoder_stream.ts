import type { AudioInfo } from "../convert/sample_range.ts";
import type { EncoderInput } from "../reader/encoder_input.ts";
import { withMedia } from "../reader/with_media.ts";
import { deferred } from "../streams/deferred.ts";
import { PacedStream, type PacedWork } from "../streams/paced_stream.ts";
import type { EncodeResult } from "./finalizer/encode_result.ts";
import { checkEncodeOptions, type EncodeOptions } from "./options/encode_options.ts";
import { Pipeline } from "./pipeline.ts";
import { Scheduler } from "./threads/scheduler.ts";

/**
 * Turns a stream of audio into a stream of FLAC. The input's container is recognised from its
 * bytes, unless `format` describes it as raw PCM. The output is valid as it is sent, with whatever
 * was not known at its start left as unknown.
 *
 * @example
 * ```ts
 * import { FlacEncoderStream } from "@flacstream/flacstream";
 *
 * const encoder = new FlacEncoderStream({
 *   format: { sampleRate: 24000, channels: 1, bitsPerSample: 16 },
 *   tags: { TITLE: "Take 1" },
 * });
 * const flac = new Blob([new Uint8Array(48000)]).stream().pipeThrough(encoder);
 * await encoder.ready;
 * await new Response(flac).arrayBuffer();
 * console.log((await encoder.result).streamInfo.totalSamples); // 24000
 * ```
 */
export class FlacEncoderStream extends PacedStream<EncoderInput, Uint8Array<ArrayBuffer>> {
  /**
   * Resolves once the input's header is accepted, which needs no reader: the moment for a server to
   * choose its status. It is safe to ignore.
   */
  readonly ready: Promise<AudioInfo>;
  /** Resolves once the last frame is out, which needs a reader. It is safe to ignore. */
  readonly result: Promise<EncodeResult>;

  /** Throws a `TypeError` or `RangeError` for bad options. */
  constructor(options: EncodeOptions = {}) {
    checkEncodeOptions(options);
    const ready = deferred<AudioInfo>();
    const result = deferred<EncodeResult>();
    const pipeline = new Pipeline({ ...options }, ready.resolve);
    const work = withMedia(new Scheduler(pipeline, options.threads), { ...options });
    const reporting: PacedWork<EncoderInput, Uint8Array> = {
      start: (emit, fail) => work.start!(emit, fail),
      write: (chunk, emit) => work.write(chunk, emit),
      get done(): boolean | undefined {
        return work.done;
      },
      close: (emit) => work.close(emit).then(() => result.resolve(pipeline.finalizer.result)),
      fail(reason): void {
        work.fail!(reason);
        ready.reject(reason);
        result.reject(reason);
      },
    };
    super(reporting as PacedWork<EncoderInput, Uint8Array<ArrayBuffer>>);
    this.ready = ready.promise;
    this.result = result.promise;
  }
}
