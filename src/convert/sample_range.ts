import { integerIn } from "../format/arguments.ts";
import { MAX_TOTAL_SAMPLES } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { AudioInfo, EncodeOptions } from "../encode/options/encode_options.ts";

/** Which samples of the input are encoded, and the rules for a count that is not as announced. */
export class SampleRange {
  /** The first sample of the input to encode. */
  readonly start: number;
  /** The total to announce, or 0. */
  readonly total: number;
  /** Whether some of the input may be left out. */
  readonly trimmed: boolean;
  readonly #options: EncodeOptions;
  readonly #declared: number;
  readonly #end: number;
  #position = 0;

  constructor(input: AudioInfo, options: EncodeOptions) {
    const { start = 0, end = Number.MAX_SAFE_INTEGER, totalSamples } = options;
    const declared = this.#declared = input.totalSamples;
    this.#options = options;
    this.start = typeof start === "function" ? start(input) : start;
    this.#end = typeof end === "function" ? end(input) : end;
    integerIn(0)(this.start, "start");
    integerIn(this.start)(this.#end, "end");
    if (declared) this.#checkStart(declared);

    const total = totalSamples ?? (declared && Math.min(this.#end, declared) - this.start);
    this.total = total <= MAX_TOTAL_SAMPLES ? total : 0;
    this.trimmed = this.start > 0 || this.#end < (declared || Number.MAX_SAFE_INTEGER);
  }

  /** Whether the rest of the input is of no use. */
  get done(): boolean {
    // An input that is wanted whole is read to its end, where its MD5 is checked.
    return this.#position >= this.#end + Number(this.#end === this.#declared);
  }

  /** The samples taken so far. */
  get #count(): number {
    return Math.max(0, Math.min(this.#position, this.#end) - this.start);
  }

  /** Passes the next `length` samples of the input, and tells which of them to encode. */
  take(length: number): { from: number; to: number } {
    const within = (sample: number): number => Math.min(Math.max(0, sample), length);
    const from = within(this.start - this.#position);
    const to = within(this.#end - this.#position);
    this.#position += length;
    return { from, to };
  }

  /** Throws if the audio cannot go on to `count` samples. `offset` is the place in the input. */
  admit(count: number, offset: number): void {
    const { totalSamples: expected, patchable } = this.#options;
    if (expected !== undefined && count > expected) throw unexpected("more", { expected, offset });
    if (!patchable && this.total && count > this.total) {
      throw unpatchable(`The audio goes on past the ${this.#declared} samples`, offset);
    }
  }

  /** Judges the length of the audio, which has ended at byte `offset`. */
  finish(offset: number): void {
    const { totalSamples: expected, patchable, allowTruncated, onWarning } = this.#options;
    const [count, declared, found] = [this.#count, this.#declared, this.#position];
    this.#checkStart(found);
    this.admit(count, offset);
    if (expected !== undefined) {
      if (count !== expected) throw unexpected(count, { expected, offset });
    } else if (found < Math.min(declared, this.#end)) {
      const fact = `The input is truncated: it holds ${found} of the ${declared} samples`;
      if (!patchable) throw unpatchable(fact, offset);
      const message = `${fact} that its header declares`;
      if (allowTruncated) return onWarning?.({ code: "length_mismatch", message });
      throw new FlacError(
        "length_mismatch",
        `${message}, and ends at byte ${offset}: set allowTruncated to keep what there is`,
        { offset, option: "allowTruncated" },
      );
    } else if (declared && Math.min(found, this.#end) > declared) {
      const message = `The audio goes on past the ${declared} samples that its header declares, ` +
        `as when files are joined: encoded ${count}`;
      onWarning?.({ code: "length_mismatch", message });
    }
  }

  #checkStart(length: number): void {
    if (this.start <= length) return;
    throw new FlacError(
      "length_mismatch",
      `The input has ${length} samples, and start is ${this.start}: make it smaller`,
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
