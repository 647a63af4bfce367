import assert from "node:assert/strict";
import { encode, type EncodeOptions } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { pipedWav, wav } from "../support/containers.ts";
import { metadataOf, viaStages, viaStream } from "../support/encoding.ts";
import { MONO, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";

const PCM = music(MONO, 10_000);
const WAV = wav(PCM);
const SHORT = WAV.subarray(0, 44 + 12_000);
const TWICE = concat([WAV, WAV]);

function audioOf(flac: Uint8Array) {
  const { totalSamples, md5 } = metadataOf(flac).streamInfo;
  return [totalSamples, md5];
}

function expected(pcm: Uint8Array) {
  return [pcm.length / 2, md5(pcm)];
}

Deno.test("A placeholder size is sent as unknown, and the result has the true length", async () => {
  for (const size of [0, 0xffffffff, 0x7ffff000, 2_000_000_000]) {
    const { bytes, header } = await viaStream(pipedWav(PCM, size));
    assert.equal(metadataOf(bytes).streamInfo.totalSamples, 0);
    assert.deepEqual(audioOf(header), expected(PCM));
  }
});

Deno.test("Audio that is not as declared fails where the output cannot be patched", async () => {
  const error = { code: "length_mismatch", message: /cannot be patched.*ignoreDeclaredLength/ };
  for (const input of [SHORT, TWICE]) {
    await assert.rejects(viaStream(input, { allowTruncated: true }), error);
    await assert.rejects(viaStages(input, {}), error);
  }
});

Deno.test("No frame past a declared length is sent where it cannot be patched", async () => {
  let samples = 0;
  await assert.rejects(viaStream(TWICE, { onProgress: (now) => samples = now.sampleCount }, 1000));
  assert.equal(samples, 8192);
});

Deno.test("ignoreDeclaredLength streams whatever arrives", async () => {
  const { bytes, header } = await viaStream(SHORT, { ignoreDeclaredLength: true });
  assert.equal(metadataOf(bytes).streamInfo.totalSamples, 0);
  assert.deepEqual(audioOf(header), expected(SHORT.subarray(44)));
});

Deno.test("More audio than declared is kept, with one warning, where it can be patched", () => {
  const { codes, onWarning } = warningLog();
  assert.deepEqual(audioOf(encode(TWICE, { onWarning })), expected(concat([PCM, PCM])));
  assert.deepEqual(codes(), ["length_mismatch"]);
});

Deno.test("Less audio than declared is an error, or with allowTruncated a warning", () => {
  assert.throws(() => encode(SHORT), {
    code: "length_mismatch",
    message: /truncated.* 6000 of the 10000/,
    option: "allowTruncated",
    offset: SHORT.length,
  });
  const { codes, onWarning } = warningLog();
  const flac = encode(SHORT, { allowTruncated: true, onWarning });
  assert.deepEqual([audioOf(flac), codes()], [expected(SHORT.subarray(44)), ["length_mismatch"]]);
});

Deno.test("totalSamples is sent at once, and enforced", async () => {
  const { bytes } = await viaStream(PCM, { format: MONO, totalSamples: 10_000 });
  assert.equal(metadataOf(bytes).streamInfo.totalSamples, 10_000);
  for (const totalSamples of [0, 9999, 10_001]) {
    const error = { code: "length_mismatch", option: "totalSamples" };
    assert.throws(() => encode(WAV, { totalSamples, allowTruncated: true }), error);
    await assert.rejects(viaStream(PCM, { format: MONO, totalSamples }), error);
  }
});

Deno.test("start and end pick exact samples from any input, at any chunking", async () => {
  const inputs = [WAV, pipedWav(PCM, 0), encode(WAV)];
  const ranges = [[0, 1], [4095, 8193], [9999, 10_000], [5000, 20_000], [7, 7], [10_000, 10_000]];
  for (const input of inputs) {
    for (const [start, end] of ranges) {
      const composed = await viaStream(input, { start, end }, 333);
      assert.deepEqual(audioOf(composed.header), expected(PCM.subarray(2 * start, 2 * end)));
      assert.deepEqual(await viaStages(input, { start, end }), composed);
    }
  }
});

Deno.test("start and end may depend on the input, and their length is sent at once", async () => {
  const options: EncodeOptions = {
    start: ({ sampleRate }) => sampleRate / 2,
    end: ({ totalSamples }) => totalSamples - 1000,
  };
  const { bytes, header } = await viaStream(WAV, options);
  assert.equal(metadataOf(bytes).streamInfo.totalSamples, 5000);
  assert.deepEqual(audioOf(header), expected(PCM.subarray(8000, 18_000)));
  assert.throws(() => encode(WAV, { end: () => 0.5 }), RangeError);
});

Deno.test("A range inside the audio that there is does not mind a truncation after it", () => {
  assert.deepEqual(audioOf(encode(SHORT, { end: 6000 })), expected(SHORT.subarray(44)));
  assert.throws(() => encode(SHORT, { end: 6001 }), { code: "length_mismatch" });
});

Deno.test("A start past the end of the input is an error", () => {
  for (const input of [WAV, pipedWav(PCM, 0)]) {
    assert.throws(() => encode(input, { start: 10_001 }), { option: "start" });
  }
});
