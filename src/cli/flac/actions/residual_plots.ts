import type { InspectedFrame } from "../../../inspect/inspected_frame.ts";
import { syncFs } from "../../../fs/builtins.ts";
import { CommandError } from "../../shared/flags.ts";
import type { Job } from "../job.ts";
import { idOf } from "../output/proof.ts";

/** Writes a gnuplot script for each predicted subframe, and one for them all. */
export class ResidualPlots {
  readonly #job: Job;
  readonly #all = new Histogram();

  constructor(job: Job) {
    this.#job = job;
  }

  add({ subframes }: InspectedFrame, number: number): void {
    for (const [channel, { type, residual = [] }] of subframes.entries()) {
      if (type === "verbatim") continue;
      const histogram = new Histogram();
      for (const value of residual) histogram.add(value);
      for (const [value, count] of histogram.counts) this.#all.add(value, count);
      this.#save(`f${String(number).padStart(6, "0")}.s${channel}.gp`, histogram);
    }
  }

  finish(): void {
    this.#save("all", this.#all);
  }

  /** In one call and without a sync: there are thousands, and they can be made again. */
  #save(path: string, histogram: Histogram): void {
    if (histogram.counts.size === 0) return;
    const old = syncFs.statSync(path, { throwIfNoEntry: false });
    if (old && this.#job.session.inputFiles.has(idOf(old))) {
      throw new CommandError(`The plot ${path} would replace an input`);
    }
    if (old && !this.#job.settings.force) {
      throw new CommandError(`${path} exists already: use -f to replace it`);
    }
    syncFs.writeFileSync(path, histogram.toScript());
  }
}

/** The multiples of the standard deviation that a plot marks. */
const DEVIATIONS = [1, 2, 3, 4, 5, 6];
const MARK_HEIGHTS = [0.8, 0.7, 0.6, 0.5, 0.4, 0.3];

/** How often each residual occurs, in the order in which they first did. */
class Histogram {
  readonly counts: Map<number, number> = new Map();
  #total = 0;
  #sum = 0;
  #sumOfSquares = 0;
  #peak = 0;

  add(value: number, times: number = 1): void {
    const count = (this.counts.get(value) ?? 0) + times;
    this.counts.set(value, count);
    this.#peak = Math.max(this.#peak, count);
    this.#total += times;
    this.#sum += value * times;
    this.#sumOfSquares += value * times * value;
  }

  /** The gnuplot script that `flac` writes. It holds numbers only, and no name of the user's. */
  toScript(): string {
    const [total, sum, peak] = [this.#total, this.#sum, this.#peak];
    const mean = sum / total;
    const deviation = Math.sqrt(Math.max(0, this.#sumOfSquares - sum * sum / total) / total);
    const point = (x: number, y: number): string => `${sixDecimals(x)} ${sixDecimals(y)}\n`;
    const plots = [
      ["'PDF'", Array.from(this.counts, ([value, count]) => `${value} ${count}\n`).join("")],
      ["'mean' with impulses", point(mean, peak)],
      ...DEVIATIONS.map((n, index) => [
        `'${n}-stddev' with histeps`,
        [-n, n].map((k) => point(mean + k * deviation, peak * MARK_HEIGHTS[index])).join(""),
      ]),
    ];
    return `plot ${plots.map(([title]) => `'-' title ${title}`).join(", ")}\n` +
      `${plots.map(([, data]) => `${data}e\n`).join("")}pause -1 'waiting...'\n`;
  }
}

/** C rounds a tie to even, and `toFixed` does not. Only odd multiples of 1/128 are ties here. */
function sixDecimals(value: number): string {
  const isTie = Math.abs(value * 128 % 2) === 1;
  return (isTie ? 2 * Math.round(value * 5e5) / 1e6 : value).toFixed(6);
}
