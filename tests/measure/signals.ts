/** Signals to measure, and the plainest possible ways to measure them. */
import assert from "node:assert/strict";

export const decibels = (magnitude: number) => 20 * Math.log10(magnitude);

export function assertNear(actual: number, expected: number, tolerance: number, what = "") {
  const message = `${what}: ${actual} is not within ${tolerance} of ${expected}`;
  assert.ok(actual === expected || Math.abs(actual - expected) <= tolerance, message);
}

/** Engines may differ in the last bit of a logarithm or a tangent, but in no more. */
export function assertSameFigures({ waveform, ...figures }, expected) {
  assert.deepEqual(waveform, expected.waveform);
  for (const name of ["loudness", "loudnessRange", "truePeak", "samplePeak"]) {
    assertNear(figures[name], expected[name], 1e-9, name);
  }
}

export const SILENT = -Infinity;

/** A sine of 1 kHz, in stretches of so many seconds at so many dBFS. */
export function tone(stretches: [seconds: number, level: number][], sampleRate = 48000) {
  const lengths = stretches.map(([seconds]) => Math.round(seconds * sampleRate));
  const samples = new Float32Array(lengths.reduce((sum, length) => sum + length));
  let at = 0;
  stretches.forEach(([, level], index) => {
    const peak = 10 ** (level / 20), step = 2 * Math.PI * 1000 / sampleRate;
    for (const end = at + lengths[index]; at < end; at++) samples[at] = peak * Math.sin(at * step);
  });
  return samples;
}

export function floatFormat(channels: number, sampleRate = 48000) {
  return { sampleRate, channels, bitsPerSample: 32, encoding: "float" } as const;
}

/** What a waveform's `data` must be, for channels of floats. */
export function naiveWaveform(
  channels: ArrayLike<number>[],
  { samplesPerPoint, bits = 8, splitChannels = false },
) {
  const all = channels.map((channel) => Array.from(channel));
  const mean = all[0].map((_, i) => all.reduce((sum, values) => sum + values[i], 0) / all.length);
  const whole = (value: number) => {
    const sixteen = Math.max(-32768, Math.min(32767, Math.trunc(32768 * value)));
    return Math.trunc(sixteen / 2 ** (16 - bits)) + 0;
  };
  const data = [];
  for (let at = 0; at < mean.length; at += samplesPerPoint) {
    for (const values of splitChannels ? all : [mean]) {
      const stretch = values.slice(at, at + samplesPerPoint).sort((a, b) => a - b);
      data.push(whole(stretch[0]), whole(stretch.at(-1)));
    }
  }
  return data;
}
