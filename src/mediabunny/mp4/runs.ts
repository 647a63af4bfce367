/** Where a track's samples lie, by the tables of the index and of each fragment. */
import { uintAt } from "../container.ts";
import { boxesIn, timeWidth } from "./boxes.ts";

/** Samples of one track that lie end to end: a chunk, or a run of a fragment. */
export interface Run {
  offset: number;
  size: number;
  /** When it starts and how long it lasts, in the track's ticks. */
  time: number;
  ticks: number;
  samples(): Generator<Sample>;
}

export interface Sample {
  size: number;
  ticks: number;
  /** The ticks by which it is played later than it is decoded. */
  shift: number;
}

/** A table of `width`-byte rows, whose count is at `at`. It counts only those that are there. */
function rowsOf(body: Uint8Array | undefined, width: number, at: number = 4): number {
  return Math.max(
    0,
    Math.min(uintAt(body, at), Math.floor(((body?.length ?? 0) - at - 4) / width)),
  );
}

/** A place in an `stts` or `ctts` box, whose rows are a count of samples and the ticks of each. */
class Clock {
  readonly #table: Uint8Array | undefined;
  #row: number;
  #used: number;

  constructor(table: Uint8Array | undefined, row: number = 0, used: number = 0) {
    this.#table = table;
    this.#row = row;
    this.#used = used;
  }

