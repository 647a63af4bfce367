import { blockOptions, type FlacInfo, type FlacInputOptions, infoOf } from "../decode/flac_info.ts";
import { readFlac } from "../decode/read_flac.ts";
import { readFrame } from "../decode/read_frame.ts";
import {
  type FrameHeader,
  MAX_FRAME_HEADER_BYTES,
  readFrameHeader,
} from "../format/frame_header.ts";
import { FLAC_MARKER } from "../format/stream_info.ts";
import { findFlac } from "../formats/recognise.ts";
import { FrameDecoder } from "../kernel/frame_decoder.ts";
import {
  BLOCK_HEADER_BYTES,
  BLOCK_TYPES,
  findBlock,
  type MetadataBlock,
} from "../metadata/blocks/block.ts";
import { parseBlock, parseBlockHeader } from "../metadata/blocks/block_bytes.ts";
import { MetadataMeter, putStreamInfoFirst } from "../metadata/parse_metadata.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import { type ByteSource, HEAD_BYTES, parseAt } from "./byte_source.ts";
import type { FrameMap } from "./locate_sample.ts";
import { mostSampleBytes, numberingOf } from "./numbering.ts";
import { OggSeeker, trySurvey } from "./ogg_seeker.ts";

/** What opening a stream finds out. */
export interface Survey {
  /** With a `map`, its metadata is only the blocks that decoding uses. */
  info: FlacInfo;
  /** Both are missing if the stream can be read only from its start. */
  map?: FrameMap;
  ogg?: OggSeeker;
}

/** A walk through the metadata, which may go on at another place in the source. */
interface Walk {
  options: FlacInputOptions;
  /** The size of the source. */
  size: number;
  blocks: MetadataBlock[];
  meter: MetadataMeter;
  atAudio: boolean;
}

const NEEDED_BLOCKS: readonly MetadataBlock["type"][] = [
  "streaminfo",
  "seektable",
  "vorbis-comment",
];

/** Reads what a seek needs, and jumps over pictures and other large blocks. */
export async function surveyStream(
  source: ByteSource,
  { options, signal }: { options: FlacInputOptions; signal: AbortSignal },
): Promise<Survey> {
  const walk: Walk = {
    options,
    size: source.size,
    blocks: [],
    meter: new MetadataMeter(options.limits),
    atAudio: false,
  };
  let found = await parseAt(function* (input: ByteQueue): Parser<Survey | number | undefined> {
    yield* findFlac(input, options);
    if (source.seekable && spells(input.bytes, "OggS")) return yield* surveyOgg(input, options);
    if (!source.seekable || !spells(input.bytes, FLAC_MARKER)) {
      return { info: yield* readInfo(input, options) };
    }
    input.take(FLAC_MARKER.length);
    return yield* walkOn(input, walk);
  }, { source, start: 0, signal });
  if (!found) {
    const quiet = { ...options, onWarning: undefined };
    return { info: await parseAt((input) => readInfo(input, quiet), { source, start: 0, signal }) };
  }
  while (typeof found === "number") {
    found = await parseAt((input) => walkOn(input, walk), { source, start: found, signal });
  }
  return found;
}

function* surveyOgg(input: ByteQueue, options: FlacInputOptions): Parser<Survey | undefined> {
  const link = yield* trySurvey(input, options);
  return link && { info: link.info, ogg: new OggSeeker(link, options) };
}

/** Reads all of the metadata, in any container. */
export function* readInfo(input: ByteQueue, options: FlacInputOptions): Parser<FlacInfo> {
  yield* findFlac(input, options);
  const events = readFlac(input, options);
  for (;;) {
    const { value } = events.next();
    if (value?.type === "start") return value.info;
    yield;
  }
}

/** Returns the survey, or the position at which to go on. */
function* walkOn(input: ByteQueue, walk: Walk): Parser<Survey | number> {
  const { options, blocks } = walk;
  while (!walk.atAudio) {
    const offset = input.position;
    if (!(yield* input.fill(BLOCK_HEADER_BYTES))) throw input.truncated("the metadata");
    const header = parseBlockHeader(input.bytes, offset);
    const length = yield* walk.meter.measure(input, header), size = BLOCK_HEADER_BYTES + length;
    walk.atAudio = header.isLast;
    if (NEEDED_BLOCKS.includes(BLOCK_TYPES[header.code])) {
      const bytes = yield* input.read(size, "the metadata");
      blocks.push(parseBlock(bytes, { ...blockOptions(options), offset, length }));
    } else if (size > input.length + HEAD_BYTES && offset + size <= walk.size) return offset + size;
    else if (!(yield* input.skip(size))) throw input.truncated("the metadata");
  }
  putStreamInfoFirst(blocks, { ...options, offset: 0 });
  const info = infoOf(blocks, { container: "flac", offset: 0 });
  return { info, map: yield* mapFrames(input, { info, options }) };
}

/** Maps the frames that start `input`, unless the first two are wrongly numbered. */
export function* mapFrames(
  input: ByteQueue,
  { info, options: { limits } }: { info: FlacInfo; options: FlacInputOptions },
): Parser<FrameMap | undefined> {
  const { format, metadata } = info;
  const streamInfo = info.streamInfo!;
  const { totalSamples, maxFrameSize, maxBlockSize } = streamInfo;
  const audioOffset = input.position;

  const opening: FrameHeader[] = [];
  const frame = yield* readFrame(input, { decoder: new FrameDecoder(), format, limits });
  if (frame.type === "frame") {
    opening.push(frame.format);
    input.take(frame.bytes.length);
    yield* input.fill(MAX_FRAME_HEADER_BYTES);
    const second = readFrameHeader(input.bytes, format);
    if (typeof second === "object") opening.push(second);
  }
  const sampleOf = numberingOf(streamInfo, opening);
  if (!sampleOf) return undefined;

  const sampleBytes = mostSampleBytes(streamInfo);
  const points = findBlock(metadata, "seektable")?.points ?? [];
  return {
    format,
    limits,
    sampleOf,
    first: { offset: audioOffset, sample: 0 },
    totalSamples: totalSamples || Infinity,
    hints: points.map(({ offset, sample }) => ({ offset: audioOffset + offset, sample })),
    frameBytes: Math.min(maxFrameSize || Infinity, maxBlockSize * sampleBytes),
    sampleBytes,
  };
}
