import assert from "node:assert/strict";
import { random } from "../support/signals.ts";
import { warningLog } from "../support/warnings.ts";
import { transcoded } from "./audio.ts";

const format = (channels: number, bitsPerSample = 24) => ({
  sampleRate: 8000,
  channels,
  bitsPerSample,
});

/** The gain from each input channel to each output channel, over the largest. */
function gains(from: number, channels: number, channelMask?: number) {
  const sample = (i, channel) => i === channel ? 2 ** 22 : 0;
  const rows = transcoded({
    from: format(from),
    to: { channels },
    length: from,
    sample,
    channelMask,
  });
  const most = Math.max(...rows.flat());
  return rows.map((row) => row.map((value) => Number((value / most).toFixed(3))));
}

Deno.test("Mixing has the usual coefficients, by the channel mask", () => {
  assert.deepEqual(gains(2, 1), [[1, 1]]);
  assert.deepEqual(gains(6, 2), [[1, 0, 0.707, 0, 0.707, 0], [0, 1, 0.707, 0, 0, 0.707]]);
  assert.deepEqual(gains(6, 1), [[0.707, 0.707, 1, 0, 0.5, 0.5]]);
  assert.deepEqual(gains(4, 2), [[1, 0, 0.707, 0], [0, 1, 0, 0.707]]);
  // Left, right, centre and back centre; and 2.1.
  assert.deepEqual(gains(4, 2, 0x107), [[1, 0, 0.707, 0.5], [0, 1, 0.707, 0.5]]);
  assert.deepEqual(gains(3, 2, 0xb), [[1, 0, 0], [0, 1, 0]]);
  // A mask with too few bits, and one with the highest.
  assert.deepEqual(gains(3, 2, 0x3), [[1, 0, 0.5], [0, 1, 0.5]]);
  assert.deepEqual(gains(3, 2, 0x80000003), [[1, 0, 0.5], [0, 1, 0.5]]);
});

Deno.test("No mix of full-scale channels clips", () => {
  for (let from = 2; from <= 8; from++) {
    for (const channels of [1, 2]) {
      const { onWarning, codes } = warningLog(), ends = [2 ** 31 - 1, -(2 ** 31)];
      const job = { from: format(from, 32), to: { channels }, length: 2, sample: (i) => ends[i] };
      assert.deepEqual(transcoded({ ...job, onWarning }), Array(channels).fill(ends));
      assert.deepEqual(codes(), []);
    }
  }
});

Deno.test("Mono to stereo and a greater depth are exact", () => {
  for (const [low, high] of [[4, 32], [8, 16], [12, 20], [16, 24], [29, 32], [32, 32]]) {
    const next = random(low), limit = 2 ** (low - 1);
    const x = [
      -limit,
      limit - 1,
      ...Array.from({ length: 99 }, () => (2 * next() - 1) * limit | 0),
    ];
    const to = { channels: 2, bitsPerSample: high };
    const wanted = x.map((value) => value * 2 ** (high - low));
    const job = { from: format(1, low), to, length: x.length, sample: (i) => x[i] };
    assert.deepEqual(transcoded(job), [wanted, wanted]);
  }
});

Deno.test("Other changes of channels are refused", () => {
  assert.throws(() => gains(2, 6), { code: "unsupported", option: "to.channels" });
  assert.throws(() => gains(6, 4), /Cannot mix 6 channels into 4/);
});

Deno.test("Dither is triangular, white, free of the signal, and differs between channels", () => {
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const near = (value, wanted) => assert.ok(Math.abs(value - wanted) < 0.012, `${value}`);
  for (const level of [256, 300, 384, -1]) {
    const job = { from: format(2), to: { bitsPerSample: 16 }, length: 30000, sample: () => level };
    const [left, right] = transcoded(job).map((y) => y.map((value) => value - level / 256));
    near(mean(left), 0);
    near(mean(left.map((error) => error * error)), 0.25);
    near(mean(left.map((error, i) => error * right[i])), 0);
    near(mean(left.map((error, i) => error * left.at(i - 1))), 0);
    assert.ok(left.every((error) => Math.abs(error) <= 1.5));
  }
});

Deno.test("Without dither a lower depth is rounded, and full scale is no cause for a warning", () => {
  const { onWarning, codes } = warningLog(), x = [127, 129, -129, 2 ** 23 - 1, -(2 ** 23)];
  const job = { from: format(1), length: x.length, sample: (i) => x[i], onWarning };
  const to = { bitsPerSample: 16, dither: false };
  assert.deepEqual(transcoded({ ...job, to }), [[0, 1, -1, 32767, -32768]]);
  transcoded({ ...job, to: { bitsPerSample: 16 } });
  assert.deepEqual(codes(), []);
});

Deno.test("Digital silence stays silent, between sounds too", () => {
  for (const sampleRate of [8000, 2000, 11025]) {
    const to = { sampleRate, channels: 1, bitsPerSample: 16 };
    const sample = (i) => i < 2000 || i >= 6000 ? 99999 : 0;
    const [y] = transcoded({ from: format(2), to, length: 8000, sample });
    assert.deepEqual(new Set(y.slice(0.3 * sampleRate, 0.7 * sampleRate)), new Set([0]));
  }
});
