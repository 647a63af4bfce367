import { integerIn } from "../format/arguments.ts";
import type { AudioFormat } from "../format/audio_format.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";

/** What is known of some audio once its header has been read. */
export interface AudioInfo extends AudioFormat {
  /** Samples in each channel, or 0 if that is unknown. */
  totalSamples: number;
  /** The blocks that the input brings along, without STREAMINFO. */
  metadata: MetadataBlock[];
}

/** A sample, or a function that picks one. */
type Bound = number | ((input: AudioInfo) => number);

/** Which samples of an input are wanted. */
export class SampleRange {
  readonly start: number;
  /** The sample to stop before, which may lie past the end of the audio. */
  readonly end: number;
  /** The length of the whole input, or 0 if that is unknown. */
  readonly declared: number;
  /** The samples in the range, or 0 if that is unknown. */
  readonly length: number;
  /** Whether some of the input may be left out. */
  readonly isPartial: boolean;

  constructor(
    { format, totalSamples, mayGoOn, metadata }: AudioDescription,
    { start = 0, end = Number.MAX_SAFE_INTEGER }: { start?: Bound; end?: Bound },
  ) {
    const declared = this.declared = mayGoOn ? 0 : totalSamples;
    const input = { ...format, totalSamples: declared, metadata: [...metadata] };
    this.start = typeof start === "function" ? start(input) : start;
    this.end = typeof end === "function" ? end(input) : end;
    integerIn(0)(this.start, "start");
    integerIn(this.start)(this.end, "end");
    const reach = this.end <= totalSamples ? this.end : declared;
    this.length = Math.max(0, reach - this.start);
    this.isPartial = this.start > 0 || this.end < (declared || Number.MAX_SAFE_INTEGER);
  }

  /** How many of the input's first `count` samples are in the range. */
  within(count: number): number {
    return Math.max(0, Math.min(count, this.end) - this.start);
  }
}
