import { formatOf, sampleStride } from "../../format/audio_format.ts";
import { toPlanar } from "../../kernel/pcm.ts";
import type { EncoderInput } from "../../reader/encoder_input.ts";
import { withMedia } from "../../reader/with_media.ts";
import type { Core } from "../../streams/core.ts";
import { coreWork, PacedStream } from "../../streams/paced_stream.ts";
import type { PcmBlock, StreamHeader, StreamStart } from "../blocks.ts";
import { checkEncodeOptions, type EncodeOptions } from "../options/encode_options.ts";
import { ChunkerCore, type ChunkerEvent } from "./core.ts";

/**
 * The first stage: reads the input and cuts its audio into blocks, each with the MD5 so far.
 *
 * One chunk of FLAC may decode to `limits.maxDecodedBytes` of audio at most.
 *
 * @example
 * ```ts
 * import { PcmChunker } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const pcm = new Blob([new Uint8Array(16000)]).stream();
 * const blocks = pcm.pipeThrough(new PcmChunker({ format }));
 * await blocks.pipeTo(new WritableStream({
 *   write(block) {
 *     console.log(block.firstSample, block.samples[0].length);
 *   },
 * }));
 * ```
 */
export class PcmChunker extends PacedStream<EncoderInput, PcmBlock> {
  /** Give every stage the same options. */
  constructor(options: EncodeOptions = {}) {
    checkEncodeOptions(options);
    const given = { ...options };
    // By the last stage the samples are gone, and it verifies its frames by their MD5.
    const chunker = new ChunkerCore({ ...given, md5: given.verify || given.md5 });
    super(withMedia(coreWork(new BlockCore(chunker)), given));
  }
}

/** Turns the chunker's runs into blocks that own their data. */
class BlockCore implements Core<EncoderInput, PcmBlock> {
  readonly #chunker: ChunkerCore;
  #start: StreamStart | undefined;
  /** The header, until a block has taken it along. */
  #header: StreamHeader | undefined;

  constructor(chunker: ChunkerCore) {
    this.#chunker = chunker;
  }

  get done(): boolean {
    return this.#chunker.done;
  }

  push(chunk: EncoderInput): Iterable<PcmBlock> {
    return this.#blocksOf(this.#chunker.push(chunk));
  }

  finish(): Iterable<PcmBlock> {
    return this.#blocksOf(this.#chunker.finish());
  }

  *#blocksOf(events: Iterable<ChunkerEvent>): Generator<PcmBlock> {
    let queued = 0;
    for (const event of events) {
      if (!("pcm" in event)) {
        const { format: _, coding: __, ...header } = this.#start = event;
        this.#header = header;
        continue;
      }
      this.#chunker.limitExpansion(queued += event.pcm.length);
      const { format, coding: { blockSize } } = this.#start!;
      const stride = sampleStride(format);
      for (let at = 0; at * stride < event.pcm.length; at += blockSize) {
        const pcm = event.pcm.subarray(at * stride, (at + blockSize) * stride);
        yield this.#blockOf(pcm, event.firstSample + at);
      }
    }
    if (this.done && this.#header) yield this.#blockOf(new Uint8Array(0), 0);
  }

  #blockOf(pcm: Uint8Array, firstSample: number): PcmBlock {
    const { md5 } = this.#chunker;
    const format = formatOf(this.#start!.format), samples = toPlanar(pcm, format, md5);
    const block: PcmBlock = { format, firstSample, samples };
    if (md5) block.md5 = md5.digest();
    if (this.#header) block.stream = this.#header;
    this.#header = undefined;
    return block;
  }
}
