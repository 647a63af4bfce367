/** The search for the frame that holds a sample, in as few reads as it can. */
import type { AudioFormat } from "../format/audio_format.ts";
import {
  type FrameHeader,
  MAX_FRAME_HEADER_BYTES,
  readFrameHeader,
} from "../format/frame_header.ts";
import type { Limits } from "../format/limits.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import { FrameSearch } from "../decode/recovery/frame_search.ts";
import { type ByteSource, readOnward } from "./byte_source.ts";

/** What is known of a stream's frames before a seek. */
export interface FrameMap extends ProbeOptions {
  /** The first frame. */
  first: Landmark;
  /** `Infinity` if it is not stated. */
  totalSamples: number;
  /** The seek table's points, which may be wrong. */
  hints: Landmark[];
  /** About the most that a frame takes. */
  frameBytes: number;
  /** About the most that a sample takes, in all channels. */
  sampleBytes: number;
  /** For frames in a container: finds where decoding can start, in input that starts anywhere. */
  findLandmarks?(input: ByteQueue): Parser<void, Landmark>;
  /** The frames that bear out the numbering, and last the end of the audio. Empty if none do. */
  witnesses?: Landmark[];
}

/** Where to start decoding, and generous estimates of how much to read from there. */
export interface Approach extends Landmark {
  bytesToTarget: number;
  bytesPerSample: number;
}

/** What a search works with. */
export interface Search {
  source: ByteSource;
  map: FrameMap;
  signal: AbortSignal;
}

/** One side of the stretch that holds the target, and the bytes for each sample if seen there. */
interface Bound extends Landmark {
  density?: number;
}

/** Decoding through this much costs less than another round trip to narrow it. */
export const NEAR_BYTES = 340_000;
/** Reading a little too much costs less than a second request. */
const MARGIN = 1.25;
export const MIN_PROBE_BYTES = 1 << 14;
/** A seek table that has not led to the place by then is wrong, or too sparse to help. */
const HINTED_PROBES = 2;
/** Estimates that have not led to the place by then take turns with plain bisection. */
const ESTIMATED_PROBES = 8;
/** Frame numbers that are out of order cannot keep a search going for longer. */
const MAX_PROBES = 80;

/**
 * Finds a frame that starts at `target` or a little before. The seek table, and the proportion of
 * bytes to samples, only choose where to look: the answer is always a frame that was seen there.
 * It is right only if the frames are numbered in order, which those that were `met` may disprove.
 */
export async function locateSample(
  target: number,
  context: Search,
): Promise<Approach & { met: Landmark[] }> {
  const { source, map } = context;
  let met: Landmark[] = [];
  const near = Math.max(NEAR_BYTES, 2 * map.frameBytes);
  let low: Bound = map.first;
  let high: Bound = { offset: source.size, sample: map.totalSamples };

  for (let probes = 0; probes < MAX_PROBES; probes++) {
    // No audio is much larger than its PCM.
    const most = Math.min(high.offset, low.offset + (target - low.sample) * map.sampleBytes);
    if (most - low.offset <= near) break;

    const hints = probes < HINTED_PROBES ? map.hints : [];
    const bisect = probes >= ESTIMATED_PROBES && probes % 2 === 0;
    const estimate = bisect
      ? undefined
      : estimateOffset(target, narrowed(target, { low, high, hints }));
    // A probe that falls a little short ends the search, and one that overshoots does not.
    const guess = estimate === undefined
      ? (low.offset + most) / 2
      : estimate - near / 5 - map.frameBytes;
    const offset = Math.floor(Math.min(Math.max(guess, low.offset + near / 2), most - near / 2));

    const found = await probe({ ...context, offset, until: high.offset });
    const seen = found.filter(({ sample }) => sample > low.sample);
    met = met.concat(found);
    const density = seen.length > 1 ? slope(seen[0], seen[seen.length - 1]) : undefined;
    const past = seen.find(({ sample }) => sample > target);
    const reached = seen.findLast(({ sample }) => sample <= target);
    if (reached) low = { ...reached, density };
    if (!reached) high = { offset, sample: past?.sample ?? high.sample, density };
    else if (past) high = past;
  }
  const density = Math.max(low.density ?? 0, high.density ?? 0) || slope(low, high);
  const bytesPerSample = Math.min(density * MARGIN || Infinity, map.sampleBytes);
  const bytesToTarget = Math.min(high.offset - low.offset, (target - low.sample) * bytesPerSample);
  return { offset: low.offset, sample: low.sample, bytesToTarget, bytesPerSample, met };
}

