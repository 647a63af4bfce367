import { arrayOf, checkOptions, type OptionChecks } from "../format/arguments.ts";
import { MAX_TOTAL_SAMPLES, MIN_BLOCK_SIZE, sameFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { Limits } from "../format/limits.ts";
import type { StreamInfo } from "../format/stream_info.ts";
import type { WarningHandler } from "../format/warning.ts";
import { Md5 } from "../kernel/md5.ts";
import { findBlock, type MetadataBlock } from "../metadata/blocks/block.ts";
import {
  isSeekPointRequest,
  type SeekPointRequest,
  SeekTableBuilder,
} from "../metadata/blocks/seek_table_builder.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import { type FlacMetadata, markRepeatedIcons, parseMetadata } from "../metadata/parse_metadata.ts";
import { READ_METADATA_CHECKS } from "../metadata/read_metadata.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import { coreWork } from "../streams/paced_stream.ts";
import { pump } from "../streams/pump.ts";
import type { Source } from "../streams/source.ts";
import { formatChanged, type Frame } from "../decode/flac_event.ts";
import { blockOptions, infoOf } from "../decode/flac_info.ts";
import { Link } from "../decode/link.ts";

/** The options of {@linkcode finalizeMetadata}. */
export interface FinalizeOptions {
  /**
   * The seek table to make, or `[]` for none. By default a table that is there keeps its size and
   * the samples of its points, and its placeholders are filled; a new one has a point every 10 s.
   */
  seekPoints?: readonly SeekPointRequest[];
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Hears of what was passed over. */
  onWarning?: WarningHandler;
  /** Bounds on what the input can make the library hold. */
  limits?: Limits;
}

export const FINALIZE_CHECKS: OptionChecks<FinalizeOptions> = {
  seekPoints: arrayOf(isSeekPointRequest),
  ...READ_METADATA_CHECKS,
};

/**
 * Decodes a native FLAC that was saved from a stream, and gives its metadata with the total, block
 * and frame sizes, MD5 and seek table filled in. Damaged audio is refused. The finished file is the
 * new `metadata`, and then the input from `audioOffset` on. A variable-size stream from before 2007
 * keeps its stated block sizes, which are all that marks it as one.
 *
 * @example
 * ```ts
 * import { finalizeMetadata, FlacEncoderStream } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = new Blob([new Uint8Array(16000)]).stream()
 *   .pipeThrough(new FlacEncoderStream({ format }));
 *
 * const { streamInfo, metadata, audioOffset } = await finalizeMetadata(flac);
 * console.log(streamInfo.totalSamples); // 8000
 * ```
 */
export async function finalizeMetadata(
  source: Source,
  options: FinalizeOptions = {},
): Promise<FlacMetadata> {
  checkOptions(options, FINALIZE_CHECKS);
  const core = new ParserCore<never, FlacMetadata>((input) => scan(input, options));
  await pump(source, new WritableStream(), {
    signal: options.signal,
    start: () => ({ ...coreWork<Uint8Array, Uint8Array>(core), patches: () => [] }),
  });
  return core.outcome!.value;
}

function* scan(input: ByteQueue, options: FinalizeOptions): Parser<FlacMetadata> {
  yield* skipLeader(input);
  const { metadata, audioOffset, streamInfo } = yield* parseMetadata(input, blockOptions(options));
  markRepeatedIcons(metadata);
  const { format } = infoOf(metadata, { container: "flac", offset: 0 });
  const table = new SeekTableBuilder(options.seekPoints ?? defaultSeekPoints(metadata), {
    sampleRate: format.sampleRate,
    totalSamples: streamInfo.totalSamples || undefined,
  });
  const tally = new Tally();
  const link = new Link(streamInfo, options);
  let offset = audioOffset;
  for (const event of link.read(input)) {
    if (event?.type !== "frame") {
      yield;
      continue;
    }
    if (!sameFormat(event.format, format)) throw formatChanged(format, event);
    if (event.offset !== offset || event.sample === 0 && event.format.codedNumber !== 0) {
      const message = `The frame at byte ${event.offset} does not follow on from the start of ` +
        "the stream, so no seek table or length would be true: encode the audio again";
      throw new FlacError("unsupported", message, { offset: event.offset });
    }
    offset += event.bytes.length;
    tally.add(event);
    table.add({ byteLength: event.bytes.length, blockSize: event.format.blockSize });
  }
  for (const _ of link.end(input.position));

  const final = { ...streamInfo, ...tally.totals() };
  const seekTable = table.build();
  const others = metadata.slice(1);
  const at = others.findIndex(({ type }) => type === "seektable");
  // A new table needs no placeholders. An old one keeps its size, so that the audio need not move.
  if (at < 0 && !options.seekPoints) seekTable.placeholders = 0;
  const wanted = seekTable.points.length + seekTable.placeholders > 0 ? [seekTable] : [];
  others.splice(Math.max(0, at), at < 0 ? 0 : 1, ...wanted);
  return {
    streamInfo: final,
    metadata: [{ ...metadata[0], type: "streaminfo", ...final }, ...others],
    audioOffset,
  };
}

function defaultSeekPoints(metadata: MetadataBlock[]): SeekPointRequest[] {
  const { points = [], placeholders = 0 } = findBlock(metadata, "seektable") ?? {};
  if (points.length + placeholders === 0) return [{ interval: 10 }];
  const kept = points.map(({ sample }) => ({ sample }));
  return placeholders > 0 ? [...kept, { count: placeholders }] : kept;
}

/** The most that STREAMINFO can state. */
const MAX_FRAME_SIZE = 2 ** 24 - 1;

/** Works out what STREAMINFO should say of some frames. */
class Tally {
  readonly #md5 = new Md5();
  #frames = 0;
  #samples = 0;
  #minFrameSize = Infinity;
  #maxFrameSize = 0;
  /** Leaves out the latest block: the last is allowed to be short. */
  #minBlockSize = Infinity;
  #latestBlockSize = Infinity;
  #maxBlockSize = MIN_BLOCK_SIZE;
  /** Whether frames are numbered by sample without saying so, as they were before 2007. */
  #oldVariable = false;

  add({ format: { blockSize, variableBlockSize, codedNumber }, bytes, pcm }: Frame): void {
    this.#oldVariable ||= !variableBlockSize && codedNumber !== this.#frames;
    this.#frames++;
    this.#md5.update(pcm);
    this.#samples += blockSize;
    this.#minFrameSize = Math.min(this.#minFrameSize, bytes.length);
    this.#maxFrameSize = Math.max(this.#maxFrameSize, bytes.length);
    this.#minBlockSize = Math.min(this.#minBlockSize, this.#latestBlockSize);
    this.#latestBlockSize = blockSize;
    this.#maxBlockSize = Math.max(this.#maxBlockSize, blockSize);
  }

  /**
   * The fields that the frames settle. It takes two frames to tell the block sizes, and those of an
   * old variable stream must stay, since decoders go by them to read its frames' numbers.
   */
  totals(): Partial<StreamInfo> {
    const stated = (value: number, max: number): number => value <= max ? value : 0;
    const blockSizes = this.#frames > 1 && !this.#oldVariable && {
      minBlockSize: Math.max(MIN_BLOCK_SIZE, this.#minBlockSize),
      maxBlockSize: this.#maxBlockSize,
    };
    return {
      ...blockSizes,
      minFrameSize: stated(this.#minFrameSize, MAX_FRAME_SIZE),
      maxFrameSize: stated(this.#maxFrameSize, MAX_FRAME_SIZE),
      totalSamples: stated(this.#samples, MAX_TOTAL_SAMPLES),
      md5: this.#md5.digest(),
    };
  }
}
