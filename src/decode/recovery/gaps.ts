import type { WarningHandler } from "../../format/warning.ts";
import { SearchBudget } from "./frame_search.ts";

/** A stretch of damage that recovery mode passed over. */
export interface Gap {
  /** Where it starts in the input. */
  offset: number;
  /** The bytes that were passed over: 0 if whole frames are simply absent. */
  byteLength: number;
  /** Where it starts in the audio. */
  firstSample: number;
  /** The samples of silence that stand in for it: 0 for junk or repeated frames. */
  sampleCount: number;
}

/** Where some damage ends, and what the frame numbers on either side say was lost. */
interface GapEnd {
  offset: number;
  sample: number;
  missing: number;
  /** The most samples that the damaged bytes could have held. */
  capacity: number;
}

/** About a minute and a half of CD audio. */
const FIRST_ALLOWANCE = 1 << 22;
const MAX_LISTED_GAPS = 10_000;

/** The account of damage in one input, through all of its links. */
export class GapAccount {
  /** The first gaps: an endless broadcast must not fill memory with them. */
  readonly #gaps: Gap[];
  readonly budget: SearchBudget = new SearchBudget();
  /** Whether the latest link has had its last Ogg page, so that no header can resume it. */
  hasLinkEnded = false;
  readonly #onWarning: WarningHandler | undefined;
  #damagedAt: number | undefined;
  /**
   * The silence that may yet be given for frames that left no bytes behind. Only real audio adds to
   * it, so a forged frame number cannot ask for terabytes.
   */
  #allowance = FIRST_ALLOWANCE;

  constructor(gaps: Gap[], onWarning: WarningHandler | undefined) {
    this.#gaps = gaps;
    this.#onWarning = onWarning;
  }

  /** Whether a gap is open. */
  get damaged(): boolean {
    return this.#damagedAt !== undefined;
  }

  /** Opens a gap, unless one is open. */
  damagedAt(offset: number): void {
    this.#damagedAt ??= offset;
  }

  /** The size of the open gap, if it were to end at `offset`. */
  damagedBytes(offset: number): number {
    return Math.max(0, offset - (this.#damagedAt ?? offset));
  }

  saved(samples: number): void {
    this.#allowance += samples;
  }

  /** Reports the open gap. Returns the samples of silence to fill it with. */
  close({ offset, sample, missing, capacity }: GapEnd): number {
    const samples = missing > 0 && missing <= capacity + this.#allowance ? missing : 0;
    this.#allowance -= Math.max(0, samples - capacity);
    const byteLength = this.damagedBytes(offset);
    const gap = {
      offset: offset - byteLength,
      byteLength,
      firstSample: sample,
      sampleCount: samples,
    };
    this.#damagedAt = undefined;
    if (this.#gaps.length < MAX_LISTED_GAPS) this.#gaps.push(gap);

    const message = `Damage at byte ${gap.offset}, sample ${sample}: passed over ${byteLength} ` +
      (samples < missing
        ? `bytes, and left out ${missing} missing samples as too many to believe`
        : `bytes, and put in ${samples} samples of silence`);
    this.#onWarning?.({ code: "damage", message });
    return samples;
  }
}
