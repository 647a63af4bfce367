import assert from "node:assert/strict";
import * as fc from "fast-check";
import { resolveCoding } from "../../src/encode/options/coding_options.ts";
import { packCoding } from "../../src/kernel/coding_struct.ts";
import { Kernel } from "../../src/kernel/kernel.ts";
import { readPlan } from "../../src/kernel/subframe_struct.ts";
import { compileKernel } from "../../tools/compile_kernel.ts";
import { pcmOf, random } from "../support/signals.ts";
import { FIXED, partitionsOf, residualOf } from "./reference.ts";

const probe = new Kernel(
  new WebAssembly.Module((await compileKernel("tests/kernel/assembly/probe.ts")).wasm),
);
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

/** Starts a job on mono audio, in memory that is full of NaNs. */
function start(options: object, bitsPerSample = 16) {
  probe.call.resetArena();
  probe.bytes.fill(255, probe.call.allocate(0) - 256);
  const format = { sampleRate: 44100, channels: 1, bitsPerSample };
  const coding = resolveCoding({ lax: true, blockSize: 4096, ...options }, format);
  return { format, work: probe.call.createWorkspace(probe.putInts(packCoding(coding))) };
}

function weightsOf(work: number, length: number) {
  const address = probe.call.weights(work, 0, length);
  return [...new Float32Array(probe.bytes.buffer, address, length)];
}

const cosines = (...a: number[]) => (t: number) =>
  sum(a.map((c, k) => (-1) ** k * c * Math.cos(2 * Math.PI * k * t)));
