import { ParserCore } from "../../streams/core.ts";
import { type ByteSource, readOnward } from "./byte_source.ts";
import { type Landmark, probeFrames, type ProbeOptions } from "./probe_frames.ts";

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
}

/** Where to start decoding, and how dense the audio is there. */
export interface Approach extends Landmark {
  bytesPerSample: number;
}

/** Decoding through this much costs less than another round trip to narrow it. */
const NEAR_BYTES = 1 << 18;
const MIN_PROBE_BYTES = 1 << 14;
/** A seek table that has not led to the place by then is wrong, or too sparse to help. */
const HINTED_PROBES = 2;
/** Frame numbers that are out of order cannot keep a search going for longer. */
const MAX_PROBES = 80;

/**
 * Finds a frame that starts at `target` or a little before. The seek table, and the proportion of
 * bytes to samples, only choose where to look: the answer is always a frame that was seen there.
 */
export async function locateSample(
  target: number,
  context: { source: ByteSource; map: FrameMap; signal: AbortSignal },
): Promise<Approach> {
  const { source, map } = context;
  const near = Math.max(NEAR_BYTES, 2 * map.frameBytes);
  let low = map.first;
  let high: Landmark = { offset: source.size, sample: map.totalSamples };
  let bytesPerSample = slope(low, high) || map.sampleBytes;
  let lastWidth = Infinity;

  for (let probes = 0; probes < MAX_PROBES; probes++) {
    // No audio is much larger than its PCM, so each end of the bracket also bounds the other.
    const most = Math.min(high.offset, low.offset + (target - low.sample) * map.sampleBytes);
    const least = Math.max(low.offset, high.offset - (high.sample - target) * map.sampleBytes);
    if (most - low.offset <= near) break;

    const hints = probes < HINTED_PROBES ? map.hints : [];
    const [before, after] = neighbours(target, { low, high, hints });
    const rate = slope(before, after) || bytesPerSample;
    // A probe that falls a little short ends the search, and one that overshoots does not.
    const estimate = before.offset + (target - before.sample) * rate - near / 6 - map.frameBytes;
    const stalled = most - least > lastWidth / 2 && probes > 2;
    lastWidth = most - least;
    const guess = stalled ? (least + most) / 2 : Math.max(estimate, least - near / 2);
    const offset = Math.floor(Math.min(Math.max(guess, low.offset + near / 2), most - near / 2));

    const seen = (await probe({ ...context, offset, until: high.offset }))
      .filter(({ sample }) => sample > low.sample);
    if (seen.length > 1) bytesPerSample = slope(seen[0], seen[seen.length - 1]) || bytesPerSample;
    const past = seen.find(({ sample }) => sample > target);
    const reached = seen.findLast(({ sample }) => sample <= target);
    if (reached) low = reached;
    if (!reached) high = { offset, sample: past?.sample ?? high.sample };
    else if (past) high = past;
  }
  return { ...low, bytesPerSample };
}

/** Bytes for each sample between two places, or 0 if that cannot be told. */
function slope(from: Landmark, to: Landmark): number {
  const ratio = (to.offset - from.offset) / (to.sample - from.sample);
  return ratio > 0 && ratio < Infinity ? ratio : 0;
}

/** The closest places on either side of `target`, from the hints that agree with the bracket. */
function neighbours(
  target: number,
  { low, high, hints }: { low: Landmark; high: Landmark; hints: Landmark[] },
): [Landmark, Landmark] {
  for (const hint of hints) {
    if (!slope(low, hint) || hint.sample <= low.sample) continue;
    if (hint.offset >= high.offset || hint.sample >= high.sample) continue;
    if (hint.sample <= target) low = hint;
    else high = hint;
  }
  return [low, high];
}

/** The frames in a small window at `offset`, which is widened as far as `until` if it has none. */
async function probe(
  options: {
    source: ByteSource;
    map: FrameMap;
    signal: AbortSignal;
    offset: number;
    until: number;
  },
): Promise<Landmark[]> {
  const { source, map, signal, offset, until } = options;
  const length = Math.max(MIN_PROBE_BYTES, 2 * map.frameBytes);
  const core = new ParserCore((input) => probeFrames(input, map), offset);
  const seen: Landmark[] = [];
  let position = offset;
  for await (const chunk of readOnward(source, { start: offset, length, signal })) {
    for (const landmark of core.push(chunk)) seen.push(landmark);
    position += chunk.length;
    if (core.outcome || position >= (seen.length > 0 ? offset : until) + length) break;
  }
  return seen;
}
