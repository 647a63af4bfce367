/** Seeking in Ogg: the link that holds a sample, the page in that link, and decoding from there. */
import type { FlacEvent } from "../decode/flac_event.ts";
import type { FlacInputOptions } from "../decode/flac_info.ts";
import { type ReadFlacOptions, readOgg } from "../decode/read_flac.ts";
import { sameFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { isIntact } from "../ogg/checksum.ts";
import { FIRST_PAGE, LARGEST_PAGE, LAST_PAGE, peekPage } from "../ogg/page.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import { type ByteSource, parseAt, readOnward } from "./byte_source.ts";
import {
  type Approach,
  type FrameMap,
  fromFirstFrame,
  locateSample,
  MIN_PROBE_BYTES,
  NEAR_BYTES,
} from "./locate_sample.ts";
import { inOrder, spotsBetween } from "./numbering.ts";
import { type OggLink, type Sighting, sightPages, surveyOggLink } from "./ogg_link.ts";

/** Where and how decoding starts. */
export interface Landing extends Approach {
  /** What the decoder is given before the bytes at `offset`. */
  preamble?: Uint8Array;
  frameBytes: number;
  read(input: ByteQueue, options: ReadFlacOptions): Parser<void, FlacEvent>;
}

interface Context {
  source: ByteSource;
  signal: AbortSignal;
}

/** What lies between a link's header and its end. */
interface Extent {
  end: number;
  /** Its map, with the true total and some hints. Missing if it can be read only from its start. */
  map?: FrameMap;
  /** Present if all of this link can be passed over. */
  next?: OggLink;
}

/** Finding a link's end takes a dozen reads, so later links than these are decoded in turn. */
const MAX_LINKS = 100;
/** The spot checks of a link whose end has a stated total to be held against. */
const FEW_SPOTS = 3;

/** Finds samples in one resource, and remembers what it learns of the links. */
export class OggSeeker {
  readonly #first: OggLink;
  readonly #options: FlacInputOptions;
  readonly #extents = new Map<OggLink, Extent>();

  constructor(first: OggLink, options: FlacInputOptions) {
    this.#first = first;
    this.#options = options;
  }

  /** Audio that `isConverted` is counted from each change of format, so none is jumped over. */
  async land(target: number, context: Context, isConverted?: boolean): Promise<Landing> {
    for (let link = this.#first, before = 0, count = 1;; count++) {
      const isNear = (target - before) * link.map.sampleBytes <= NEAR_BYTES;
      const extent = isNear || count > MAX_LINKS ? undefined : await this.#extentOf(link, context);
      const mayPass = extent?.next &&
        (!isConverted || sameFormat(extent.next.info.format, link.info.format));
      if (mayPass && target >= before + extent.map!.totalSamples) {
        before += extent.map!.totalSamples;
        link = extent.next!;
        continue;
      }
      const { frameBytes } = link.map, { source, signal } = context;
      const found = extent?.map &&
        await locateSample(Math.min(target - before, extent.map.totalSamples - 1), {
          source: { ...source, size: extent.end },
          map: extent.map,
          signal,
        });
      const approach = found && inOrder([...extent.map!.hints, ...found.met])
        ? found
        : fromFirstFrame(target - before, link.map);
      const resumed = { samplesBefore: before, seekedTo: approach.sample };
      const read: Landing["read"] = (input, options) => this.#resume(input, { options, resumed });
      return { ...approach, preamble: link.preamble, frameBytes, read };
    }
  }

  /** The samples in all links, unless only decoding them can tell. */
  async findLength(context: Context): Promise<number | undefined> {
    let link: OggLink | undefined = this.#first, length = 0;
    for (let count = 0; link && count < MAX_LINKS; count++) {
      const { end, map, next }: Extent = await this.#extentOf(link, context);
      length += map?.totalSamples ?? Infinity;
      if (end === context.source.size && length < Infinity) return length;
      link = next;
    }
  }

  /** Reads a preamble and the pages after it, as if all before them had been read. */
  *#resume(
    input: ByteQueue,
    { options, resumed }: {
      options: ReadFlacOptions;
      resumed: { samplesBefore: number; seekedTo: number };
    },
  ): Parser<void, FlacEvent> {
    let events = 0;
    const onWarning: ReadFlacOptions["onWarning"] = (warning) => {
      // To the reader, the pages that were jumped over look like a broadcast that was joined late.
      const isOfJump = resumed.seekedTo > 0 && events < 2 && warning.code === "length_mismatch";
      if (!isOfJump) options.onWarning?.(warning);
    };
    for (const event of readOgg(input, { ...options, onWarning }, resumed)) {
      yield event && events++ === 0 ? { type: "start", info: this.#first.info } : event;
    }
  }

  async #extentOf(link: OggLink, context: Context): Promise<Extent> {
    const extent = this.#extents.get(link) ?? await this.#measure(link, context);
    this.#extents.set(link, extent);
    return extent;
  }

  async #measure(link: OggLink, context: Context): Promise<Extent> {
    const { end, last, isClosed } = await findEnd(link, context);
    const spots = await spotCheck(link, { ...context, end });
    if (!allFit(link, last ? [...spots, last] : spots)) return { end };
    const stated = link.map.totalSamples;
    const found = last && link.map.sampleOf(last.frame!) + last.frame!.blockSize;
    if (isClosed && stated < Infinity && found !== stated) return { end };

    const totalSamples = found ?? stated;
    const hints = spots.map(({ offset, frame }) => ({ offset, sample: link.map.sampleOf(frame!) }));
    // Other streams take room between the samples.
    const crowded = link.neighbours.length > 0 ? 4 * end / totalSamples : 0;
    const sampleBytes = Math.max(link.map.sampleBytes, crowded);
    const map = { ...link.map, totalSamples, hints, sampleBytes };
    const options = { ...this.#options, onWarning: undefined };
    if (!isClosed || end === context.source.size || options.links === "first") return { end, map };
    // With no stated total, later links are placed by the last frame, which damage may have hidden.
    const isSure = stated < Infinity ||
      await parseAt((input) => endsWhole(input, link), { ...context, start: last?.offset ?? end });
    if (!isSure) return { end, map };
    const next = await parseAt((input) => trySurvey(input, options), { ...context, start: end });
    return { end, map, next };
  }
}

