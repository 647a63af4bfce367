import { AUDIO_INPUT_CHECKS, type AudioInputOptions } from "../formats/input_format.ts";
import { isPcmOutput, type PcmOutput } from "./pcm_output.ts";
import { PcmWriter } from "./pcm_writer.ts";
import { ChunkerCore, type ChunkerEvent } from "../encode/chunker/core.ts";
import type { EncoderInput } from "../reader/encoder_input.ts";
import type { AudioInfo } from "../encode/options/encode_options.ts";
import { audioInfoOf } from "../encode/writer/plan_metadata.ts";
import { checkOptions } from "../format/arguments.ts";
import { MIN_BLOCK_SIZE } from "../format/audio_format.ts";
import { isPcmFormat, type PcmFormat } from "../pcm/pcm_format.ts";
import { deferred } from "../streams/deferred.ts";
import { coreWork, PacedStream, type PacedWork } from "../streams/paced_stream.ts";
import { isTargetFormat, type TargetFormat } from "../convert/target.ts";

/** The options of {@linkcode PcmTranscoder}. */
export interface PcmTranscoderOptions extends AudioInputOptions {
  /** What to change. */
  to?: TargetFormat;
  /** Takes the input as raw PCM of this format. By default its container is recognised. */
  format?: PcmFormat;
  /** The container, or the form of raw samples. Default: `"wav"`, which the next stage can read. */
  output?: PcmOutput;
}

/**
 * The `to` option as a stage of its own. It reads what the encoder reads, and writes a WAV stream,
 * so it fits before `PcmChunker`, or feeds a service that wants no FLAC. The tags of a FLAC input
 * do not go into that stream: they are in `ready`.
 *
 * @example
 * ```ts
 * import { PcmChunker, PcmTranscoder } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 48000, channels: 2, bitsPerSample: 16 };
 * const blocks = new Blob([new Uint8Array(192000)]).stream()
 *   .pipeThrough(new PcmTranscoder({ format, to: { sampleRate: 16000, channels: 1 } }))
 *   .pipeThrough(new PcmChunker());
 * await blocks.pipeTo(new WritableStream({
 *   write: (block) => console.log(block.format, block.samples[0].length),
 * }));
 * ```
 */
export class PcmTranscoder extends PacedStream<EncoderInput, Uint8Array<ArrayBuffer>> {
  /** Describes the output, once the input's header is accepted. It is safe to ignore. */
  readonly ready: Promise<AudioInfo>;

  /** Throws a `TypeError` or `RangeError` for bad options. */
  constructor(options: PcmTranscoderOptions = {}) {
    const checks = { to: isTargetFormat, format: isPcmFormat, output: isPcmOutput };
    checkOptions(options, { ...checks, ...AUDIO_INPUT_CHECKS });
    const { output = "wav", ...reading } = options, { onWarning } = reading;
    // The least block holds no audio back, and no rule of FLAC's subset applies here.
    const chunker = new ChunkerCore({ ...reading, blockSize: MIN_BLOCK_SIZE, lax: true });
    const ready = deferred<AudioInfo>();
    let writer: PcmWriter;

    function* write(events: Iterable<ChunkerEvent>): Generator<Uint8Array> {
      for (const event of events) {
        if ("pcm" in event) {
          yield writer.write(event.pcm.slice());
          continue;
        }
        const channelMask = event.channelMask || undefined;
        writer = new PcmWriter(output, { ...event, channelMask, onWarning });
        ready.resolve(audioInfoOf(event));
        if (writer.header.length > 0) yield writer.header;
      }
    }
    const work = coreWork<EncoderInput, Uint8Array>({
      push: (chunk) => write(chunker.push(chunk)),
      *finish(): Generator<Uint8Array> {
        yield* write(chunker.finish());
        const { trailer } = writer.finish();
        if (trailer.length > 0) yield trailer;
      },
    });
    super({ ...work, fail: ready.reject } as PacedWork<EncoderInput, Uint8Array<ArrayBuffer>>);
    this.ready = ready.promise;
  }
}
