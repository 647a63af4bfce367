import assert from "node:assert/strict";
import { Clipping } from "../../src/convert/clipping.ts";
import { createTranscoder } from "../../src/convert/transcoder.ts";
import { concat } from "../../src/streams/bytes.ts";
import { music, random } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";
import { transcoded } from "./audio.ts";

const PEAK = 0.9 * 2 ** 23;
const PAIRS = [
  [48000, 16000],
  [44100, 16000],
  [44100, 48000],
  [96000, 44100],
  [35467, 44100],
  [96000, 16000],
  [44101, 8000],
  [8000, 48000],
  [705600, 8000],
];

const mono = (sampleRate: number) => ({ sampleRate, channels: 1, bitsPerSample: 24 });

/** How far the resampled `signal` of time is from `ideal`, in dB below a tone, but for the ends. */
function errorOf([from, to], signal, ideal = signal, seconds = 1500 / Math.min(from, to)) {
  const [output] = transcoded({
    from: mono(from),
    to: { sampleRate: to },
    length: Math.round(seconds * from),
    sample: (i) => Math.round(PEAK * signal(i / from)),
  });
  const edge = Math.ceil(100 * Math.max(1, to / from));
  const errors = output.map((value, i) => value / PEAK - ideal(i / to)).slice(edge, -edge);
  assert.ok(errors.length > 1000);
  return 10 * Math.log10(2 * errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}

const tone = (hertz: number) => (time: number) => Math.sin(2 * Math.PI * hertz * time + 1);
const sweep = (low, high, seconds) => (time: number) =>
  Math.sin(2 * Math.PI * time * (low + (high - low) * time / seconds / 2));

for (const pair of PAIRS) {
  const [from, to] = pair, nyquist = Math.min(from, to) / 2;
  Deno.test(`Tones and sweeps from ${from} to ${to} Hz come out as the ideal signal`, () => {
    const under = (limit: number, error: number) => assert.ok(error < limit, `${error} dB`);
    for (const part of [0.01, 0.13, 0.3, 0.5, 0.7, 0.85]) {
      under(-105, errorOf(pair, tone(part * nyquist)));
    }
    under(-62, errorOf(pair, tone(0.89 * nyquist)));
    const seconds = 3000 / nyquist, rising = sweep(20, 0.85 * nyquist, seconds);
    under(-105, errorOf(pair, rising, rising, seconds));
    if (to > from) return;
    for (const part of [0.0002, 0.002, 0.01, 0.1, 0.3, 0.5, 0.6, 0.8, 0.99]) {
      under(-105, errorOf(pair, tone(nyquist + part * (from / 2 - nyquist)), () => 0));
    }
    under(-105, errorOf(pair, sweep(nyquist, from / 2, seconds), () => 0, seconds));
  });
}

Deno.test("An impulse stays where it is, and spreads equally to both sides", () => {
  for (const [from, to] of [[48000, 16000], [44100, 48000], [96000, 8000]]) {
    const sample = (i) => i === from / 20 ? PEAK : 0;
    const [y] = transcoded({ from: mono(from), to: { sampleRate: to }, length: from / 10, sample });
    const middle = to / 20;
    assert.equal(y.indexOf(Math.max(...y)), middle);
    for (let i = 1; i < 100; i++) assert.ok(Math.abs(y[middle - i] - y[middle + i]) <= 1);
  }
});

Deno.test("The length is the input's times the ratio, rounded", () => {
  for (const [from, to] of [...PAIRS, [3, 2], [1048575, 1048574]]) {
    for (const length of [0, 1, 2, 3, 4, 63, 1001]) {
      const [y] = transcoded({ from: mono(from), to: { sampleRate: to }, length, sample: () => 9 });
      assert.equal(y.length, Math.round(length * to / from), `${length} from ${from} to ${to}`);
    }
  }
});

Deno.test("The samples are the same however the input is cut, and are those on record", () => {
  const from = { sampleRate: 44100, channels: 2, bitsPerSample: 24 };
  const next = random(5), pcm = Uint8Array.from({ length: 6 * 40000 }, () => 256 * next());
  const hashes = [8000, 16000, 35467, 48000].map((sampleRate) => {
    const [whole, ...others] = [() => 40000, () => 1 + Math.floor(700 * next() ** 4)].map(
      (size) => {
        const transcoder = createTranscoder({ format: from }, {
          clipping: new Clipping(),
          to: { sampleRate, bitsPerSample: 16 },
        });
        const pieces = [];
        for (let at = 0; at < pcm.length;) {
          pieces.push(...transcoder.push(pcm.subarray(at, at += 6 * size())));
        }
        return md5(concat([...pieces, ...transcoder.finish()]));
      },
    );
    assert.deepEqual(others, [whole]);
    return whole.slice(0, 8);
  });
  // A change here changes users' samples.
  assert.deepEqual(hashes, ["f7789ce8", "b1fbe49f", "679cd41c", "39a9b5c8"]);
});

Deno.test("Peaks clip with one warning, and never wrap", () => {
  for (const bitsPerSample of [8, 16, 32]) {
    const { onWarning, codes } = warningLog(), limit = 2 ** (bitsPerSample - 1);
    const isHigh = (i) => i % 400 < 200;
    const [y] = transcoded({
      from: { sampleRate: 8000, channels: 1, bitsPerSample },
      to: { sampleRate: 16000 },
      length: 2000,
      sample: (i) => isHigh(i) ? limit - 1 : -limit,
      onWarning,
    });
    assert.deepEqual([Math.min(...y), Math.max(...y), codes()], [-limit, limit - 1, ["clipped"]]);
    y.forEach((value, i) => i % 400 < 398 && assert.equal(value > 0, isHigh(i / 2)));
  }
});

Deno.test("The farthest rates give their output in small pieces", () => {
  const up = createTranscoder({ format: mono(1) }, {
    to: { sampleRate: 1048575 },
    clipping: new Clipping(),
  });
  const sizes = [...up.push(music(mono(1), 2)), ...up.finish()].map(({ length }) => length / 3);
  assert.equal(sizes.reduce((sum, size) => sum + size), 2 * 1048575);
  assert.ok(Math.max(...sizes) <= 32768);

  const to = { sampleRate: 100 };
  const [y] = transcoded({ from: mono(1048575), to, length: 1500000, sample: () => 1000 });
  assert.deepEqual([y.length, y[71]], [143, 1000]);
});
