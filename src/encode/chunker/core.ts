import { carriedMetadata } from "../../convert/follow_audio.ts";
import { MAX_TOTAL_SAMPLES, sameFormat, sampleStride } from "../../format/audio_format.ts";
import { enforceLimit } from "../../format/limits.ts";
import { Md5 } from "../../kernel/md5.ts";
import { AudioReader, type ReadAudio, type ReaderEvent } from "../../reader/audio_reader.ts";
import type { EncoderInput } from "../../reader/encoder_input.ts";
import type { ReaderOptions } from "../../reader/read_options.ts";
import type { Core } from "../../streams/core.ts";
import type { StreamStart } from "../blocks.ts";
import { resolveCoding } from "../options/coding_options.ts";
import type { EncodeOptions } from "../options/encode_options.ts";
import { BlockCutter } from "./block_cutter.ts";

/** The caller's options, and what the library's own entry points add for the reader. */
export type ChunkerOptions = EncodeOptions & ReaderOptions;

/** Whole blocks of canonical PCM, of which only the stream's last may be short. */
export interface PcmRun {
  /** Valid until the next event. */
  pcm: Uint8Array;
  firstSample: number;
  /** The input's bytes up to the end of the run. */
  inputBytes: number;
  /** Whether it is already certain that more audio follows. */
  more: boolean;
}

/** One start, and then the runs. */
export type ChunkerEvent = StreamStart | PcmRun;

/**
 * The first stage: cuts the reader's audio into runs of whole blocks. The frame encoder takes a run
 * as it is, and `PcmChunker` turns it into the data that the next stage takes.
 */
export class ChunkerCore implements Core<EncoderInput, ChunkerEvent> {
  /** Whoever takes a run adds it, since hashing costs least inside another loop. Absent if it is not wanted. */
  readonly md5: Md5 | undefined;
  /** What the reader said, once the start has been given. */
  audio!: ReadAudio;
  readonly #options: ChunkerOptions;
  readonly #reader: AudioReader;
  #cutter!: BlockCutter;
  #samples = 0;
  #inputBytes = 0;
  #hasEnded = false;

  constructor(options: ChunkerOptions) {
    this.#options = options;
    this.md5 = options.md5 === false ? undefined : new Md5();
    // The encoder's serial number is that of its output.
    this.#reader = new AudioReader({ ...options, serialNumber: undefined });
  }

  get done(): boolean {
    return this.#reader.done;
  }

  /** The bytes that were read, once all have been. */
  get inputBytes(): number {
    return this.#reader.inputBytes;
  }

  push(chunk: EncoderInput): Iterable<ChunkerEvent> {
    return this.#cut(this.#reader.push(chunk));
  }

  finish(): Iterable<ChunkerEvent> {
    return this.#cut(this.#reader.finish());
  }

  /**
   * For callers that hold their output: throws if compressed or converted input has grown to more
   * `bytes` than the limit allows.
   */
  limitExpansion(bytes: number): void {
    const { isCompressed, stored, format } = this.audio, { limits } = this.#options;
    if (!isCompressed && sameFormat(stored, format)) return;
    enforceLimit("maxDecodedBytes", bytes, { limits, what: "The decoded audio" });
  }

  *#cut(events: Iterable<ReaderEvent>): Generator<ChunkerEvent> {
    for (const event of events) {
      if (!("pcm" in event)) {
        const start = streamStartOf(this.audio = event, this.#options);
        this.#cutter = new BlockCutter(start.coding.blockSize * sampleStride(start.format));
        // Audio that the meter refuses fails before any output.
        this.#options.meter?.add({ ...event, samples: new Uint8Array(0) });
        yield start;
        continue;
      }
      const { pcm, format, inputBytes, inputStride } = event;
      this.#inputBytes = inputBytes;
      for (const { run, left } of this.#cutter.cut(pcm)) {
        yield this.#runOf(run, {
          before: left / sampleStride(format) * inputStride,
          more: left > 0,
        });
      }
    }
    // The reader has judged the length by now, so a stream that fails does not end as a good one.
    if (!this.done || this.#hasEnded) return;
    this.#hasEnded = true;
    const { rest } = this.#cutter;
    if (rest.length > 0) yield this.#runOf(rest, { before: 0, more: false });
  }

  /** The run ends so many bytes `before` the input of the latest piece does. */
  #runOf(pcm: Uint8Array, { before, more }: { before: number; more: boolean }): PcmRun {
    const { format } = this.audio, firstSample = this.#samples;
    this.#options.onPcm?.(pcm, format);
    this.#options.meter?.add({ format, samples: pcm });
    this.#samples += pcm.length / sampleStride(format);
    return { pcm, firstSample, inputBytes: this.#inputBytes - before, more };
  }
}

/** What the reader's description and the options settle, before the first frame. */
export function streamStartOf(audio: ReadAudio, options: EncodeOptions): StreamStart {
  const { format, totalSamples, channelMask, trimmed } = audio;
  const channelOrder = audio.channelOrder ?? (channelMask === 0 ? "" : undefined);
  return {
    format,
    coding: resolveCoding(options, format, options.onWarning),
    totalSamples: totalSamples <= MAX_TOTAL_SAMPLES ? totalSamples : 0,
    channelMask: channelMask ?? 0,
    ...channelOrder !== undefined && { channelOrder },
    metadata: carriedMetadata(audio, options.onWarning),
    trimmed,
  };
}
