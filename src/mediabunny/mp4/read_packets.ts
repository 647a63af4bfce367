/** One pass over an MP4 file, which takes a track's packets from where its tables say they lie. */
import { FlacError } from "../../format/error.ts";
import { enforceLimit } from "../../format/limits.ts";
import { faultAt, type Packet, type Pass, timeText, TOLERANCE, uintAt } from "../container.ts";
import { type MediaSource, PIECE_BYTES } from "../media_source.ts";
import { bodyOf, type Box, boxesIn, cutOff, timeWidth, walkBoxes } from "./boxes.ts";
import { Ledger } from "./ledger.ts";
import { type FragmentRun, fragmentRuns, type Run, type Sample, tableRuns } from "./runs.ts";
import type { Trak } from "./tracks.ts";

export interface Movie {
  source: MediaSource;
  /** Where the index is, and the first box that may hold audio. */
  index: number;
  start: number;
  traks: Trak[];
  /** Each track's `trex` box. */
  defaults: Map<number, Uint8Array>;
  /** How long the fragments are said to last, or 0. */
  seconds: number;
}

export async function* readPackets(movie: Movie, trak: Trak, pass: Pass): AsyncGenerator<Packet[]> {
  if (trak.refusal) throw trak.refusal;
  const { source, traks, defaults } = movie, reading = { source, limits: pass.limits };
  const ledger = new Ledger(pass), track = new TrackReader(trak, { source, pass });
  ledger.expect(indexedRuns(traks));
  const ids = new Set(traks.map(({ id }) => id));
  let promisedEnd = 0;

  for await (const box of recovering(movie, pass)) {
    if (box.type === "mdat") {
      yield* track.read(box);
      const end = await source.reach(box.end);
      // The walk reports a box that is cut off.
      if (end === box.end || box.end === Infinity) ledger.enter(box.start, end);
    } else if (box.type === "moof" || box.type === "sidx") {
      const body = await bodyOf(box, reading).catch((error) => report(error, pass));
      if (!body) return;
      if (box.type === "sidx") promisedEnd = Math.max(promisedEnd, box.end + indexedBytes(body));
      else {
        const runs = [...fragmentRuns(body, { offset: box.offset, defaults })];
        ledger.expect(runs.filter((run) => ids.has(run.track)));
        track.addFragment(uintAt(boxesIn(body, "mfhd")[0], 4), runs);
      }
    }
  }
  const size = await source.reach(Infinity);
  if (size < promisedEnd) pass.onDamage(cutOff(size, "before fragments that its index lists"));
  ledger.finish(size);
  track.finish(movie.seconds);
}

function* indexedRuns(traks: Trak[]): Generator<Run> {
  for (const { table, unit } of traks) yield* tableRuns(table, unit);
}

/** The boxes, and after damage those from the next fragment on. */
async function* recovering({ source, start, index }: Movie, pass: Pass): AsyncGenerator<Box> {
  for (let offset: number | undefined = start; offset !== undefined;) {
    try {
      return yield* walkBoxes(source, { offset, index });
    } catch (error) {
      report(error, pass);
      const { code, offset: at } = error as FlacError;
      offset = code === "malformed" ? await nextFragment(source, at! + 1) : undefined;
    }
  }
}

/** Passes on as damage what is the file's fault, and throws the rest. */
function report(error: unknown, pass: Pass): undefined {
  if (!(error instanceof FlacError) || error.code === "source_changed" || error.option) throw error;
  pass.onDamage(error);
}

/** A fragment starts with its own header and that of its `mfhd` box. */
const FRAGMENT_START = 16;

async function nextFragment(source: MediaSource, offset: number): Promise<number | undefined> {
  const [MOOF, MFHD] = [0x6d6f6f66, 0x6d666864];
  for (;;) {
    const bytes = await source.read(offset, FRAGMENT_START, PIECE_BYTES);
    if (bytes.length < FRAGMENT_START) return undefined;
    for (let at = 0; at + FRAGMENT_START <= bytes.length; at++, offset++) {
      if (uintAt(bytes, at + 4) === MOOF && uintAt(bytes, at + 12) === MFHD) return offset;
    }
  }
}

/** The bytes after an `sidx` box that it speaks for: a gap, and then the size of each part. */
function indexedBytes(sidx: Uint8Array): number {
  const width = timeWidth(sidx);
  let bytes = uintAt(sidx, 12 + width, width);
  for (let at = 16 + 2 * width; at < sidx.length; at += 12) bytes += uintAt(sidx, at) % 2 ** 31;
  return bytes;
}

/** A PCM track whose every sample lasts one tick runs at its sample rate, whatever its clock says. */
export function ticksPerSecond({ audio, timescale, unit }: Trak, first: Run): number {
  const countsSamples = audio!.pcm && first.ticks * unit === first.size;
  return countsSamples || !timescale ? audio!.sampleRate : timescale;
}

/** A packet before it is read. */
type Place = Required<Pick<Packet, "size" | "timestamp" | "duration">> & { offset: number };

/** PCM is given in pieces of about this many bytes, however long its chunks are. */
const PCM_BYTES = 1 << 16;
/** Durations may be rounded to milliseconds twice over. */
export const ROUNDING = 0.002;
const NO_DATA = new Uint8Array(0);

/** Follows one track through the index and the fragments, and holds it to its clock. */
class TrackReader {
  readonly #trak: Trak;
  readonly #source: MediaSource;
  readonly #pass: Pass;
  /** The runs that are still to be read, and the first of them. */
  #runs: Iterator<Run, undefined>;
  #next: Run | undefined;
  #perSecond: number | undefined;
  /** The tick at which the latest run ends. */
  #end = 0;
  #fragment = 0;
  #skipsFragments = false;

