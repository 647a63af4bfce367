import { carriedMetadata } from "../convert/follow_audio.ts";
import type { AudioInfo } from "../convert/sample_range.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import { CHANNEL_ORDER_TAG } from "../formats/speakers.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import type { EncoderInput } from "../reader/encoder_input.ts";
import { checkReadOptions, type ReadOptions } from "../reader/read_options.ts";
import { withMedia } from "../reader/with_media.ts";
import { deferred } from "../streams/deferred.ts";
import { coreWork, PacedStream, type PacedWork } from "../streams/paced_stream.ts";
import { DecoderCore } from "./decoder_core.ts";
import { isPcmOutput, type PcmOutput } from "./pcm_output.ts";
import { PcmRenderer } from "./pcm_renderer.ts";

/** The options of {@linkcode PcmTranscoder}. */
export interface PcmTranscoderOptions extends ReadOptions {
  /** The container, or the form of raw samples. Default: `"wav"`, which the next stage can read. */
  output?: PcmOutput;
}

/**
 * The `to` option as a stage of its own. It reads what the encoder reads, and writes a WAV stream,
 * so it fits before `PcmChunker`, or feeds a service that wants no FLAC. The input's tags do not go
 * into that stream: they are in `ready`, as is any order of channels that WAV cannot name.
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
    checkReadOptions(options, { output: isPcmOutput });
    const { output, onWarning } = options, ready = deferred<AudioInfo>();
    const renderer = new PcmRenderer({ output, onWarning }, false);
    const core = new DecoderCore({
      start(audio, info): Uint8Array[] {
        const { format, totalSamples } = audio, metadata = metadataBeside(audio, onWarning);
        const header = renderer.start({ ...audio, metadata }, info);
        ready.resolve({ ...format, totalSamples, metadata });
        return header;
      },
      render: (piece) => renderer.render(piece),
      finish: () => renderer.finish(),
    }, { ...options });
    const work = coreWork(core) as PacedWork<EncoderInput, Uint8Array<ArrayBuffer>>;
    super(withMedia(Object.assign(work, { fail: ready.reject }), { ...options }));
    this.ready = ready.promise;
  }
}

/** The blocks to hand over beside bare samples, with any order of channels that no mask can state. */
export function metadataBeside(
  audio: AudioDescription,
  onWarning?: WarningHandler,
): MetadataBlock[] {
  const metadata = carriedMetadata(audio, onWarning), { channelOrder } = audio;
  return channelOrder ? setTags(metadata, { [CHANNEL_ORDER_TAG]: channelOrder }) : metadata;
}
