import assert from "node:assert/strict";
import * as fc from "fast-check";
import { AudioMeter, measureAudio } from "../../mod.ts";
import { MONO, pcmOf, random } from "../support/signals.ts";
import { chunked } from "../support/streams.ts";
import { floatFormat, naiveWaveform } from "./signals.ts";

/** Noise whose level wanders, as canonical PCM and as floats. */
function noise(format, length, seed) {
  const next = random(seed), full = 2 ** (format.bitsPerSample - 1);
  const channels = Array.from(
    { length: format.channels },
    () =>
      Array.from(
        { length },
        (_, i) => Math.floor((2 * next() - 1) * full * Math.sin(i / 777) ** 2),
      ),
  );
  const floats = channels.map((values) => values.map((value) => value / full));
  return { pcm: pcmOf(format, length, (i, channel) => channels[channel][i]), floats };
}

Deno.test("A waveform equals the naive one, however the input is cut", async () => {
  const property = fc.asyncProperty(
    fc.record({
      channels: fc.integer({ min: 1, max: 8 }),
      // Sums of eight such samples are exact in floats.
      bitsPerSample: fc.constantFrom(8, 12, 16, 20),
      length: fc.oneof(fc.nat(40), fc.nat(30000)),
      size: fc.oneof(fc.integer({ min: 50, max: 999 }), fc.integer({ min: 1000, max: 1 << 20 })),
      spacing: fc.oneof(
        fc.record({
          samplesPerPoint: fc.oneof(
            fc.integer({ min: 1, max: 20 }),
            fc.integer({ min: 1, max: 40000 }),
          ),
        }),
        fc.record({ points: fc.integer({ min: 1, max: 100 }) }),
      ),
      bits: fc.constantFrom(8, 16),
      splitChannels: fc.boolean(),
    }),
    async ({ channels, bitsPerSample, length, size, spacing, ...style }) => {
      const format = { sampleRate: 8000, channels, bitsPerSample };
      const { pcm, floats } = noise(format, length, size);
      const options = { format, waveform: { ...spacing, ...style } };
      const result = await measureAudio(chunked(pcm, size), options);
      const samplesPerPoint = spacing.samplesPerPoint ?? result.waveform.samples_per_pixel;
      assert.deepEqual(result.waveform, {
        version: 2,
        channels: style.splitChannels ? channels : 1,
        sample_rate: 8000,
        samples_per_pixel: samplesPerPoint,
        bits: style.bits,
        length: Math.ceil(length / samplesPerPoint),
        data: naiveWaveform(floats, { samplesPerPoint, ...style }),
      });
      assert.ok(result.waveform.length <= (spacing.points ?? Infinity));
      // The other figures do not differ by a bit either.
      assert.deepEqual(result, await measureAudio(pcm, options));
    },
  );
  await fc.assert(property, { seed: 25, numRuns: 120 });
});

Deno.test("A waveform by points has nearly that many, at every length that it passes", () => {
  const meter = new AudioMeter({ truePeak: false, waveform: { points: 200 } });
  const samples = new Uint8Array(2 * 77777);
  for (let i = 1; i <= 100; i++) {
    meter.add({ format: MONO, samples });
    const { length, samples_per_pixel } = meter.result.waveform;
    assert.ok(length <= 200 && length >= 200 * 63 / 64, `${length}`);
    assert.equal(length, Math.ceil(i * 77777 / samples_per_pixel));
  }
});

Deno.test("A waveform is one channel of 8 bits by default, and clips floats at full scale", async () => {
  const channels = [Float32Array.of(-9, 9, 0.5, 0.25, 1), Float32Array.of(-9, 9, 0, -0.75, 0)];
  const options = { format: floatFormat(2), waveform: { samplesPerPoint: 2 } };
  const { waveform } = await measureAudio(channels, options);
  assert.deepEqual([waveform.channels, waveform.bits], [1, 8]);
  assert.deepEqual(waveform.data, [-128, 127, -32, 32, 64, 64]);
});

Deno.test("A waveform that grows with the audio is held to maxDecodedBytes", async () => {
  const measure = (waveform) =>
    measureAudio(new Int16Array(1000), {
      format: MONO,
      waveform,
      limits: { maxDecodedBytes: 8000 },
    });
  await assert.rejects(measure({ samplesPerPoint: 1 }), { code: "limit_exceeded" });
  assert.equal((await measure({ samplesPerPoint: 2 })).waveform.length, 500);
});

Deno.test("Bad waveform options are refused by name", () => {
  for (
    const [waveform, message] of [
      [{}, /just one of samplesPerPoint and points/],
      [{ points: 8, samplesPerPoint: 8 }, /just one of/],
      [{ points: 0 }, /waveform\.points/],
      [{ samplesPerPoint: 1.5 }, /waveform\.samplesPerPoint/],
      [{ points: 8, bits: 24 }, /waveform\.bits/],
      [true, /waveform must be an object/],
    ]
  ) assert.throws(() => new AudioMeter({ waveform }), message);
});
