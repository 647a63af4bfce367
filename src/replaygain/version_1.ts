/** ReplayGain 1.0, as `metaflac` measures it. */
import { sameFormat } from "../format/audio_format.ts";
import { LoudnessMeter, methodFor } from "./loudness_meter.ts";
import type { ReplayGain, TrackMeter, Version } from "./version.ts";

const STEPS_A_DECIBEL = 100;
const LEVEL_STEPS = 120 * STEPS_A_DECIBEL;
/** The level of the pink noise that plays at the reference loudness of 89 dB. */
const REFERENCE_LEVEL = 64.82;
/** The level that counts is the one that a twentieth of the windows reach. */
const LOUDEST_PART = 20;
const TOO_SHORT = -24601;

/** How many windows had each level, and the peak. */
interface Tally {
  windows: Uint32Array;
  peak: number;
}

export const VERSION_1: Version<Tally> = { check: methodFor, createMeter, sumOf, gainOf };

function createMeter(): TrackMeter<Tally> {
  const tally = sumOf([]);
  let meter: LoudnessMeter | undefined;
  return {
    tally,
    add({ format, samples }): void {
      if (!meter || !sameFormat(meter.format, format)) meter = new LoudnessMeter(format);
      for (const level of meter.levels(samples)) {
        tally
          .windows[Math.min(Math.max(Math.floor(level * STEPS_A_DECIBEL), 0), LEVEL_STEPS - 1)]++;
      }
      tally.peak = Math.max(tally.peak, meter.peak);
    },
  };
}

function sumOf(tallies: readonly Tally[]): Tally {
  const sum = { windows: new Uint32Array(LEVEL_STEPS), peak: 0 };
  for (const { windows, peak } of tallies) {
    for (let step = 0; step < LEVEL_STEPS; step++) sum.windows[step] += windows[step];
    sum.peak = Math.max(sum.peak, peak);
  }
  return sum;
}

function gainOf({ windows, peak }: Tally): ReplayGain {
  let wanted = Math.ceil(windows.reduce((sum, count) => sum + count, 0) / LOUDEST_PART);
  if (wanted === 0) return { gain: TOO_SHORT, peak };
  let step = LEVEL_STEPS;
  while (wanted > 0) wanted -= windows[--step];
  return { gain: (Math.round(REFERENCE_LEVEL * STEPS_A_DECIBEL) - step) / STEPS_A_DECIBEL, peak };
}

/** A gain as flac works it out in single precision, which shows in its sixth decimal. */
export function singlePrecisionGain(gain: number): number {
  if (gain === TOO_SHORT) return gain;
  return Math.fround(Math.fround(REFERENCE_LEVEL) - Math.fround(REFERENCE_LEVEL - gain));
}
