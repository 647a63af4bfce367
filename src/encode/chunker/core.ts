import { type PcmRun, RunConverter } from "../../reader/unpacker.ts";
import type { AudioHeader } from "../../formats/input_format.ts";
import { channelMaskOf } from "../../formats/speakers.ts";
import {
  type AudioFormat,
  formatOf,
  MAX_TOTAL_SAMPLES,
  sameFormat,
  sampleStride,
} from "../../format/audio_format.ts";
import { enforceLimit, type Limits } from "../../format/limits.ts";
import { Md5 } from "../../kernel/md5.ts";
import type { MetadataBlock } from "../../metadata/blocks/block.ts";
import { mergeTags } from "../../metadata/tags/tags.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { changeOfFormat, followAudio } from "../../convert/follow_audio.ts";
import { formatAfter, samplesAfter } from "../../convert/target.ts";
import { createTranscoder, type Transcoder } from "../../convert/transcoder.ts";
import { BlockCutter } from "./block_cutter.ts";
import { resolveCoding } from "../options/coding_options.ts";
import { type EncodeOptions, SINGLE_BLOCKS } from "../options/encode_options.ts";
import { bytesOf, type EncoderInput, readAudio } from "../../reader/encoder_input.ts";
import type { StreamStart } from "../blocks.ts";
import { SampleRange } from "../../convert/sample_range.ts";
import { type Core, ParserCore } from "../../streams/core.ts";

/** The transcoder takes multiples of this many samples: few, so that it holds no frame back. */
const TRANSCODED_BLOCK = 256;

/** What the entry points may add to the caller's options. */
export interface ChunkerOptions extends EncodeOptions {
  /** The blocks of an input that is not FLAC. Few bundles need their reader, so it is handed in. */
  inputTags?: () => MetadataBlock[];
  /** Hears of the samples that go into the transcoder, of which `onPcm` may see a small share. */
  onInput?: (samples: number, format: AudioFormat) => void;
}

/** One start, and then the runs. */
export type ChunkerEvent = StreamStart | PcmRun;

/**
 * The first stage: from input of any kind to runs of whole blocks. The frame encoder takes a run as
 * it is, and `PcmChunker` turns it into the data that the next stage takes.
 */
export class ChunkerCore implements Core<EncoderInput, ChunkerEvent> {
  /** Whoever takes a run adds it, since hashing costs least inside another loop. */
  readonly md5: Md5 = new Md5();
  /** Set once it is known that a little input may become a great deal of audio. */
  expansionLimits: { limits?: Limits } | undefined;
  readonly #options: ChunkerOptions;
  readonly #parser: ParserCore<ChunkerEvent, number>;

  constructor(options: ChunkerOptions) {
    this.#options = options;
    this.#parser = new ParserCore((input) => this.#read(input));
  }

  get done(): boolean {
    return this.#parser.outcome !== undefined;
  }

  /** The bytes that were read, once all have been. */
  get inputBytes(): number {
    return this.#parser.outcome!.value;
  }

  push(chunk: EncoderInput): Iterable<ChunkerEvent> {
    return this.#parser.push(bytesOf(chunk, this.#options));
  }

  finish(): Iterable<ChunkerEvent> {
    return this.#parser.finish();
  }

  *#read(input: ByteQueue): Parser<number, ChunkerEvent> {
    const options = this.#options;
    const events = readAudio(input, options);
    let header: AudioHeader | undefined;
    while (!(header = events.next().value as AudioHeader | undefined)) yield;