/** The link that starts `input`, unless only the decoder can make sense of it, or refuse it. */
export function* trySurvey(
  input: ByteQueue,
  options: FlacInputOptions,
): Parser<OggLink | undefined> {
  try {
    return yield* surveyOggLink(input, options);
  } catch (error) {
    if (!(error instanceof FlacError)) throw error;
  }
}

/** Whether the pages from here to the link's last all pass their checksums. */
function* endsWhole(input: ByteQueue, { serialNumber }: OggLink): Parser<boolean> {
  for (let page; typeof (page = yield* peekPage(input)) === "object";) {
    if (!isIntact(input.take(page.length))) return false;
    if (page.serialNumber === serialNumber && page.flags & LAST_PAGE) return true;
  }
  return false;
}

/** The pages and frames from `start` on. */
async function* look(
  link: OggLink,
  { source, signal, start, length }: Context & { start: number; length: number },
): AsyncGenerator<Sighting> {
  const core = new ParserCore((input) => sightPages(input, link), start);
  for await (const chunk of readOnward(source, { start, length, signal })) yield* core.push(chunk);
  yield* core.finish();
}

/** A read of this size holds the start of a frame, as a rule. */
function windowOf({ map }: OggLink): number {
  return Math.ceil(Math.max(MIN_PROBE_BYTES, 1.1 * map.frameBytes));
}

function belongsTo(link: OggLink, { serialNumber, flags }: Sighting): boolean {
  return !(flags & FIRST_PAGE) &&
    (serialNumber === link.serialNumber || link.neighbours.includes(serialNumber));
}

/** Where a link ends, its last frame if that is near, and whether its last page says it is so. */
async function findEnd(
  link: OggLink,
  context: Context,
): Promise<{ end: number; last?: Sighting; isClosed: boolean }> {
  const window = windowOf(link), floor = link.map.first.offset, { size } = context.source;
  const readOut = async (
    from: number,
  ): Promise<Awaited<ReturnType<typeof findEnd>> | undefined> => {
    const start = Math.max(floor, from - window);
    let last: Sighting | undefined, isClosed = false, isInside = start === floor;
    for await (const seen of look(link, { ...context, start, length: 2 * window })) {
      if (!belongsTo(link, seen)) {
        return isInside ? { end: seen.offset, last, isClosed } : undefined;
      }
      isInside = true;
      if (seen.frame) last = seen;
      if (seen.serialNumber === link.serialNumber) isClosed = (seen.flags & LAST_PAGE) !== 0;
    }
    return isInside ? { end: size, last, isClosed: isClosed && last !== undefined } : undefined;
  };

  const atTail = await readOut(size - window);
  if (atTail) return atTail;
  // Each link of a chain has serial numbers of its own, so bisection finds where they change.
  let low = floor;
  for (let high = size; high - low > window;) {
    const start = Math.floor((low + high) / 2);
    const pages = look(link, { ...context, start, length: window });
    const { value: page } = await pages.next();
    await pages.return(undefined);
    if (page && belongsTo(link, page)) low = start;
    else high = start;
  }
  return await readOut(low) ?? { end: low, isClosed: false };
}

/**
 * Some frames from all over a link, in the order of the file. Joining files with `cat` can repeat a
 * serial number, against the rules, and then only the frames' numbers show where a link starts.
 */
async function spotCheck(link: OggLink, context: Context & { end: number }): Promise<Sighting[]> {
  const window = windowOf(link), floor = link.map.first.offset;
  const count = link.map.totalSamples < Infinity ? FEW_SPOTS : Infinity;
  const starts = spotsBetween(floor, context.end).slice(0, count).reverse();
  const spots = await Promise.all(starts.map(async (start) => {
    for await (const seen of look(link, { ...context, start, length: window })) {
      if (seen.frame || !belongsTo(link, seen)) return [seen];
      if (seen.offset > start + NEAR_BYTES) break;
    }
    return [];
  }));
  return spots.flat().filter(({ offset }) => offset < context.end);
}

/** Whether these can all be frames of the link: in order, and no further in than fits. */
function allFit(link: OggLink, frames: Sighting[]): boolean {
  const { first, sampleBytes } = link.map;
  let before = { ...first, pageNumber: link.firstPageNumber };
  return frames.every(({ offset, pageNumber, frame }) => {
    if (!frame) return false;
    const sample = link.map.sampleOf(frame);
    const room = Math.min(
      (sample - before.sample) * sampleBytes + LARGEST_PAGE,
      (pageNumber - before.pageNumber) * LARGEST_PAGE,
    );
    const fits = link.neighbours.length > 0 || offset - before.offset <= room;
    const follows = sample > before.sample || offset === before.offset;
    before = { offset, sample, pageNumber };
    return fits && follows;
  });
}