  copy(): Clock {
    return new Clock(this.#table, this.#row, this.#used);
  }

  /** Passes `count` samples, and gives their ticks. */
  advance(count: number): number {
    let ticks = 0;
    for (const rows = rowsOf(this.#table, 8); count > 0 && this.#row < rows;) {
      const at = 8 + 8 * this.#row, left = uintAt(this.#table, at) - this.#used;
      const taken = Math.min(count, left);
      ticks += taken * uintAt(this.#table, at + 4);
      count -= taken;
      this.#used += taken;
      if (taken === left) [this.#row, this.#used] = [this.#row + 1, 0];
    }
    return ticks;
  }
}

/** The sizes of an `stsz` box, or of its compact form. `fixed` is the size of all, or else 0. */
function sizesOf(
  stbl: Uint8Array | undefined,
): { count: number; fixed: number; at(sample: number): number } {
  const [stsz] = boxesIn(stbl, "stsz"), [table = stsz] = boxesIn(stbl, "stz2");
  const fixed = uintAt(stsz, 4), width = (stsz ? 32 : uintAt(table, 7, 1) || 32) / 8;
  const at = (sample: number): number =>
    width < 1
      ? uintAt(table, 12 + (sample >> 1), 1) >> (sample % 2 ? 0 : 4) & 15
      : uintAt(table, 12 + width * sample, width);
  return { count: fixed ? uintAt(stsz, 8) : rowsOf(table, width, 8), fixed, at };
}

/**
 * The chunks of an `stbl` box. Old QuickTime sound gives every sample a size of 1, and then `unit`
 * is what each really takes.
 */
export function* tableRuns(stbl: Uint8Array | undefined, unit: number): Generator<Run> {
  const [stsc] = boxesIn(stbl, "stsc"), [stco] = boxesIn(stbl, "stco");
  const [offsets = stco] = boxesIn(stbl, "co64"), width = offsets === stco ? 4 : 8;
  const sizes = sizesOf(stbl), fixed = sizes.fixed === 1 ? unit : sizes.fixed;
  const clock = new Clock(boxesIn(stbl, "stts")[0]), shifts = new Clock(boxesIn(stbl, "ctts")[0]);
  const chunks = rowsOf(offsets, width), rows = rowsOf(stsc, 12);
  for (let chunk = 0, row = 0, sample = 0, time = 0; chunk < chunks; chunk++) {
    // A row gives a first chunk, counted from 1, and the samples in each from there on.
    while (row + 1 < rows && uintAt(stsc, 8 + 12 * (row + 1)) <= chunk + 1) row++;
    const first = sample, count = Math.min(uintAt(stsc, 12 + 12 * row), sizes.count - first);
    const lengths = clock.copy(), delays = shifts.copy(), ticks = clock.advance(count);
    shifts.advance(count);
    let size = Math.round(count * fixed);
    for (let i = 0; i < count && !fixed; i++) size += sizes.at(first + i);
    const samples = function* (): Generator<Sample> {
      for (let i = first; i < first + count; i++) {
        yield {
          size: fixed || sizes.at(i),
          ticks: lengths.advance(1),
          shift: delays.advance(1) | 0,
        };
      }
    };
    yield { offset: uintAt(offsets, 8 + width * chunk, width), size, time, ticks, samples };
    sample += count;
    time += ticks;
  }
}

/** A run of a fragment. Its time is counted from `base`, or else from the end of the last run. */
export interface FragmentRun extends Omit<Run, "time"> {
  track: number;
  base?: number;
}

/** Flags of `tfhd`, each but the last for a field that is present. */
const BASE_OFFSET = 0x1, ENTRY = 0x2, TICKS = 0x8, SIZE = 0x10, BASE_IS_MOOF = 0x20000;
/** Flags of `trun`: for its own fields, and then for those of each sample. */
const DATA_OFFSET = 0x1, FIRST_FLAGS = 0x4;
const EACH_TICKS = 0x100, EACH_SIZE = 0x200, EACH_FLAGS = 0x400, EACH_SHIFT = 0x800;
const EACH = [EACH_TICKS, EACH_SIZE, EACH_FLAGS, EACH_SHIFT];

/** Reads in turn the fields from byte 8 on, each of which is there only if its flag is set. */
function fieldsOf(body: Uint8Array): (flag: number, width?: number) => number | undefined {
  let at = 8;
  return (flag, width = 4) =>
    uintAt(body, 0) & flag ? uintAt(body, (at += width) - width, width) : undefined;
}

/** The runs of all tracks in a `moof` box at `offset`. `defaults` are the index's `trex` boxes. */
export function* fragmentRuns(
  moof: Uint8Array,
  { offset, defaults }: { offset: number; defaults: Map<number, Uint8Array> },
): Generator<FragmentRun> {
  let position = offset;
  for (const traf of boxesIn(moof, "traf")) {
    const [tfhd] = boxesIn(traf, "tfhd"), [tfdt] = boxesIn(traf, "tfdt");
    if (!tfhd) continue;
    const track = uintAt(tfhd, 4), trex = defaults.get(track), field = fieldsOf(tfhd);
    const origin = field(BASE_OFFSET, 8) ?? (uintAt(tfhd, 0) & BASE_IS_MOOF ? offset : position);
    field(ENTRY);
    const usual = {
      ticks: field(TICKS) ?? uintAt(trex, 12),
      size: field(SIZE) ?? uintAt(trex, 16),
    };
    let base: number | undefined = tfdt && uintAt(tfdt, 4, timeWidth(tfdt));
    position = origin;
    for (const trun of boxesIn(traf, "trun")) {
      const { distance, ...run } = readTrun(trun, usual);
      if (distance !== undefined) position = Math.max(0, origin + (distance | 0));
      yield { ...run, track, base, offset: position };
      position += run.size;
      base = undefined;
    }
  }
}

function readTrun(
  trun: Uint8Array,
  usual: { size: number; ticks: number },
): Pick<Run, "size" | "ticks" | "samples"> & { distance?: number } {
  const flags = uintAt(trun, 0), distance = fieldsOf(trun)(DATA_OFFSET);
  const bytesFor = (fields: number[]): number => 4 * fields.filter((flag) => flags & flag).length;
  const start = 8 + bytesFor([DATA_OFFSET, FIRST_FLAGS]), width = bytesFor(EACH);
  const stated = uintAt(trun, 4), sizeAt = bytesFor([EACH_TICKS]);
  const count = width ? Math.min(stated, Math.floor((trun.length - start) / width)) : stated;
  function* samples(): Generator<Sample> {
    for (let i = 0, at = start; i < count; i++, at += width) {
      const ticks = flags & EACH_TICKS ? uintAt(trun, at) : usual.ticks;
      const shift = flags & EACH_SHIFT ? uintAt(trun, at + width - 4) | 0 : 0;
      yield { size: flags & EACH_SIZE ? uintAt(trun, at + sizeAt) : usual.size, ticks, shift };
    }
  }
  // With no rows, a few bytes may state billions of samples.
  if (!width) return { distance, size: count * usual.size, ticks: count * usual.ticks, samples };
  let size = 0, ticks = 0;
  for (const sample of samples()) [size, ticks] = [size + sample.size, ticks + sample.ticks];
  return { distance, size, ticks, samples };
}
