import assert from "node:assert/strict";
import { ReplayGainAnalyzer, replayGainTags } from "../../mod.ts";
import { random } from "../support/signals.ts";

function noise(length: number, peak: number) {
  const next = random(1);
  return Int32Array.from({ length }, () => Math.round(peak * (2 * next() - 1)));
}

function measure(
  samples: Int32Array,
  { sampleRate = 44100, bitsPerSample = 16, size = Infinity } = {},
) {
  const analyzer = new ReplayGainAnalyzer();
  const format = { sampleRate, channels: 1, bitsPerSample };
  for (let at = 0; at < samples.length; at += size) {
    analyzer.add({ format, samples: [samples.subarray(at, at + size)] });
  }
  return analyzer.endTrack();
}

Deno.test("a tenth of the amplitude takes 20 dB more gain, and depth makes no difference", () => {
  const loud = measure(noise(50_000, 20_000));
  assert.ok(Math.abs(measure(noise(50_000, 2000)).gain - loud.gain - 20) < 0.015);
  assert.deepEqual(measure(noise(50_000, 20_000).map((x) => x << 16), { bitsPerSample: 32 }), loud);
});

Deno.test("ReplayGain does not depend on how the audio is cut", () => {
  const samples = noise(60_000, 9000);
  for (const size of [1, 7, 4097]) {
    assert.deepEqual(
      measure(samples, { sampleRate: 192000, size }),
      measure(samples, { sampleRate: 192000 }),
    );
  }
});

Deno.test("silence, full scale and too little audio have the results that metaflac gives", () => {
  assert.deepEqual(measure(new Int32Array(3000)), { gain: 64.82, peak: 0 });
  assert.deepEqual(measure(Int32Array.of(-(2 ** 31)), { bitsPerSample: 32 }), {
    gain: -24601,
    peak: 1,
  });
});

Deno.test("an album is as loud as its loud parts, and each track stands alone", () => {
  const analyzer = new ReplayGainAnalyzer();
  const format = { sampleRate: 44100, channels: 1, bitsPerSample: 16 };
  const [loud, quiet] = [20_000, 100].map((peak) => {
    analyzer.add({ format, samples: [noise(22050, peak)] });
    return analyzer.endTrack();
  });
  assert.deepEqual(quiet, measure(noise(22050, 100)));
  assert.deepEqual(analyzer.album, loud);
});

Deno.test("ReplayGainAnalyzer refuses formats that ReplayGain does not define", () => {
  assert.throws(() => measure(new Int32Array(1), { sampleRate: 44000 }), { code: "unsupported" });
  const format = { sampleRate: 44100, channels: 3, bitsPerSample: 16 };
  const channels = [0, 1, 2].map(() => new Int32Array(1));
  assert.throws(() => new ReplayGainAnalyzer().add({ format, samples: channels }), /3 channels/);
  assert.throws(() => new ReplayGainAnalyzer().add({ format, samples: [] }), TypeError);
});

Deno.test("replayGainTags writes numbers as C does, with ties to even", () => {
  assert.deepEqual(
    replayGainTags({ track: { gain: 0, peak: 1 / 512 }, album: { gain: -6.5, peak: 3 / 512 } }),
    {
      REPLAYGAIN_REFERENCE_LOUDNESS: "89.0 dB",
      REPLAYGAIN_TRACK_GAIN: "+0.00 dB",
      REPLAYGAIN_TRACK_PEAK: "0.00195312",
      REPLAYGAIN_ALBUM_GAIN: "-6.50 dB",
      REPLAYGAIN_ALBUM_PEAK: "0.00585938",
    },
  );
});