/** The approach that passes through every frame before `target`, and so needs no numbers. */
export function fromFirstFrame(target: number, { first, sampleBytes }: FrameMap): Approach {
  return { ...first, bytesToTarget: target * sampleBytes, bytesPerSample: sampleBytes };
}

/** Where `target` should lie, unless the audio between the bounds is too uneven to tell. */
function estimateOffset(target: number, [low, high]: [Bound, Bound]): number | undefined {
  const mean = slope(low, high);
  const afterLow = (target - low.sample) * (low.density || Infinity);
  const beforeHigh = (high.sample - target) * (high.density || Infinity);
  const isEven = ({ density = mean }: Bound): boolean => Math.abs(density - mean) < mean / 4;
  if (isEven(low) && isEven(high)) return low.offset + (target - low.sample) * mean;
  if (!(Math.min(afterLow, beforeHigh) < (high.offset - low.offset) / 2)) return undefined;
  return afterLow < beforeHigh ? low.offset + afterLow : high.offset - beforeHigh;
}

/** Bytes for each sample between two places, or 0 if that cannot be told. */
function slope(from: Landmark, to: Landmark): number {
  const ratio = (to.offset - from.offset) / (to.sample - from.sample);
  return ratio > 0 && ratio < Infinity ? ratio : 0;
}

/** The bounds, moved in to the closest hints that agree with them. */
function narrowed(
  target: number,
  { low, high, hints }: { low: Bound; high: Bound; hints: Landmark[] },
): [Bound, Bound] {
  for (const hint of hints) {
    if (!slope(low, hint) || hint.sample <= low.sample) continue;
    if (hint.offset >= high.offset || hint.sample >= high.sample) continue;
    if (hint.sample <= target) low = hint;
    else high = hint;
  }
  return [low, high];
}

/**
 * The frames in a window at `offset` that has room for so many of the largest `frames`. It is
 * widened as far as `until` if it has none.
 */
export async function probe(
  options: Search & { offset: number; until: number; frames?: number },
): Promise<Landmark[]> {
  const { source, map, signal, offset, until, frames = 2 } = options;
  const length = Math.max(MIN_PROBE_BYTES, frames * map.frameBytes);
  const core = new ParserCore(map.findLandmarks ?? ((input) => probeFrames(input, map)), offset);
  const seen: Landmark[] = [];
  let position = offset;
  for await (const chunk of readOnward(source, { start: offset, length, signal })) {
    for (const landmark of core.push(chunk)) seen.push(landmark);
    position += chunk.length;
    if (core.outcome || position >= (seen.length > 0 ? offset : until) + length) break;
  }
  return seen;
}

/** A place where a frame starts or, in Ogg, the page on which it does. */
export interface Landmark {
  offset: number;
  sample: number;
}

interface ProbeOptions {
  format: AudioFormat | undefined;
  limits: Limits | undefined;
  /** The sample at which the frame with this header starts, or NaN if it is of the wrong kind. */
  sampleOf(header: FrameHeader): number;
}

/**
 * Finds the frames in input that starts anywhere. Samples can spell a header, and even a whole
 * frame, so a frame counts only if the header that follows it carries on its numbering.
 */
function* probeFrames(input: ByteQueue, options: ProbeOptions): Parser<void, Landmark> {
  const search = new FrameSearch(options);
  let known = -1;
  for (let frame; (frame = yield* search.next(input));) {
    input.take(frame.bytes.length);
    const sample = options.sampleOf(frame.format);
    const following = sample + frame.format.blockSize;
    yield* input.fill(MAX_FRAME_HEADER_BYTES);
    const next = readFrameHeader(input.bytes, options.format);
    if (typeof next === "string" || options.sampleOf(next) !== following) continue;
    if (frame.offset !== known) yield { offset: frame.offset, sample };
    yield { offset: known = input.position, sample: following };
  }
}
