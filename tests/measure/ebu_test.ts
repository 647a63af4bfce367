/** The cases of EBU Tech 3341 and 3342 that are not recordings, each within its own tolerance. */
import assert from "node:assert/strict";
import { AudioMeter, measureAudio } from "../../mod.ts";
import { assertNear, floatFormat, SILENT, tone } from "./signals.ts";

const STEREO = floatFormat(2);
const inStereo = (samples, options = {}) =>
  measureAudio([samples, samples], { format: STEREO, truePeak: false, ...options });
const repeated = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();

/** What a live display would show after each 10 ms. */
function readings(stretches, name: "momentary" | "shortTerm") {
  const samples = tone(stretches), meter = new AudioMeter({ truePeak: false }), shown = [];
  for (let at = 0; at < samples.length; at += 480) {
    const part = samples.subarray(at, at + 480);
    meter.add({ format: STEREO, samples: [part, part] });
    shown.push(meter[name]);
  }
  return shown;
}

Deno.test("Tech 3341, 1 and 2: a steady tone reads its level on all three scales", async () => {
  for (const level of [-23, -33]) {
    assertNear((await inStereo(tone([[20, level]]))).loudness, level, 0.1);
    for (const shown of readings([[20, level]], "momentary").slice(39)) {
      assertNear(shown, level, 0.1);
    }
    for (const shown of readings([[20, level]], "shortTerm").slice(299)) {
      assertNear(shown, level, 0.1);
    }
  }
});

Deno.test("Tech 3341, 3 to 5: the gates leave out what is quiet, and no more", async () => {
  for (
    const stretches of [
      [[10, -36], [60, -23], [10, -36]],
      [[10, -72], [10, -36], [60, -23], [10, -36], [10, -72]],
      [[20, -26], [20.1, -20], [20, -26]],
    ]
  ) assertNear((await inStereo(tone(stretches))).loudness, -23, 0.1, `${stretches}`);
});

Deno.test("Tech 3341, 6: five channels are weighted, and a sixth for the bass is not heard", async () => {
  for (const levels of [[-28, -28, -24, -30, -30], [-28, -28, -24, 0, -30, -30]]) {
    const channels = levels.map((level) => tone([[20, level]]));
    const { loudness } = await measureAudio(channels, { format: floatFormat(levels.length) });
    assertNear(loudness, -23, 0.1);
  }
});

Deno.test("Tech 3341, 9 and 12: a pattern as long as the window reads steadily", () => {
  const slow = readings(repeated(5, () => [[1.34, -20], [1.66, -30]]), "shortTerm").slice(299);
  const quick = readings(repeated(25, () => [[0.18, -20], [0.22, -30]]), "momentary").slice(99);
  for (const shown of [...slow, ...quick]) assertNear(shown, -23, 0.1);
});

const WINDOWS = [["shortTerm", 3, 0.15], ["momentary", 0.4, 0.02]] as const;

Deno.test("Tech 3341, 10 and 13: a tone as long as the window is caught wherever it starts", () => {
  for (const [name, length, shift] of WINDOWS) {
    for (let i = 0; i < 20; i++) {
      const shown = readings([[i * shift, SILENT], [length, -23], [1, SILENT]], name);
      assertNear(Math.max(...shown), -23, 0.1, `${name} ${i}`);
    }
  }
});

Deno.test("Tech 3341, 11 and 14: the greatest reading follows tones that rise", () => {
  for (const [name, length, shift] of WINDOWS) {
    const tones = (i) => [[i * shift, SILENT], [length, i - 38], [length - i * shift, SILENT]];
    const shown = readings(repeated(20, tones), name);
    for (let i = 0; i < 20; i++) {
      const soFar = shown.slice(0, (i + 1) * shown.length / 20);
      assertNear(Math.max(...soFar), i - 38, 0.1, `${name} ${i}`);
    }
  }
});

/** Tapers both ends over `length` samples. */
const faded = (samples, length) =>
  samples.map((value, i) => value * Math.min(1, i / length, (samples.length - 1 - i) / length));

async function assertTruePeak(samples, expected, sampleRate = 48000) {
  const { truePeak } = await inStereo(samples, {
    format: floatFormat(2, sampleRate),
    truePeak: true,
  });
  assert.ok(
    truePeak >= expected - 0.4 && truePeak <= expected + 0.2,
    `${truePeak} for ${expected}`,
  );
}

Deno.test("Tech 3341, 15 to 19: a sine is read at its crest, wherever the samples fall", async () => {
  for (const sampleRate of [8000, 44100, 48000, 96000, 192000]) {
    for (
      const [period, peak, degrees, expected] of [
        [4, 0.5, 0, -6],
        [4, 0.5, 45, -6],
        [6, 0.5, 60, -6],
        [8, 0.5, 67.5, -6],
        [4, 1.41, 45, 3],
      ]
    ) {
      const sine = new Float32Array(sampleRate / 10)
        .map((_, i) => peak * Math.sin(2 * Math.PI * (i / period + degrees / 360)));
      await assertTruePeak(faded(sine, sampleRate / 100), expected, sampleRate);
    }
  }
});

Deno.test("Tech 3341, 20 to 23: one loud period is found at each offset from the samples", async () => {
  // At four times the rate, a sixth of it has a period of 24 samples, and a quarter one of 16.
  const periods = (count, length, peak) =>
    Array.from({ length: count * length }, (_, i) => peak * Math.sin(2 * Math.PI * i / length));
  const fast = faded(
    [...periods(200, 24, 0.5), ...periods(1, 16, 1), ...periods(200, 24, 0.5)],
    1920,
  );
  const reach = 256;
  const lowPassed = (at) => {
    let sum = fast[at] / 4;
    for (let k = 1; k < reach; k++) {
      const tap = Math.sin(Math.PI * k / 4) / (Math.PI * k) *
        Math.cos(Math.PI * k / reach / 2) ** 2;
      sum += tap * ((fast[at - k] ?? 0) + (fast[at + k] ?? 0));
    }
    return sum;
  };
  for (const offset of [0, 1, 2, 3]) {
    await assertTruePeak(
      new Float32Array(fast.length / 4).map((_, i) => lowPassed(4 * i + offset)),
      0,
    );
  }
});

Deno.test("Tech 3342, 1 to 4: the range spans the levels that pass its gate", async () => {
  for (
    const [levels, expected] of [
      [[-20, -30], 10],
      [[-20, -15], 5],
      [[-40, -20], 20],
      [[-50, -35, -20, -35, -50], 15],
    ]
  ) {
    const { loudnessRange } = await inStereo(tone(levels.map((level) => [20, level])));
    // The paper allows 1 LU.
    assertNear(loudnessRange, expected, 0.05);
  }
});
