/** Where a part may end, so that no word is cut in half. */
import { type AudioFormat, sampleStride } from "../format/audio_format.ts";
import { planesOf } from "../measure/planes.ts";

/** The audio that is searched must be held, and a part of any size may hold days of silence. */
const MOST_SEARCHED_BYTES = 16 << 20;

const STEPS_A_SECOND = 100;
/** A moment is 200 ms. The hush before a "p" or "t" inside a word is about half as long. */
const STEPS_A_MOMENT = 20;

/** The first sample of a part of `length` at which it may be cut: that of its last fifth. */
export function earliestCut(length: number, format: AudioFormat): number {
  return length - Math.floor(Math.min(length / 5, MOST_SEARCHED_BYTES / sampleStride(format)));
}

/** The samples of `pcm` that follow the middle of its quietest moment, or of the last of equals. */
export function afterPause(pcm: Uint8Array, format: AudioFormat): number {
  const stride = sampleStride(format), length = pcm.length / stride;
  // Short audio is searched in shorter windows, so that there are several to choose from.
  const step = Math.ceil(Math.min(format.sampleRate / STEPS_A_SECOND, length / STEPS_A_MOMENT / 2));
  const moment: number[] = [];
  let least = Infinity, after = 0;
  for (let taken = step; step > 0 && taken <= length; taken += step) {
    const samples = pcm.subarray((length - taken) * stride, (length - taken + step) * stride);
    if (moment.push(energyOf(samples, format)) < STEPS_A_MOMENT) continue;
    const energy = moment.reduce((sum, each) => sum + each);
    if (energy < least) [least, after] = [energy, taken - step * STEPS_A_MOMENT / 2];
    moment.shift();
  }
  return after;
}

/** The energy of all channels, summed without mixing them, since they might cancel in a mix. */
function energyOf(samples: Uint8Array, format: AudioFormat): number {
  let energy = 0;
  for (const { kernel, planes, count } of planesOf({ format, samples, sample: 0 })) {
    for (const plane of planes) energy += kernel.call.energyOf(plane, count);
  }
  return energy;
}
