/** Stand-ins of the same shape as the browser's. The real ones are tried in Chromium. */
import assert from "node:assert/strict";
import {
  decode,
  encode,
  encodeTo,
  FlacEncoderStream,
  MemorySink,
  readSamples,
  splitAudio,
} from "../../mod.ts";
import { collect } from "../support/streams.ts";

const FORMAT = { sampleRate: 8000, channels: 2, bitsPerSample: 16 };
const PLANES = [Int16Array.of(0, 256, -32768), Int16Array.of(512, -256, 32512)];
const MIXED = Int16Array.of(0, 512, 256, -256, -32768, 32512),
  FLAC = encode(MIXED, { format: FORMAT });
const floats = (samples: Int16Array) => Float32Array.from(samples, (sample) => sample / 32768);
const to = { bitsPerSample: 16 };

function audioBuffer(sampleRate = 8000) {
  return {
    sampleRate,
    numberOfChannels: 2,
    getChannelData: (channel: number) => floats(PLANES[channel]),
  };
}

function audioData(format: string | null, convert: (samples: Int16Array) => ArrayBufferView) {
  const planes = (format?.endsWith("planar") ? PLANES : [MIXED]).map(convert);
  const copyTo = (target: ArrayBuffer, { planeIndex }: { planeIndex: number }) =>
    new Uint8Array(target).set(new Uint8Array(planes[planeIndex].buffer));
  return { sampleRate: 8000, numberOfChannels: 2, numberOfFrames: 3, format, copyTo };
}

Deno.test("An AudioBuffer needs only a depth, by every way in", async () => {
  assert.deepEqual(encode(audioBuffer(), { to }), FLAC);
  const sink = new MemorySink();
  await encodeTo(audioBuffer(), sink, { floatToBits: 16 });
  assert.deepEqual(sink.bytes(), FLAC);
  const [part] = await Array.fromAsync(splitAudio(audioBuffer(), { to, seconds: 1 }));
  assert.deepEqual(decode(part.bytes), decode(FLAC));
  assert.deepEqual(
    (await readSamples(audioBuffer(), { sampleType: "float32" })).samples,
    PLANES.map(floats),
  );
  assert.throws(() => encode(audioBuffer()), { code: "unsupported", option: "floatToBits" });
});

Deno.test("AudioData of every sample format keeps its samples", () => {
  const converters = {
    u8: (samples: Int16Array) => Uint8Array.from(samples, (sample) => sample / 256 + 128),
    s16: (samples: Int16Array) => samples,
    s32: (samples: Int16Array) => Int32Array.from(samples, (sample) => sample << 16),
    f32: floats,
  };
  for (const [type, convert] of Object.entries(converters)) {
    for (const format of [type, `${type}-planar`]) {
      assert.deepEqual(
        encode(audioData(format, convert), { to: { ...to, dither: false } }),
        FLAC,
        format,
      );
    }
  }
  assert.deepEqual(encode(audioData("s16", converters.s16)), FLAC);
  assert.throws(() => encode(audioData(null, floats)), /AudioData is closed/);
});

Deno.test("A stream of AudioBuffers is joined, and may not change its format", async () => {
  const encoded = (chunks: ReturnType<typeof audioBuffer>[]) =>
    collect(ReadableStream.from(chunks).pipeThrough(new FlacEncoderStream({ to })));
  const twice = decode(await encoded([audioBuffer(), audioBuffer()]), { output: "raw" });
  assert.deepEqual([...new Int16Array(twice.buffer)], [...MIXED, ...MIXED]);
  await assert.rejects(encoded([audioBuffer(), audioBuffer(16000)]), {
    code: "format_changed",
    message: /8000 Hz.* to 16000 Hz/,
  });
});

Deno.test("encodeTo takes typed arrays as encode does", async () => {
  for (const input of [MIXED, PLANES]) {
    const sink = new MemorySink();
    await encodeTo(input, sink, { format: FORMAT });
    assert.deepEqual(sink.bytes(), FLAC);
  }
  await assert.rejects(encodeTo(MIXED, new MemorySink()), /typed arrays of samples with format/);
});

Deno.test("Floats are rounded to to.bitsPerSample, and dithered only on request", () => {
  const input = new Float32Array(4000).fill(0.25),
    format = { ...FORMAT, bitsPerSample: 32, encoding: "float" } as const;
  const values = (dither?: boolean) =>
    [
      ...new Set(
        new Int16Array(
          decode(encode(input, { format, to: { ...to, dither } }), { output: "raw" }).buffer,
        ),
      ),
    ].sort();
  assert.deepEqual(values(), [8192]);
  assert.deepEqual(values(true), [8191, 8192, 8193]);
});
