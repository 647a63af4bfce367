/** How a range of converted audio relates to the input. It is that range of the converted whole. */
import type { AudioFormat } from "../format/audio_format.ts";
import { reachOf, stepsBetween } from "./resampler.ts";
import { formatAfter, samplesAfter, type TargetFormat } from "./target.ts";

/** The samples from `start` to just before `end`, which may lie past the end of the audio. */
export interface Span {
  start: number;
  end: number;
}

/** The samples that `range` gives. Each end is moved by itself, so ranges that meet still do. */
export function lengthAfter({ start, end }: Span, from: AudioFormat, to: AudioFormat): number {
  return samplesAfter(end, from, to) - samplesAfter(start, from, to);
}

/** The input that must be read to convert `range` of it. A filter reaches past both ends. */
export function inputNeeded(range: Span, from: AudioFormat, to?: TargetFormat): Span {
  const after = formatAfter(from, to), steps = stepsBetween(from.sampleRate, after.sampleRate);
  const reach = (sample: number, side: -1 | 1): number =>
    reachOf(steps, samplesAfter(sample, from, after), side);
  // Where the rate rises, the last sample of the range may reach as far as the one after it.
  const end = range.end === Infinity ? Infinity : reach(range.end, 1) + Math.sign(steps.length);
  return { start: Math.max(0, reach(range.start, -1)), end };
}

/**
 * The range of the input to ask for, to get `output`, which counts converted samples. At another
 * rate that may give more: `skip` samples before those wanted, and a few after them.
 */
export function rangeGiving(
  output: Span,
  from: AudioFormat,
  to?: TargetFormat,
): Span & { skip: number } {
  const after = formatAfter(from, to);
  const before = (sample: number): number => sample * from.sampleRate / after.sampleRate;
  const start = Math.floor(before(output.start)), end = Math.ceil(before(output.end));
  return { start, end, skip: output.start - samplesAfter(start, from, after) };
}
