import assert from "node:assert/strict";
import * as fc from "fast-check";
import { startJob } from "../../src/kernel/load.ts";
import {
  fromCanonical,
  fromPlanar,
  toCanonical,
  toPlanar,
  toPlanarFloat,
} from "../../src/kernel/pcm.ts";
import { pcmOf } from "../support/signals.ts";
import { bits, bytesOf } from "./reference.ts";

/** A format and its channels, with the ends of the range more likely than the rest. */
const audio = fc.record({
  channels: fc.integer({ min: 1, max: 8 }),
  bitsPerSample: fc.integer({ min: 4, max: 32 }),
  length: fc.nat(21),
})
  .chain(({ length, ...format }) => {
    const min = -(2 ** (format.bitsPerSample - 1)), max = -min - 1;
    const sample = fc.oneof(fc.constantFrom(min, max, -1, 0), fc.integer({ min, max }));
    const channel = fc.array(sample, { minLength: length, maxLength: length });
    return fc.array(channel, { minLength: format.channels, maxLength: format.channels }).map(
      (channels) => {
        return {
          format,
          channels,
          pcm: pcmOf(format, length, (i, channel) => channels[channel][i]),
        };
      },
    );
  });

Deno.test("Channels are split and joined at every depth and count", () => {
  const property = fc.property(audio, ({ format, channels, pcm }) => {
    const planar = channels.map((channel) => Int32Array.from(channel));
    assert.deepEqual(toPlanar(pcm, format), planar);
    assert.deepEqual(fromPlanar(planar, format), { pcm, badIndex: -1 });
    const scale = 2 ** (format.bitsPerSample - 1);
    assert.deepEqual(
      toPlanarFloat(pcm, format),
      channels.map((channel) => Float32Array.from(channel, (x) => x / scale)),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

Deno.test("Every integer layout converts to canonical PCM and back", () => {
  const packing = fc.record({
    encoding: fc.constantFrom("signed", "unsigned"),
    endian: fc.constantFrom("little", "big"),
    align: fc.constantFrom("low", "high"),
    bytesPerSample: fc.integer({ min: 1, max: 4 }),
  });
  const property = fc.property(audio, packing, ({ format, channels, pcm }, packing) => {
    const depth = format.bitsPerSample, width = 8 * packing.bytesPerSample;
    fc.pre(depth <= width);
    const bytes = Uint8Array.from(channels[0].flatMap((_, i) =>
      channels.flatMap((channel) => {
        const value = channel[i] + (packing.encoding === "unsigned" ? 2 ** (depth - 1) : 0);
        const big = [
          ...bytesOf(bits(value * 2 ** (packing.align === "high" ? width - depth : 0), width)),
        ];
        return packing.endian === "big" ? big : big.reverse();
      })
    ));
    assert.deepEqual(toCanonical(bytes, { ...format, ...packing }), {
      pcm,
      badIndex: -1,
    });
    assert.deepEqual(fromCanonical(pcm, { ...format, ...packing }), bytes);
  });
  fc.assert(property, { seed: 2, numRuns: 600 });
});

Deno.test("A value outside its depth is found, however far in", () => {
  const layout = {
    channels: 1,
    bitsPerSample: 12,
    encoding: "signed",
    endian: "little",
    bytesPerSample: 2,
  };
  for (const [align, value] of [["low", 2048], ["low", -2049], ["high", 8]]) {
    const samples = new Int16Array(40_000).fill(value, 39_000);
    assert.equal(
      toCanonical(new Uint8Array(samples.buffer), { ...layout, align }).badIndex,
      39_000,
    );
  }
  const planar = [new Int32Array(3), Int32Array.of(0, 0, 2048)];
  assert.equal(fromPlanar(planar, { channels: 2, bitsPerSample: 12 }).badIndex, 5);
});

Deno.test("The first sample that is too wide is the one that a plain search finds", () => {
  const shape = fc.record({ depth: fc.integer({ min: 4, max: 32 }), count: fc.nat(70) });
  const strays = fc.array(fc.tuple(fc.nat(80), fc.boolean(), fc.nat(3)), { maxLength: 3 });
  const property = fc.property(shape, strays, ({ depth, count }, strays) => {
    // What lies past the end must not count.
    const half = 2 ** (depth - 1), samples = new Int32Array(81).fill(2 ** 31 - 1);
    for (let i = 0; i < count; i++) samples[i] = i % 3 ? half - 1 : -half;
    for (const [at, isLow, excess] of strays) {
      samples[at] = isLow ? -half - 1 - excess : half + excess;
    }
    const expected = samples.subarray(0, count).findIndex((x) => x < -half || x >= half);
    const kernel = startJob();
    assert.equal(kernel.call.findOverflow(kernel.putInts(samples), count, depth), expected);
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

Deno.test("Floats of either byte order are scaled, rounded to even and clipped as in plain arithmetic", () => {
  const shape = fc.record({
    depth: fc.integer({ min: 4, max: 32 }),
    gain: fc.constantFrom(1, 0.5, Math.fround(0.7079), Math.fround(3.3)),
    endian: fc.constantFrom("little", "big"),
  });
  const usual = fc.integer().map((bits) => bits / 2 ** 33);
  const odd = fc.oneof(fc.float(), fc.constantFrom(1, -1, 1 - 2 ** -16, 2 ** -16, 3 * 2 ** -16));
  const values = fc.array(fc.oneof({ weight: 9, arbitrary: usual }, odd), { size: "medium" });
  const property = fc.property(shape, values, ({ depth, gain, endian }, values) => {
    const view = new DataView(new ArrayBuffer(4 * values.length)), half = 2 ** (depth - 1);
    values.forEach((value, i) => view.setFloat32(4 * i, value, endian === "little"));
    const format = { channels: 1, bitsPerSample: depth }, clips = { count: 0, peak: 0 };
    const layout = { ...format, encoding: "float", endian, bytesPerSample: 4 };
    const { pcm, badIndex } = toCanonical(new Uint8Array(view.buffer), layout, { gain, clips });
    assert.equal(badIndex, values.findIndex(Number.isNaN));
    if (badIndex >= 0) return;
    const scaled = values.map((value) => Math.fround(value) * gain * half);
    const rounded = scaled.map((x) =>
      Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x)
    );
    const kept = rounded.map((x) => Math.max(-half, Math.min(half - 1, x)));
    assert.deepEqual(toPlanar(pcm, format)[0], Int32Array.from(kept));
    const over = scaled.filter((_, i) => kept[i] !== rounded[i]).map(Math.abs);
    assert.deepEqual(clips, { count: over.length, peak: Math.max(0, ...over) / (half - 1) });
  });
  fc.assert(property, { seed: 25, numRuns: 600 });
});
