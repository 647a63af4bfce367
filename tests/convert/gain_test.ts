/** `to.gain`, and the gain that a `clipped` warning names. */
import assert from "node:assert/strict";
import { decode, encode, getTags, readSamples } from "../../mod.ts";
import { metadataOf } from "../support/encoding.ts";
import { CD, MONO, music, pcmOf, random } from "../support/signals.ts";
import { warningLog } from "../support/warnings.ts";

const FLOATS = { sampleRate: 48000, channels: 1, bitsPerSample: 32, encoding: "float" } as const;
const samplesOf = async (input, options) => (await readSamples(input, options)).samples[0];
const tone = (peak: number) =>
  Float32Array.from({ length: 2000 }, (_, i) => peak * Math.sin(i / 7));

function warningsOf(input, options) {
  const { onWarning, warnings } = warningLog();
  encode(input, { ...options, onWarning, lax: true });
  return warnings;
}

Deno.test("Floats over full scale come out whole with enough negative gain", async () => {
  const floats = tone(30), { onWarning, warnings } = warningLog();
  const options = { format: FLOATS, to: { gain: -40, bitsPerSample: 24 }, onWarning };
  const samples = await samplesOf(floats, options);
  assert.equal(samples.length, floats.length);
  samples.forEach((sample, i) => assert(Math.abs(sample - floats[i] / 100 * 2 ** 23) < 0.6));
  // The resampler does not apply the gain again.
  const slower = await samplesOf(floats, { ...options, to: { ...options.to, sampleRate: 16000 } });
  assert(Math.abs(slower[300] - samples[900]) < 99);
  assert.deepEqual(warnings, []);
});

Deno.test("Integers get their gain before they are rounded, with dither unless that is refused", async () => {
  const pcm = pcmOf(MONO, 20000, (i) => i < 100 ? 0 : 1003), gain = -20;
  const plain = await samplesOf(pcm, { format: MONO, to: { gain, dither: false } });
  assert.deepEqual(new Set(plain), new Set([0, 100]));
  const deeper = await samplesOf(pcm, {
    format: MONO,
    to: { gain, bitsPerSample: 24, dither: false },
  });
  assert.equal(deeper[100], Math.round(100.3 * 256));
  const dithered = await samplesOf(pcm, { format: MONO, to: { gain } });
  assert.deepEqual(new Set(dithered.subarray(0, 100)), new Set([0]));
  assert(Math.abs(dithered.reduce((sum, x) => sum + x) / 19900 - 100.3) < 0.02);
});

Deno.test("The decoders apply a gain too, to any range alike, and a gain of 0 changes nothing", () => {
  const file = encode(music(CD, 5000), { format: CD }), to = { gain: -3 };
  const whole = decode(file, { to, output: "raw" });
  assert.deepEqual(whole, decode(encode(file, { to }), { output: "raw" }));
  assert.notDeepEqual(whole, decode(file, { output: "raw" }));
  assert.deepEqual(decode(file, { to, output: "raw", start: 999 }), whole.subarray(4 * 999));
  assert.deepEqual(decode(file, { to: { gain: 0 } }), decode(file));
  assert.throws(() => decode(file, { to, output: "original" }), /from changed audio/);
});

Deno.test("A gain drops the tags that state the loudness, with a warning", () => {
  const tags = { REPLAYGAIN_TRACK_GAIN: "-1.00 dB", R128_ALBUM_GAIN: "3", TITLE: "Take" };
  const file = encode(music(CD, 500), { format: CD, tags }), { onWarning, codes } = warningLog();
  const names = (gain) =>
    Object.keys(getTags(metadataOf(encode(file, { to: { gain }, onWarning })).metadata));
  assert.deepEqual([names(0), codes()], [Object.keys(tags), []]);
  assert.deepEqual([names(-1), codes()], [["TITLE"], ["metadata_dropped"]]);
});

Deno.test("A bad gain is refused", () => {
  for (const gain of [NaN, Infinity, -201, "3"]) {
    assert.throws(
      () => encode(new Uint8Array(2), { format: MONO, to: { gain } }),
      /to.gain must be/,
    );
  }
});

Deno.test("The one warning of clipping names a gain that avoids it, and little less would not", () => {
  const next = random(25), pick = (...values) => values[Math.floor(next() * values.length)];
  for (let run = 0; run < 200; run++) {
    const isFloat = next() < 0.5, format = isFloat ? FLOATS : { ...MONO, sampleRate: 48000 };
    const peak = isFloat ? pick(1, 1.01, 1.5, 900) : 32767, width = pick(1, 2, 9);
    const wave = Array.from({ length: 400 }, () => peak * pick(1, -1, 2 * next() - 1));
    const input = (isFloat ? Float32Array : Int16Array).from(wave, (_, i) => wave[i - i % width]);
    const to = {
      sampleRate: pick(48000, 48000, 44100, 96000, 8000),
      bitsPerSample: pick(4, 8, 16, 24, 32),
      gain: pick(0.5, 7),
      dither: pick(undefined, true, false),
    };
    const what = JSON.stringify({ isFloat, peak, to });
    const [warning, ...others] = warningsOf(input, { format, to });
    if (!warning && (to.gain < 1 || to.sampleRate === 8000)) continue;
    assert.deepEqual([warning.code, warning.option, others], ["clipped", "to.gain", []], what);
    assert(warning.message.includes(`set to.gain to ${warning.gain} dB`));
    assert.deepEqual(warningsOf(input, { format, to: { ...to, gain: warning.gain } }), [], what);
    if (to.bitsPerSample < 16 || isFloat && to.sampleRate !== 48000) continue;
    const louder = { ...to, gain: warning.gain + 0.11 };
    assert.equal(warningsOf(input, { format, to: louder }).length, 1, what);
  }
});

Deno.test("That gain holds for the floats that resampling raises most", async () => {
  for (const sampleRate of [96000, 32000, 8000]) {
    // Each sample takes the sign with which it counts in one sample of the output.
    const format = { ...MONO, sampleRate: 48000 }, to = { sampleRate, bitsPerSample: 24 };
    const clicks = pcmOf(format, 600 * 600, (i) => i % 601 ? 0 : 30000);
    const heard = await samplesOf(clicks, { format, to }), period = sampleRate / 80;
    const worst = Float32Array.from(
      { length: 600 },
      (_, at) => 50 * Math.sign(heard[(at + 0.5) * period + 1]),
    );
    const [{ gain }] = warningsOf(worst, { format: FLOATS, to });
    assert.deepEqual(warningsOf(worst, { format: FLOATS, to: { ...to, gain } }), []);
    assert.equal(warningsOf(worst, { format: FLOATS, to: { ...to, gain: gain + 3 } }).length, 1);
  }
});

Deno.test("No gain is named for an infinite float", () => {
  const [warning] = warningsOf(Float32Array.of(0, Infinity), { format: FLOATS, floatToBits: 16 });
  assert.match(warning.message, /^Clipped 1 float sample, beyond any gain/);
  assert.equal(warning.gain, undefined);
});