    const { layout, totalSamples = 0 } = header;
    const from = formatOf(layout), format = formatAfter(from, options.to);
    let metadata = this.#carry(header.metadata ?? options.inputTags?.() ?? []);
    const range = new SampleRange({ ...from, totalSamples, metadata: [...metadata] }, options);
    const coding = resolveCoding(options, format, options.onWarning);
    let channelMask = options.channelMask ?? header.channelMask ?? 0;
    let channelOrder = header.channelOrder ?? (header.channelMask === 0 ? "" : undefined);
    let transcoder: Transcoder | undefined;
    if (!sameFormat(from, format)) {
      transcoder = createTranscoder(from, channelMask || channelMaskOf(metadata), options);
      metadata = followAudio(metadata, changeOfFormat(from, format), options.onWarning);
      if (from.channels !== format.channels) [channelMask, channelOrder] = [0, undefined];
    }
    if (header.metadata ?? transcoder) this.expansionLimits = options;
    const total = samplesAfter(range.total, from, format), { trimmed } = range;
    const announced = total <= MAX_TOTAL_SAMPLES ? total : 0;
    const channels = { channelMask, ...channelOrder !== undefined && { channelOrder } };
    yield { format, coding, totalSamples: announced, ...channels, metadata, trimmed };

    const recutter = new BlockCutter(coding.blockSize * sampleStride(format));
    let samples = 0;
    const runOf = (pcm: Uint8Array, inputBytes: number, more: boolean): PcmRun => {
      options.onPcm?.(pcm, format);
      const firstSample = samples;
      samples += pcm.length / sampleStride(format);
      return { pcm, firstSample, inputBytes, more };
    };
    function* recut(pieces: Iterable<Uint8Array>, inputBytes: number): Generator<PcmRun> {
      for (const piece of pieces) {
        for (const { run, left } of recutter.cut(piece)) yield runOf(run, inputBytes, left > 0);
      }
    }
    const runsOf = (run: Uint8Array, inputBytes: number, more: boolean): Iterable<PcmRun> => {
      const pcm = converter.convert(run, inputBytes);
      options.onInput?.(run.length / stride, from);
      return transcoder ? recut(transcoder.push(pcm), inputBytes) : [runOf(pcm, inputBytes, more)];
    };

    // Blocks are cut before they are converted, so that tiny chunks cost no call to the kernel.
    const stride = layout.bytesPerSample * layout.channels;
    const cutter = new BlockCutter((transcoder ? TRANSCODED_BLOCK : coding.blockSize) * stride);
    const converter = new RunConverter({ layout, range }, options);
    let end = input.position;
    for (const piece of events as Iterable<Uint8Array | undefined>) {
      if (!piece) {
        yield;
        continue;
      }
      const { from, to } = range.take(piece.length / stride);
      end = Math.max(0, input.position - (piece.length - to * stride));
      for (const { run, left } of cutter.cut(piece.subarray(from * stride, to * stride))) {
        // Compressed input is behind its audio by no fixed distance.
        const inputBytes = header.metadata ? input.position : end - left;
        yield* runsOf(run, inputBytes, left > 0);
      }
      if (range.done && !header.isUnproven) break;
    }

    // The length is judged first, so that a stream which fails does not end as a good one does.
    range.finish(input.position);
    if (cutter.rest.length > 0) yield* runsOf(cutter.rest, end, false);
    yield* recut(transcoder?.finish() ?? [], end);
    if (recutter.rest.length > 0) yield runOf(recutter.rest, end, false);
    converter.finish();
    return input.position;
  }

  /** The blocks of a FLAC input that a valid stream may hold beside its own STREAMINFO. */
  #carry(blocks: MetadataBlock[]): MetadataBlock[] {
    const seen = new Set<string>();
    return mergeTags(blocks).filter(({ type }) => {
      if (!SINGLE_BLOCKS.includes(type)) return type !== "streaminfo";
      if (!seen.has(type)) return seen.add(type);
      const message = `Dropped a repeated ${type} block of the input: FLAC allows only one`;
      this.#options.onWarning?.({ code: "metadata_dropped", message });
      return false;
    });
  }
}

/** For callers that hold what they make: throws if the input expands to `bytes` past the limit. */
export function limitExpansion({ expansionLimits }: ChunkerCore, bytes: number): void {
  if (!expansionLimits) return;
  const { limits } = expansionLimits;
  enforceLimit("maxDecodedBytes", bytes, { limits, what: "The decoded audio" });
}
