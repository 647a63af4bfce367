import assert from "node:assert/strict";
import { decode, encode, readSamples } from "../../mod.ts";
import { wav } from "../support/containers.ts";
import { CD, music, pcmOf } from "../support/signals.ts";
import { watchedSource } from "../support/sinks.ts";

const PCM = music(CD, 50_000), WAV = wav(PCM, { channels: 2, rate: 44100 }), FLAC = encode(WAV);

Deno.test("readSamples gives the samples that the encoder would store", async () => {
  const options = { start: 100, end: 40_000, to: { sampleRate: 16000, channels: 1 } };
  for (const source of [WAV, new Blob([FLAC]), new Response(FLAC)]) {
    const { format, samples: [mono, ...others] } = await readSamples(source, options);
    assert.deepEqual([format, others], [{ sampleRate: 16000, channels: 1, bitsPerSample: 16 }, []]);
    assert.ok(mono instanceof Int32Array);
    assert.deepEqual(
      pcmOf(format, mono.length, (i) => mono[i]),
      decode(encode(WAV, options), { output: "raw" }),
    );
  }
});

Deno.test("readSamples gives floats from -1 to 1, and reads a float file with no depth named", async () => {
  const values = Float32Array.of(-1, 0.3, -0.0123, 0.999);
  const file = wav(new Uint8Array(values.buffer), { tag: 3, bits: 32 });
  assert.deepEqual((await readSamples(file, { sampleType: "float32" })).samples, [values]);
  await assert.rejects(readSamples(file), { option: "floatToBits" });
  const { samples } = await readSamples(wav([0, 0x80, 0, 0x40]), { sampleType: "float32" });
  assert.deepEqual(samples, [Float32Array.of(-1, 0.5)]);
});

Deno.test("readSamples refuses what is cut short, damaged or too large", async () => {
  const cut = WAV.subarray(0, -4000);
  await assert.rejects(readSamples(cut), { code: "length_mismatch", option: "allowTruncated" });
  assert.equal((await readSamples(cut, { allowTruncated: true })).samples[1].length, 49_000);
  await assert.rejects(readSamples(FLAC.with(20_000, FLAC[20_000] ^ 1)), { name: "FlacError" });
  await assert.rejects(readSamples(FLAC, { limits: { maxDecodedBytes: 399_999 } }), {
    code: "limit_exceeded",
  });
  await assert.rejects(readSamples(FLAC, { level: 5 } as never), /Unknown option "level"/);
});

Deno.test("readSamples cancels its source at its end, and when its signal fires", async () => {
  const endless = () => watchedSource(PCM, { endless: true });
  const first = endless();
  assert.equal((await readSamples(first.stream, { format: CD, end: 10 })).samples[0].length, 10);
  assert.ok(first.isCancelled);
  const second = endless(), stop = new AbortController();
  const reading = readSamples(second.stream, { format: CD, signal: stop.signal });
  stop.abort(new Error("Enough"));
  await assert.rejects(reading, /Enough/);
  assert.ok(second.isCancelled);
});
