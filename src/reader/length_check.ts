import type { SampleRange } from "../convert/sample_range.ts";
import { MAX_TOTAL_SAMPLES } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { ReaderOptions } from "./read_options.ts";

/** The rules for audio that is not as long as its header declares, or as the caller expects. */
export class LengthCheck {
  /** The length of the range that is announced, or 0. */
  readonly total: number;
  readonly #range: SampleRange;
  readonly #options: ReaderOptions;

  constructor(range: SampleRange, options: ReaderOptions) {
    this.#range = range;
    this.#options = options;
    if (range.declared) this.#checkStart(range.declared);
    const total = options.totalSamples ?? range.length;
    this.total = total <= MAX_TOTAL_SAMPLES ? total : 0;
  }

  /** Throws if the input cannot go on to `found` samples, which end at byte `offset`. */
  admit(found: number, offset: number): void {
    const { totalSamples: expected, patchable } = this.#options, count = this.#range.within(found);
    if (expected !== undefined && count > expected) throw unexpected("more", { expected, offset });
    if (!patchable && this.total && count > this.total) {
      throw unpatchable(`The audio goes on past the ${this.#range.declared} samples`, offset);
    }
  }

  /** Judges an input that has ended at byte `offset`, after `found` samples. */
  finish(found: number, offset: number): void {
    const { totalSamples: expected, patchable, allowTruncated, onWarning } = this.#options;
    const { declared, end } = this.#range, count = this.#range.within(found);
    this.#checkStart(found);
    this.admit(found, offset);
    if (expected !== undefined) {
      if (count !== expected) throw unexpected(count, { expected, offset });
    } else if (found < Math.min(declared, end)) {
      const fact = `The input is truncated: it holds ${found} of the ${declared} samples`;
      if (!patchable) throw unpatchable(fact, offset);
      const message = `${fact} that its header declares`;
      if (allowTruncated) return onWarning?.({ code: "length_mismatch", message });
      throw new FlacError(
        "length_mismatch",
        `${message}, and ends at byte ${offset}: set allowTruncated to keep what there is`,
        { offset, option: "allowTruncated" },
      );
    } else if (declared && Math.min(found, end) > declared) {
      const message = `The audio goes on past the ${declared} samples that its header declares, ` +
        `as when files are joined: encoded ${count}`;
      onWarning?.({ code: "length_mismatch", message });
    }
  }

  #checkStart(length: number): void {
    const { start } = this.#range;
    if (start <= length) return;
    throw new FlacError(
      "length_mismatch",
      `The input has ${length} samples, and start is ${start}: make it smaller`,
      { option: "start" },
    );
  }
}

/** The error for a total that was sent, is wrong, and cannot be taken back. */
export function unpatchable(fact: string, offset: number): FlacError {
  return new FlacError(
    "length_mismatch",
    `${fact} that its header declares, at byte ${offset}, and this output cannot be patched: ` +
      "set ignoreDeclaredLength to encode whatever arrives",
    { offset, option: "ignoreDeclaredLength" },
  );
}

function unexpected(
  count: number | "more",
  { expected, offset }: { expected: number; offset: number },
): FlacError {
  return new FlacError(
    "length_mismatch",
    `Expected ${expected} samples and found ${count} by byte ${offset}: ` +
      "check the input, or correct totalSamples",
    { offset, option: "totalSamples" },
  );
}
