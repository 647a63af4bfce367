import assert from "node:assert/strict";
import { isPcmFormat, layoutOf } from "../../src/pcm/pcm_format.ts";
import { CD } from "../support/signals.ts";

Deno.test("a raw format is signed, little-endian and packed unless it says otherwise", () => {
  const defaults = { encoding: "signed", endian: "little", bytesPerSample: 2, align: "low" };
  assert.deepEqual(layoutOf(CD), { ...CD, ...defaults });
});

Deno.test("floats and companded samples keep their width and change their depth", () => {
  const float = layoutOf({ ...CD, bitsPerSample: 64, encoding: "float" }, 20);
  assert.deepEqual([float.bytesPerSample, float.bitsPerSample], [8, 20]);
  const alaw = layoutOf({ ...CD, bitsPerSample: 8, encoding: "alaw" }, 20);
  assert.deepEqual([alaw.bytesPerSample, alaw.bitsPerSample], [1, 16]);
});

Deno.test("a format that is incomplete or contradicts itself is refused by name", () => {
  const cases: [unknown, RegExp][] = [
    [null, /format must be an object/],
    [{ sampleRate: 8000, channels: 1 }, /format.bitsPerSample is required/],
    [{ ...CD, signed: false }, /Unknown option "format.signed"/],
    [{ ...CD, bytesPerSample: 1 }, /format.bytesPerSample .* 2 to 4/],
    [{ ...CD, encoding: "float" }, /format.bitsPerSample .* 32, 64/],
    [{ ...CD, encoding: "mulaw" }, /format.bitsPerSample .* 8/],
    [{ ...CD, endian: "LE" }, /format.endian/],
  ];
  for (const [format, message] of cases) {
    assert.throws(() => isPcmFormat(format, "format"), message);
  }
});