const WINDOWS = {
  bartlett: (t) => 1 - Math.abs(2 * t - 1),
  bartlett_hann: (t) => 0.62 - 0.48 * Math.abs(t - 0.5) - 0.38 * Math.cos(2 * Math.PI * t),
  blackman: cosines(0.42, 0.5, 0.08),
  blackman_harris_4term_92db: cosines(0.35875, 0.48829, 0.14128, 0.01168),
  connes: (t) => (1 - (2 * t - 1) ** 2) ** 2,
  flattop: cosines(0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
  "gauss(0.2)": (t) => Math.exp(-0.5 * ((2 * t - 1) / 0.2) ** 2),
  hamming: cosines(0.54, 0.46),
  hann: cosines(0.5, 0.5),
  kaiser_bessel: cosines(0.402, 0.498, 0.098, 0.001),
  nuttall: cosines(0.3635819, 0.4891775, 0.1365995, 0.0106411),
  rectangle: () => 1,
  triangle: (t) => 1 - Math.abs(2 * t - 1),
  "tukey(0.3)": (t) => 0.5 - 0.5 * Math.cos(Math.PI * Math.min(1, Math.min(t, 1 - t) / 0.15)),
  welch: (t) => 1 - (2 * t - 1) ** 2,
};

for (const [apodization, curve] of Object.entries(WINDOWS)) {
  Deno.test(`The window ${apodization} follows its formula at any length`, () => {
    for (const length of [2, 3, 5, 7, 8, 9, 17, 30, 255, 4096]) {
      for (const [i, weight] of weightsOf(start({ apodization }).work, length).entries()) {
        assert.ok(Math.abs(weight - curve((i + 0.5) / length)) < 1e-3, `${i} of ${length}`);
      }
    }
  });
}

/** Full-scale signals, which are the hardest on floats and on integers. */
const signals = fc.record({
  depth: fc.constantFrom(8, 16, 24, 32),
  length: fc.oneof(fc.integer({ min: 1, max: 60 }), fc.integer({ min: 500, max: 1100 })),
  kind: fc.nat(3),
  seed: fc.nat(),
}).map(({ depth, length, kind, seed }) => {
  const peak = 2 ** (depth - 1), next = random(seed);
  const shapes = [() => 2 * next() - 1, (i) => i % 2 ? 1 : -1, (i) => Math.sin(i / 20), () => -1];
  return {
    depth,
    samples: Array.from(
      { length },
      (_, i) => Math.min(peak - 1, Math.floor(peak * shapes[kind](i))),
    ),
  };
});

Deno.test("The autocorrelation equals plain sums, in 16 bits and in doubles", () => {
  const precisions = new Set();
  const property = fc.property(
    signals,
    fc.integer({ min: 1, max: 32 }),
    ({ depth, samples }, maxLpcOrder) => {
      const { format, work } = start({ maxLpcOrder }, depth), { length } = samples;
      const y = weightsOf(work, length).map((weight, i) =>
        Math.fround(weight * Math.fround(samples[i]))
      );
      const pcm = probe.put(pcmOf(format, length, (i) => samples[i])),
        lags = probe.put(new Uint8Array(8 * 33));
      const inDoubles = probe.call.autocorrelation(work, pcm, length, lags);
      precisions.add(inDoubles);
      // Differences that are rounded to 16 bits have a norm of about 2^15, and up to twice the signal's.
      const rounding = inDoubles ? 4e-6 : 4 * 2 ** -15;
      const energy = sum(y.map((value) => value * value));
      for (
        const [lag, actual] of new Float64Array(probe.bytes.buffer, lags, maxLpcOrder + 1).entries()
      ) {
        const expected = sum(y.slice(lag).map((value, i) => value * y[i]));
        // Summing the differences back twice makes the rounding grow with the square of the lag.
        assert.ok(Math.abs(actual - expected) <= energy * rounding * (1 + lag * lag), `lag ${lag}`);
      }
    },
  );
  fc.assert(property, { seed: 3, numRuns: 300 });
  assert.equal(precisions.size, 2);
});

Deno.test("The best fixed predictor's mean residual equals that of the sampled residuals", () => {
  const property = fc.property(
    signals,
    fc.constantFrom(4, 12, 28),
    ({ depth, samples }, sampling) => {
      const { format, work } = start({}, depth), length = samples.length & ~3;
      fc.pre(length >= 8);
      const means = FIXED.map((coefficients, order) => {
        const residual = residualOf(samples.slice(0, length), coefficients, 0).slice(4 - order);
        const sampled = residual.filter((_, i) => i % sampling < 4);
        return sum(sampled.map(Math.abs)) / sampled.length;
      });
      const actual = probe.call.meanOfBestFixed(
        work,
        probe.put(pcmOf(format, length, (i) => samples[i])),
        length,
        sampling,
      );
      assert.ok(Math.abs(actual - Math.min(...means)) <= 2 ** depth * 2e-6);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 200 });
});

Deno.test("A Rice plan is within half a bit a value of its estimate, and near the best", () => {
  const lengths = fc.constantFrom(1, 7, 24, 100, 256, 1152),
    widths = fc.integer({ min: 0, max: 32 });
  const property = fc.property(lengths, widths, widths, fc.nat(), (length, early, late, seed) => {
    const next = random(seed), { work } = start({ maxPartitionOrder: 4 }, 32);
    const folded = Array.from({ length }, (_, i) => {
      return Math.floor((seed % 2 ? 1 : next() ** 2) * (2 ** (i < length / 2 ? early : late) - 1));
    });
    const estimate = probe.call.estimateRice(work, probe.putInts(folded), length);
    const { rice } = readPlan(probe, probe.call.trial(work));
    const cost = (values, k) =>
      rice.parameterBits + sum(values.map((u) => Math.floor(u / 2 ** k) + k + 1));
    const exact = 6 +
      sum(
        partitionsOf(folded, 0, rice.partitionOrder).map((values, i) =>
          cost(values, rice.partitions[i])
        ),
      );
    assert.ok(
      Math.abs(exact - estimate) <= length / 2 + 1,
      `${exact} bits, estimated at ${estimate}`,
    );
    const unpartitioned = 6 + Math.min(...Array.from({ length: 31 }, (_, k) => cost(folded, k)));
    assert.ok(exact <= unpartitioned + length);
  });
  fc.assert(property, { seed: 5, numRuns: 400 });
});
