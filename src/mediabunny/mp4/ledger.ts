import { FlacError } from "../../format/error.ts";
import { warnIgnored } from "../../format/warning.ts";
import type { Pass } from "../container.ts";
import { cutOff } from "./boxes.ts";

/** QuickTime leaves room at the start of the media data for a longer header. */
const SPARE_HEADER_BYTES = 16;

/**
 * Holds the samples of all tracks against the `mdat` boxes, which they must fill exactly. MP4 has no
 * checksums, so this is what shows a wrong size, offset, count or track number.
 */
export class Ledger {
  readonly #pass: Pass;
  /** Where the awaited runs start and end. Each list is sorted, which pairs them if none overlap. */
  #starts = new Float64Array(0);
  #ends = new Float64Array(0);
  #next = 0;
  #unclaimed: { count: number; offset: number } | undefined;
  #hasReported = false;

  constructor(pass: Pass) {
    this.#pass = pass;
  }

  /** Awaits these runs. Those that were awaited before must all have come. */
  expect(runs: Iterable<{ offset: number; size: number }>): void {
    if (this.#next < this.#starts.length) this.#misplaced(this.#starts[this.#next]);
    const starts = [], ends = [];
    for (const { offset, size } of runs) {
      if (size === 0) continue;
      starts.push(offset);
      ends.push(offset + size);
    }
    this.#starts = Float64Array.from(starts).sort();
    this.#ends = Float64Array.from(ends).sort();
    this.#next = 0;
  }

  /** Accounts for the body of an `mdat` box. */
  enter(start: number, end: number): void {
    const starts = this.#starts, ends = this.#ends;
    let covered = start;
    for (; starts[this.#next] < end; this.#next++) {
      const at = this.#next, gap = starts[at] - covered;
      // Two tracks may share a chunk.
      if (starts[at] === starts[at - 1] && ends[at] === ends[at - 1]) continue;
      if (gap < 0 || ends[at] > end) this.#misplaced(starts[at]);
      if (covered > start || gap > SPARE_HEADER_BYTES) this.#leave(covered, gap);
      covered = Math.max(covered, ends[at]);
    }
    this.#leave(covered, end - covered);
  }

  /** Judges a file that has ended at `size`. */
  finish(size: number): void {
    if (this.#starts[this.#next] >= size) {
      this.#pass.onDamage(cutOff(size, "before samples that its index lists"));
    } else this.expect([]);
    const why = "media data that belongs to no track, so some audio may be lost";
    if (this.#unclaimed) warnIgnored(this.#pass.onWarning, { ...this.#unclaimed, why });
  }

  #leave(offset: number, count: number): void {
    if (count > 0) (this.#unclaimed ??= { count: 0, offset }).count += count;
  }

  #misplaced(offset: number): void {
    if (this.#hasReported) return;
    this.#hasReported = true;
    const message = `The MP4 file is damaged: the samples at byte ${offset} overlap others, ` +
      "or lie outside the media data";
    this.#pass.onDamage(new FlacError("malformed", message, { offset }));
  }
}
