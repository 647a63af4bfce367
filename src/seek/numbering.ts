/** What the frames' numbers mean, and whether a search can go by them. */
import { sampleStride } from "../format/audio_format.ts";
import {
  type FrameHeader,
  MAX_FRAME_HEADER_BYTES,
  readFrameHeader,
} from "../format/frame_header.ts";
import type { StreamInfo } from "../format/stream_info.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { Timeline } from "../decode/timeline.ts";
import { FrameSearch } from "../decode/recovery/frame_search.ts";
import { parseAt } from "./byte_source.ts";
import { type FrameMap, type Landmark, probe, type Search } from "./locate_sample.ts";

/** Enough for an ID3v1 tag and a small APE tag, at the first try. */
const TAG_ROOM = 1 << 10;
/** Larger tags may hide the last frame, which is looked for this far back. */
const MAX_TAIL_BYTES = 1 << 24;
/**
 * Each spot check is this many times nearer to the start than the one before. Below the golden
 * ratio, the spot after a restart has a lower number than the spot before it, if the audio is even.
 */
const SPOT_RATIO = 1.5;
const NEAREST_SPOT = 1 << 11;
/** A frame's own header and footer, and what an Ogg page adds to a small one. */
const FRAME_OVERHEAD = 48;

/** About the most that a sample takes, in all channels. */
export function mostSampleBytes(streamInfo: StreamInfo): number {
  return 1.05 * sampleStride(streamInfo) + FRAME_OVERHEAD / (streamInfo.minBlockSize || 16);
}

/**
 * Learns how a stream numbers its frames from the headers of the first two, or as many of those as
 * are sound. Gives nothing if they show that the numbers are wrong.
 */
export function numberingOf(
  streamInfo: StreamInfo,
  [first, second]: readonly FrameHeader[],
): FrameMap["sampleOf"] | undefined {
  const timeline = new Timeline(streamInfo);
  if (!first) return (header) => timeline.distanceTo(header);
  timeline.advance(first);
  const follows = second !== undefined && timeline.distanceTo(second) === 0;
  // As in `Link`, only a stream of no stated length may start at another number than 0.
  if (first.codedNumber !== 0 && (streamInfo.totalSamples > 0 || second && !follows)) return;
  if (second && second.variableBlockSize !== first.variableBlockSize) return;
  if (follows) timeline.advance(second);
  return (header) =>
    header.variableBlockSize === first.variableBlockSize
      ? timeline.distanceTo(header) - timeline.distanceTo(first)
      : NaN;
}

/**
 * Where the audio ends, if a search can go by the frames' numbers. If they start again midway, or
 * the stated length is wrong, it would arrive at the wrong audio.
 */
export async function provenEnd(
  streamInfo: StreamInfo,
  search: Search,
): Promise<Landmark | undefined> {
  return (search.map.witnesses ??= await findWitnesses(streamInfo, search)).at(-1);
}

async function findWitnesses(
  { totalSamples, maxBlockSize }: StreamInfo,
  search: Search,
): Promise<Landmark[]> {
  const { first, frameBytes, sampleBytes } = search.map, end = await findEnd(search);
  if (!end) return [];
  const bytes = end.offset - first.offset;
  if (totalSamples > 0 ? end.sample !== totalSamples : bytes > end.sample * sampleBytes) return [];
  // Two files of one length, joined, end on the stated length too, but have too many bytes for it.
  if (totalSamples > 0 && bytes <= Math.ceil(totalSamples / maxBlockSize) * frameBytes) {
    return [end];
  }
  // Few frames are near the largest, so a window too small for two is seldom widened.
  const spots = spotsBetween(first.offset, end.offset)
    .map((offset) => probe({ ...search, offset, until: offset + frameBytes, frames: 1.5 }));
  const witnesses = [first, ...(await Promise.all(spots)).flat(), end];
  return inOrder(witnesses) ? witnesses : [];
}

/** Where to check the numbers, the furthest place first. */
export function spotsBetween(start: number, end: number): number[] {
  const spots = [];
  for (let span = end - start; (span /= SPOT_RATIO) > NEAREST_SPOT;) {
    spots.push(start + Math.floor(span));
  }
  return spots;
}

/** Whether the samples of these places rise as their offsets do. */
export function inOrder(landmarks: Landmark[]): boolean {
  return [...landmarks].sort((a, b) => a.offset - b.offset || a.sample - b.sample)
    .every(({ offset, sample }, i, all) =>
      i === 0 || sample > all[i - 1].sample || offset === all[i - 1].offset
    );
}

/** Where the audio ends, by the last frame's own number. */
async function findEnd({ source, map, signal }: Search): Promise<Landmark | undefined> {
  for (let length = Math.ceil(map.frameBytes) + TAG_ROOM; length <= MAX_TAIL_BYTES; length *= 8) {
    const start = Math.max(map.first.offset, source.size - length);
    const end = await parseAt((input) => endIn(input, map), { source, start, signal, length });
    if (end || start === map.first.offset) return end;
  }
}

function* endIn(input: ByteQueue, map: FrameMap): Parser<Landmark | undefined> {
  const search = new FrameSearch(map);
  let end: Landmark | undefined;
  for (let frame; (frame = yield* search.next(input));) {
    input.take(frame.bytes.length);
    yield* input.fill(MAX_FRAME_HEADER_BYTES);
    // The frame after it may be damaged, and still have its header.
    const next = readFrameHeader(input.bytes, map.format);
    const header = typeof next === "object" ? next : frame.format;
    end = { offset: input.position, sample: map.sampleOf(header) + header.blockSize };
  }
  return end;
}
