import assert from "node:assert/strict";
import {
  decode,
  encode,
  replayGainTags,
  replayGainTransform,
  type ReplayGainTransformOptions,
  type Tags,
} from "../../mod.ts";

const FORMAT = { sampleRate: 44100, channels: 1, bitsPerSample: 16 };
const TAGS = replayGainTags({ track: { gain: -20, peak: 0.5 }, album: { gain: 20, peak: 0.5 } });

function played(
  samples: ArrayLike<number>,
  options: ReplayGainTransformOptions,
  tags: Tags = TAGS,
) {
  const flac = encode(Int16Array.from(samples), { format: FORMAT, tags });
  const pcm = decode(flac, { output: "raw", transform: replayGainTransform(options) });
  return Array.from(new Int16Array(pcm.slice().buffer));
}

const PLAIN = { limiter: "none", noiseShaping: "none" } as const;

Deno.test("replayGainTransform applies the preferred gain, or else the other, and the preamp", () => {
  assert.deepEqual(played([100, -26], PLAIN), [1000, -260]);
  assert.deepEqual(played([100, -26], { ...PLAIN, prefer: "track" }), [10, -3]);
  assert.deepEqual(played([100], { ...PLAIN, preamp: -20 }), [100]);
  assert.deepEqual(played([100], PLAIN, replayGainTags({ track: { gain: -20, peak: 1 } })), [10]);
});

Deno.test("replayGainTransform clips, lowers the gain to the peak, or bends the top 6 dB", () => {
  const samples = [1000, 3000, -16384];
  assert.deepEqual(played(samples, PLAIN), [10000, 30000, -32768]);
  assert.deepEqual(played(samples, { ...PLAIN, limiter: "peak" }), [2000, 6000, -32768]);
  const bent = Math.round(16384 * (1 + Math.tanh((30000 - 16384) / 16384)));
  assert.deepEqual(played(samples, { noiseShaping: "none" }), [10000, bent, -32768]);
  assert.deepEqual(played([0, 1, -1], { ...PLAIN, preamp: 1e9 }), [0, 32767, -32768]);
});

Deno.test("replayGainTransform warns once of missing or bad tags, and changes nothing", () => {
  const samples = Array.from({ length: 10000 }, (_, i) => i);
  for (const tags of [{}, { REPLAYGAIN_TRACK_GAIN: "loud", REPLAYGAIN_TRACK_PEAK: "1" }]) {
    const codes: string[] = [];
    assert.deepEqual(played(samples, { onWarning: ({ code }) => codes.push(code) }, tags), samples);
    assert.deepEqual(codes, ["metadata_dropped"]);
  }
});

/** The mean power of `noise` around a frequency, in decibels. */
function levelAt(noise: number[], hertz: number) {
  const size = 256, turn = 2 * Math.PI * hertz / FORMAT.sampleRate;
  let power = 0;
  for (let start = 0; start + size <= noise.length; start += size) {
    let [real, imaginary] = [0, 0];
    for (let i = 0; i < size; i++) {
      const value = noise[start + i] * Math.sin(Math.PI * i / size) ** 2;
      real += value * Math.cos(turn * i);
      imaginary += value * Math.sin(turn * i);
    }
    power += real ** 2 + imaginary ** 2;
  }
  return 10 * Math.log10(power / noise.length);
}

Deno.test("dither keeps a level below one step, and each shaping moves more noise up", () => {
  const tilts = (["low", "medium", "high"] as const).map((noiseShaping) => {
    const output = played(new Array(50000).fill(3), { prefer: "track", noiseShaping });
    const mean = output.reduce((sum, sample) => sum + sample) / output.length;
    assert.ok(Math.abs(mean - 0.3) < 0.01, `${mean}`);
    const noise = output.map((sample) => sample - mean);
    return levelAt(noise, 20000) - levelAt(noise, 4000);
  });
  assert.ok(20 < tilts[0] && tilts[0] < tilts[1] && tilts[1] < tilts[2], `${tilts}`);
});

Deno.test("one transform serves streams of different tags", () => {
  const transform = replayGainTransform(PLAIN);
  const firsts = [TAGS, {}].map((tags) =>
    decode(encode(Int16Array.of(5), { format: FORMAT, tags }), { output: "raw", transform })[0]
  );
  assert.deepEqual(firsts, [50, 5]);
});

Deno.test("replayGainTransform refuses bad options at once", () => {
  assert.throws(() => replayGainTransform({ preamp: NaN }), TypeError);
  assert.throws(() => replayGainTransform({ limiter: "soft" as "hard" }), RangeError);
  assert.throws(() => replayGainTransform({ gain: 1 } as ReplayGainTransformOptions), TypeError);
});
