/** What the frames' numbers mean, and whether a search can go by them. */
import {
  type FrameHeader,
  MAX_FRAME_HEADER_BYTES,
  readFrameHeader,
} from "../format/frame_header.ts";
import { type StreamInfo, UNKNOWN_MD5 } from "../format/stream_info.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { Timeline } from "../decode/timeline.ts";
import { FrameSearch } from "../decode/recovery/frame_search.ts";
import { type ByteSource, parseAt } from "./byte_source.ts";
import type { FrameMap, Landmark } from "./locate_sample.ts";

/** Enough for an ID3v1 tag and a small APE tag, at the first try. */
const TAG_ROOM = 1 << 10;
/** Larger tags may hide the last frame, which is looked for this far back. */
const MAX_TAIL_BYTES = 1 << 24;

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

interface Context {
  source: ByteSource;
  map: FrameMap;
  signal: AbortSignal;
}

/**
 * Whether a search can go by the frames' numbers. If they start again midway, or the stated length
 * is wrong, it would arrive at the wrong audio. Only the last frame shows that: by ending elsewhere
 * or, with no stated length, by counting too few samples to fill the bytes before it.
 */
export async function numbersHold(
  { totalSamples, md5 }: StreamInfo,
  context: Context,
): Promise<boolean> {
  const { source, map } = context;
  // With nothing to vouch for them, wrong numbers are damage, which no seek looks for.
  if (source.size === Infinity || totalSamples === 0 && md5 === UNKNOWN_MD5) return true;
  const end = await findEnd(context);
  if (!end) return false;
  return totalSamples > 0
    ? end.sample === totalSamples
    : end.offset - map.first.offset <= end.sample * map.sampleBytes;
}

/** Where the audio ends, by the last frame's own number. */
async function findEnd({ source, map, signal }: Context): Promise<Landmark | undefined> {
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