  constructor(trak: Trak, { source, pass }: { source: MediaSource; pass: Pass }) {
    this.#trak = trak;
    this.#source = source;
    this.#pass = pass;
    this.#runs = tableRuns(trak.table, trak.unit);
    if (trak.edits.length > 1) {
      const message = "An edit list cuts or repeats the audio: only its first start is followed";
      pass.onWarning({ code: "length_mismatch", message });
    }
  }

  addFragment(number: number, runs: FragmentRun[]): void {
    this.#skipsFragments ||= number > this.#fragment + 1;
    this.#fragment = number;
    const timed: Run[] = [];
    let time = this.#end;
    for (const run of runs.filter(({ track }) => track === this.#trak.id)) {
      this.#checkGap(time, run.base);
      timed.push({ ...run, time: time = run.base ?? time });
      time += run.ticks;
    }
    [this.#runs, this.#next] = [timed.values(), undefined];
  }

  /** The packets that lie in an `mdat` box. The ledger reports those that lie in none. */
  async *read(box: Box): AsyncGenerator<Packet[]> {
    const { sizesOnly, limits } = this.#pass;
    let batch: Packet[] = [], window: Uint8Array = NO_DATA, start = 0;
    for (const { offset, size, timestamp, duration } of this.#placesIn(box)) {
      const isAtHand = sizesOnly || offset >= start && offset + size <= start + window.length;
      if (batch.length > 0 && (!isAtHand || batch.length > 1000)) {
        yield batch;
        batch = [];
      }
      if (!isAtHand) {
        enforceLimit("maxFrameBytes", size, { limits, what: "The packet", offset });
        window = await this.#source.read(start = offset, size, Math.max(size, PIECE_BYTES));
        if (window.length < size) break;
      }
      const data = sizesOnly ? NO_DATA : window.subarray(offset - start, offset - start + size);
      batch.push({ data, size, timestamp, duration });
    }
    if (batch.length > 0) yield batch;
  }

  /** Holds the track to its own stated length, and to the movie's `seconds`. */
  finish(seconds: number): void {
    const { ticks, timescale, edits } = this.#trak, end = this.#end / timescale;
    // The movie's length may be that of the edit, and the track's is in no case shorter.
    const stated = Math.max(ticks / timescale, edits.length > 1 ? 0 : seconds);
    const what = `it should last ${timeText(stated)}, but ends`;
    if (stated > end + TOLERANCE) {
      this.#pass.onDamage(faultAt(end, "truncated", `The track is truncated: ${what}`));
    } else if (stated > end + ROUNDING) {
      const message = `The track may be truncated: ${what} at ${timeText(end)}`;
      this.#pass.onWarning({ code: "length_mismatch", message });
    }
  }

  *#placesIn({ start, end }: Box): Generator<Place> {
    const size = this.#source.size ?? Infinity, [{ start: zero = 0 } = {}] = this.#trak.edits;
    for (let run; (run = this.#next ?? this.#runs.next().value);) {
      this.#next = run.size > 0 && run.offset >= end && run.offset < size ? run : undefined;
      if (this.#next) return;
      this.#end = run.time + run.ticks;
      if (run.size === 0 || run.offset < start) continue;
      const perSecond = this.#perSecond ??= this.#settleClock(run);
      let { offset, time } = run;
      for (
        const { size: bytes, ticks, shift } of this.#trak.audio!.pcm
          ? this.#cut(run)
          : run.samples()
      ) {
        if (offset + bytes > Math.min(end, size)) break;
        yield {
          offset,
          size: bytes,
          timestamp: (time + shift - zero) / perSecond,
          duration: ticks / perSecond,
        };
        offset += bytes;
        time += ticks;
      }
    }
  }

  /** A run of PCM in pieces. Its size alone says how many samples it holds. */
  *#cut(run: Run): Generator<Sample> {
    const { unit } = this.#trak, step = Math.ceil(PCM_BYTES / unit) * unit;
    const [{ shift }] = run.samples();
    const there = (this.#source.size ?? Infinity) - run.offset;
    const total = there < run.size ? there - there % unit : run.size;
    for (let at = 0; at < total; at += step) {
      const size = Math.min(step, total - at);
      yield { size, ticks: run.ticks * size / run.size, shift };
    }
  }

  #settleClock(first: Run): number {
    const { timescale } = this.#trak, perSecond = ticksPerSecond(this.#trak, first);
    if (perSecond !== timescale) {
      const message = `The track's clock counts ${timescale} samples a second, and its format ` +
        `says ${perSecond}: using ${perSecond}`;
      this.#pass.onWarning({ code: "length_mismatch", message });
    }
    return perSecond;
  }

  /** A fragment that starts late has lost those before it only if their numbers are missing too. */
  #checkGap(due: number, time: number = due): void {
    const { timescale } = this.#trak, gap = (time - due) / timescale;
    const isLost = this.#skipsFragments && gap > ROUNDING;
    this.#skipsFragments = false;
    if (!isLost) return;
    if (this.#perSecond !== undefined) {
      const what = `The track lacks ${timeText(gap)}`;
      return this.#pass.onDamage(faultAt(due / timescale, "malformed", what));
    }
    const message = `The first fragment starts at ${timeText(gap)}: those before it are missing`;
    this.#pass.onWarning({ code: "length_mismatch", message });
  }
}
