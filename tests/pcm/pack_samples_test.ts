import assert from "node:assert/strict";
import { packSamples } from "../../src/pcm/pack_samples.ts";

const STEREO = { sampleRate: 8000, channels: 2, bitsPerSample: 16 };
const FLOAT = { ...STEREO, bitsPerSample: 32, encoding: "float" } as const;

Deno.test("interleaved samples of the format's own width are not copied", () => {
  const samples = Int16Array.of(9, 1, -2, 9).subarray(1, 3);
  const packed = packSamples(samples, STEREO);
  assert.deepEqual([...packed], [1, 0, 0xfe, 0xff]);
  assert.equal(packed.buffer, samples.buffer);
});

Deno.test("planar samples are interleaved, at the format's width and byte order", () => {
  const planes = [Int32Array.of(0x010203, -1), Int8Array.of(-128, 5)];
  const format = { ...STEREO, bitsPerSample: 24 };
  assert.deepEqual([...packSamples(planes, format)], [
    3,
    2,
    1,
    128,
    255,
    255,
    255,
    255,
    255,
    5,
    0,
    0,
  ]);
  const padded = { ...format, endian: "big", bytesPerSample: 4, align: "high" } as const;
  assert.deepEqual([...packSamples(planes, padded).subarray(0, 8)], [1, 2, 3, 0, 255, 255, 128, 0]);
});

Deno.test("planar floats are interleaved as they are", () => {
  const packed = packSamples([Float32Array.of(0.5, 2), Float32Array.of(-1, 0.25)], FLOAT);
  assert.deepEqual(new Float32Array(packed.buffer), Float32Array.of(0.5, -1, 2, 0.25));
});

Deno.test("a value past the stated depth is an error, and is not wrapped", () => {
  assert.equal(packSamples(Int32Array.of(32767, -32768), STEREO).length, 4);
  for (const value of [32768, -32769]) {
    assert.throws(() => packSamples(Int32Array.of(0, value), STEREO), {
      code: "sample_out_of_range",
    });
  }
});

Deno.test("arrays that do not suit the format are refused", () => {
  assert.throws(() => packSamples(new Float32Array(2), STEREO), { option: "floatToBits" });
  assert.throws(() => packSamples(new Int16Array(2), FLOAT), TypeError);
  assert.throws(() => packSamples(new Uint16Array(2) as never, STEREO), TypeError);
  assert.throws(() => packSamples([new Int16Array(2)], STEREO), RangeError);
  assert.throws(() => packSamples([new Int16Array(2), new Int16Array(3)], STEREO), RangeError);
});
