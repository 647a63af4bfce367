import { followAudio, retimed } from "../convert/follow_audio.ts";
import { arrayOf, checkOptions, isBoolean, type OptionChecks } from "../format/arguments.ts";
import { sameFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { Limits } from "../format/limits.ts";
import { MAX_FRAME_HEADER_BYTES, readFrameHeader } from "../format/frame_header.ts";
import { type StreamInfo, UNKNOWN_MD5 } from "../format/stream_info.ts";
import { warnIgnored, type WarningHandler } from "../format/warning.ts";
import { findBlock, type MetadataBlock } from "../metadata/blocks/block.ts";
import {
  isSeekPointRequest,
  type SeekPointRequest,
  SeekTableBuilder,
} from "../metadata/blocks/seek_table_builder.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import { type FlacMetadata, markRepeatedIcons, parseMetadata } from "../metadata/parse_metadata.ts";
import { READ_METADATA_CHECKS } from "../metadata/read_metadata.ts";
import type { Renumberer } from "../ogg/renumber_pages.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import { coreWork } from "../streams/paced_stream.ts";
import { pump } from "../streams/pump.ts";
import type { Source } from "../streams/source.ts";
import { formatChanged, type Frame } from "../decode/flac_event.ts";
import { blockOptions, infoOf } from "../decode/flac_info.ts";
import { Link } from "../decode/link.ts";
import { FrameSearch } from "../decode/recovery/frame_search.ts";
import { frameRenumberer, renumbered } from "./renumber_frames.ts";
import { Tally } from "./tally.ts";

/** The options of {@linkcode finalizeMetadata}. */
export interface FinalizeOptions {
  /**
   * The seek table to make, or `[]` for none. By default a table that is there keeps its size and
   * the samples of its points, and its placeholders are filled; a new one has a point every 10 s.
   */
  seekPoints?: readonly SeekPointRequest[];
  /**
   * Accepts a stream that was cut out of a longer one by copying frames, or that ends inside a
   * frame, and describes its whole frames. Other damage is still refused. Default: false.
   */
  recover?: boolean;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Hears of what was passed over. */
  onWarning?: WarningHandler;
  /** Bounds on what the input can make the library hold. */
  limits?: Limits;
}

export const FINALIZE_CHECKS: OptionChecks<FinalizeOptions> = {
  seekPoints: arrayOf(isSeekPointRequest),
  recover: isBoolean,
  ...READ_METADATA_CHECKS,
};

/** The metadata of a finished file. */
export interface FinalizedMetadata extends FlacMetadata {
  /** Where the last whole frame ends, if `recover` has left out a part of one after it. */
  audioEnd?: number;
}

/** The same, for a caller that can rewrite the audio as it copies it. */
interface Finalized extends FinalizedMetadata {
  /** Present if all that follows the metadata must pass through it. */
  renumber?: Renumberer;
}

type ScanOptions = FinalizeOptions & { rewrites?: boolean };

/**
 * Decodes a native FLAC that was saved from a stream, and gives its metadata with the total, block
 * and frame sizes, MD5 and seek table filled in. Damaged audio is refused. The finished file is the
 * new `metadata`, and then the input from `audioOffset` to any `audioEnd`. A variable-size stream
 * from before 2007 keeps its stated block sizes, which are all that marks it as one. Frames that
 * are not numbered from 0 get no seek table: `finalizeFile` can renumber them.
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
): Promise<FinalizedMetadata> {
  checkOptions(options, FINALIZE_CHECKS);
  return await finalizeStream(source, options);
}

/** With `rewrites`, the metadata is that of the frames as `renumber` will make them. */
export async function finalizeStream(source: Source, options: ScanOptions): Promise<Finalized> {
  const core = new ParserCore<never, Finalized>((input) => scan(input, options));
  await pump(source, new WritableStream(), {
    signal: options.signal,
    start: () => ({ ...coreWork<Uint8Array, Uint8Array>(core), patches: () => [] }),
  });
  return core.outcome!.value;
}

function* scan(input: ByteQueue, options: ScanOptions): Parser<Finalized> {
  const { recover, rewrites, limits, onWarning } = options;
  yield* skipLeader(input);
  const { metadata, audioOffset, streamInfo } = yield* parseMetadata(input, blockOptions(options));
  markRepeatedIcons(metadata);
  const { format } = infoOf(metadata, { container: "flac", offset: 0 });
  yield* input.fill(MAX_FRAME_HEADER_BYTES);
  const first = readFrameHeader(input.bytes, format);
  const firstNumber = typeof first === "object" ? first.codedNumber : 0;
  if (firstNumber > 0 && !recover) {
    const message = `The frame at byte ${audioOffset} is numbered ${firstNumber}, as in a piece ` +
      "cut from a longer stream: set recover to repair it";
    throw new FlacError("unsupported", message, { offset: audioOffset, option: "recover" });
  }

  const requests = options.seekPoints ?? defaultSeekPoints(metadata);
  // Players would look for a point's sample by the frames' own numbers.
  const table = new SeekTableBuilder(firstNumber > 0 && !rewrites ? [] : requests, {
    sampleRate: format.sampleRate,
    totalSamples: !recover && streamInfo.totalSamples || undefined,
  });
  const tally = new Tally();
  const onFrame = (frame: Frame): void => {
    const byteLength = renumbered(frame, rewrites ? firstNumber : 0).length;
    tally.add(frame, byteLength);
    table.add({ byteLength, blockSize: frame.format.blockSize });
  };
  const ending = yield* readFrames(input, { ...options, streamInfo, firstNumber, onFrame });

  const final = { ...streamInfo, ...tally.totals() }, stated = streamInfo.totalSamples;
  // A file that was cut from a longer one is shorter than it states. If the length is right, a
  // different MD5 can only mean damage.
  if (final.totalSamples === stated && ![final.md5, UNKNOWN_MD5].includes(streamInfo.md5)) {
    throw new FlacError("md5_mismatch", "The audio does not have the MD5 that STREAMINFO states");
  }
  let others = metadata.slice(1);
  if (final.totalSamples < stated) {
    const message = `STREAMINFO states ${stated} samples, and there are ${final.totalSamples}`;
    onWarning?.({ code: "length_mismatch", message });
    others = followAudio(others, CUTTING, onWarning);
    others = retimed(others, { start: firstNumber * tally.samplesPerNumber });
  }
  const seekTable = table.build();
  const at = others.findIndex(({ type }) => type === "seektable");
  // A new table needs no placeholders. An old one keeps its size, so that the audio need not move.
  if (at < 0 && !options.seekPoints) seekTable.placeholders = 0;
  const wanted = seekTable.points.length + seekTable.placeholders > 0 ? [seekTable] : [];
  others.splice(Math.max(0, at), at < 0 ? 0 : 1, ...wanted);
  const cut = { format, limits, firstNumber, start: audioOffset, ...ending };
  return {
    streamInfo: final,
    metadata: [{ ...metadata[0], type: "streaminfo", ...final }, ...others],
    audioOffset,
    ...ending.endsInFrame && { audioEnd: ending.end },
    ...rewrites && (firstNumber > 0 || ending.endsInFrame) && { renumber: frameRenumberer(cut) },
  };
}

const CUTTING = { staleTags: /^(REPLAYGAIN_|CUESHEET=)/i, reason: "it is cut" };

interface FrameReading extends FinalizeOptions {
  streamInfo: StreamInfo;
  firstNumber: number;
  onFrame(frame: Frame): void;
}

/** Reads frames that follow on from one another, and tells where the last whole one ends. */
function* readFrames(
  input: ByteQueue,
  reading: FrameReading,
): Parser<{ end: number; endsInFrame: boolean }> {
  const { streamInfo, firstNumber, recover, limits, onWarning } = reading, start = input.position;
  // The length and MD5 that came with a piece are those of the whole, and vouch for nothing.
  const vouching = firstNumber > 0
    ? { ...streamInfo, totalSamples: 0, md5: UNKNOWN_MD5 }
    : streamInfo;
  const link = new Link(vouching, reading);
  let end = start, endsInFrame = false, isUnproven: boolean | undefined;
  try {
    for (const event of link.read(input)) {
      if (event?.type !== "frame") {
        yield;
        continue;
      }
      if (!sameFormat(event.format, streamInfo)) throw formatChanged(streamInfo, event);
      if (event.offset !== end || end === start && event.format.codedNumber !== firstNumber) {
        const message = `The frame at byte ${event.offset} does not follow on from the start of ` +
          "the stream, so no seek table or length would be true: encode the audio again";
        throw new FlacError("unsupported", message, { offset: event.offset });
      }
      end += event.bytes.length;
      isUnproven = event.isUnproven;
      reading.onFrame(event);
    }
  } catch (error) {
    if (!recover || end === start || (error as FlacError).code !== "truncated") throw error;
    // A damaged frame may seem to run past the end too, and must not take whole ones with it.
    yield* new FrameSearch({ format: streamInfo, limits }).next(input);
    if (input.length > 0) throw error;
    endsInFrame = true;
    warnIgnored(onWarning, { count: input.position - end, offset: end, why: "a part of a frame" });
  }
  const isShort = link.position < streamInfo.totalSamples;
  if (!recover || !isShort || isUnproven) Array.from(link.end(input.position));
  return { end, endsInFrame };
}

function defaultSeekPoints(metadata: MetadataBlock[]): SeekPointRequest[] {
  const { points = [], placeholders = 0 } = findBlock(metadata, "seektable") ?? {};
  if (points.length + placeholders === 0) return [{ interval: 10 }];
  const kept = points.map(({ sample }) => ({ sample }));
  return placeholders > 0 ? [...kept, { count: placeholders }] : kept;
}
