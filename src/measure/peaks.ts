import { designFilter } from "../convert/filter.ts";
import { FlacError } from "../format/error.ts";
import { TRUE_PEAK_TAPS } from "../kernel/abi.ts";
import type { Planes } from "./planes.ts";

/** The samples that a window needs from before its last. They go in the room before a plane. */
const HISTORY_BYTES = 4 * (TRUE_PEAK_TAPS - 1);
/** No sum in the kernel overflows a float while samples are below this. */
const LARGEST_SAMPLE = 2 ** 120;

let interpolator: Uint8Array | undefined;

/** Follows the largest magnitude of the samples and, if asked, of the wave that they stand for. */
export class PeakFollower {
  samplePeak = 0;
  /** By ITU-R BS.1770, at four times the rate. It is never below the sample peak. */
  truePeak: number | undefined;
  readonly #histories: Uint8Array[] = [];

  constructor({ truePeak }: { truePeak: boolean }) {
    if (truePeak) this.truePeak = 0;
  }

  /** Throws for a float that is no sample, and then has taken none of the piece. */
  add(piece: Planes): void {
    const { kernel, planes, count } = piece;
    const peak = Math.max(...planes.map((plane) => kernel.call.samplePeak(plane, count)));
    if (!(peak < LARGEST_SAMPLE)) throw badSample(piece);
    this.samplePeak = Math.max(this.samplePeak, peak);
    if (this.truePeak === undefined) return;

    // A slope of this width takes just the taps that the kernel has.
    const table = kernel.put(interpolator ??= designFilter(0.38, 0.62, 4)[0]);
    for (const [channel, plane] of planes.entries()) {
      const history = this.#histories[channel] ??= new Uint8Array(HISTORY_BYTES);
      const start = plane - HISTORY_BYTES, end = plane + 4 * count;
      kernel.bytes.set(history, start);
      this.truePeak = kernel.call.truePeak(start, count, table, Math.max(this.truePeak, peak));
      history.set(kernel.bytes.subarray(end - HISTORY_BYTES, end));
    }
  }
}

function badSample({ kernel, planes, count, sample: first }: Planes): FlacError {
  const channels = planes.map((plane) => new Float32Array(kernel.bytes.buffer, plane, count));
  const isBad = (value: number): boolean => !(Math.abs(value) < LARGEST_SAMPLE);
  const index = channels[0].findIndex((_, i) => channels.some((values) => isBad(values[i])));
  const fault = channels.some((values) => Number.isNaN(values[index]))
    ? "is not a number"
    : "is too large to measure";
  const sample = first + index;
  const message = `Sample ${sample} ${fault}: check the format of the input`;
  return new FlacError("sample_out_of_range", message, { sample });
}
