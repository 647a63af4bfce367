/**
 * Gated loudness and loudness range, from the powers of overlapping windows. They are kept in a
 * histogram, so that memory does not grow with the length of the audio.
 */

/**
 * For each step of loudness that occurs, how many windows had it and their powers added up. So means
 * are exact, and only a gate or a percentile is rounded to a step. It can cross threads.
 */
export type Histogram = Map<number, Bin>;

interface Bin {
  count: number;
  sum: number;
}

const STEPS_A_UNIT = 100;
/** In LUFS. Quieter windows count for nothing. */
const ABSOLUTE_GATE = -70;

/** The loudness, in LUFS, of a mean square that is K-weighted and summed over the channels. */
export function loudnessOf(power: number): number {
  return 10 * Math.log10(power) - 0.691;
}

export function addWindow(histogram: Histogram, power: number): void {
  const loudness = loudnessOf(power);
  if (loudness <= ABSOLUTE_GATE) return;
  addBin(histogram, [Math.round(loudness * STEPS_A_UNIT), { count: 1, sum: power }]);
}

/** The windows of several recordings taken together. */
export function merged(histograms: readonly Histogram[]): Histogram {
  const all: Histogram = new Map();
  for (const histogram of histograms) for (const entry of histogram) addBin(all, entry);
  return all;
}

function addBin(histogram: Histogram, [step, bin]: [number, Bin]): void {
  const { count = 0, sum = 0 } = histogram.get(step) ?? {};
  histogram.set(step, { count: count + bin.count, sum: sum + bin.sum });
}

function countOf(bins: readonly Bin[]): number {
  return bins.reduce((total, { count }) => total + count, 0);
}

function meanLoudness(bins: readonly Bin[]): number {
  return loudnessOf(bins.reduce((total, { sum }) => total + sum, 0) / (countOf(bins) || 1));
}

/** The bins that are less than `gate` below the mean of all. */
function gated(histogram: Histogram, gate: number): Bin[] {
  const bins = [...histogram.values()], least = meanLoudness(bins) - gate;
  return bins.filter(({ count, sum }) => loudnessOf(sum / count) > least);
}

/** By ITU-R BS.1770, from windows of 400 ms. */
export function integratedLoudness(histogram: Histogram): number {
  return meanLoudness(gated(histogram, 10));
}

/** By EBU Tech 3342, from windows of 3 s: from the 10th percentile to the 95th. */
export function loudnessRange(histogram: Histogram): number {
  const bins = gated(histogram, 20).sort((a, b) => a.sum / a.count - b.sum / b.count);
  if (bins.length === 0) return 0;
  const percentile = (part: number): number => {
    let below = Math.round((countOf(bins) - 1) * part);
    return meanLoudness([bins.find(({ count }) => (below -= count) < 0)!]);
  };
  return percentile(0.95) - percentile(0.1);
}
