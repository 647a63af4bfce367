import assert from "node:assert/strict";
import {
  AudioMeter,
  encode,
  encodeTo,
  FlacEncoderStream,
  FlacSampleStream,
  measureAudio,
  MemorySink,
  PcmChunker,
  splitAudio,
} from "../../mod.ts";
import { wav } from "../support/containers.ts";
import { CD, MONO, music } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";
import { assertNear, floatFormat, SILENT, tone } from "./signals.ts";

const waveform = { points: 64, splitChannels: true };

const ENTRIES = {
  encode: (file, options) => encode(file, options),
  encodeTo: (file, options) => encodeTo(chunked(file, 7777), new MemorySink(), options),
  stream: (file, options) => collect(chunked(file).pipeThrough(new FlacEncoderStream(options))),
  chunker: (file, options) => Array.fromAsync(chunked(file).pipeThrough(new PcmChunker(options))),
  split: (file, options) => Array.fromAsync(splitAudio(file, { ...options, bytes: 50000 })),
};

Deno.test("The meter of every encoder hears just what is stored", async () => {
  const format = { sampleRate: 22050, channels: 3, bitsPerSample: 24 };
  const file = wav(music(format, 4 * 22050), { rate: 22050, channels: 3, bits: 24, mask: 0xb });
  for (
    const options of [
      {},
      { start: 99, to: { sampleRate: 16000, channels: 1, bitsPerSample: 16 } },
      { end: 0 },
    ]
  ) {
    const expected = await measureAudio(encode(file, options), { waveform });
    for (const [name, run] of Object.entries(ENTRIES)) {
      const meter = new AudioMeter({ waveform });
      await run(file, { ...options, meter });
      assert.deepEqual(meter.result, expected, name);
    }
  }
});

Deno.test("A meter changes no byte of the output", () => {
  const pcm = music(CD, 30000), meter = new AudioMeter({ waveform });
  assert.deepEqual(encode(pcm, { format: CD, meter }), encode(pcm, { format: CD }));
});

Deno.test("A meter takes the decoder's blocks, and may be read between them", async () => {
  const flac = encode(music(CD, 4 * 44100), { format: CD });
  for (const sampleType of ["int32", "float32"]) {
    const meter = new AudioMeter({ waveform });
    let peak = -Infinity;
    for await (const block of chunked(flac).pipeThrough(new FlacSampleStream({ sampleType }))) {
      meter.add(block);
      assert.ok(meter.result.truePeak >= peak);
      peak = meter.result.truePeak;
    }
    assert.deepEqual(meter.result, await measureAudio(flac, { waveform }));
  }
});

Deno.test("The live readings start at silence, and come back to it", () => {
  const meter = new AudioMeter({ truePeak: false }), format = floatFormat(1);
  assert.deepEqual([meter.momentary, meter.shortTerm], [-Infinity, -Infinity]);
  assert.deepEqual(meter.result, { loudness: -Infinity, loudnessRange: 0, samplePeak: -Infinity });
  meter.add({ format, samples: [tone([[1.5, -20]])] });
  assertNear(meter.momentary, -23, 0.1);
  assertNear(meter.shortTerm, -26, 0.1);
  meter.add({ format, samples: [tone([[4, SILENT]])] });
  assert.deepEqual([meter.momentary, meter.shortTerm], [-Infinity, -Infinity]);
});

Deno.test("Meters that take turns do not hear each other", async () => {
  const signals = [-10, -30].map((level) => tone([[1, level]])), format = floatFormat(1);
  const meters = signals.map(() => new AudioMeter({ waveform }));
  for (let at = 0; at < 48000; at += 127) {
    meters.forEach((meter, i) =>
      meter.add({ format, samples: [signals[i].subarray(at, at + 127)] })
    );
  }
  for (const [i, meter] of meters.entries()) {
    assert.deepEqual(meter.result, await measureAudio(signals[i], { format, waveform }));
  }
});

Deno.test("Audio that a meter refuses fails an encoder before any output", async () => {
  const encoder = new FlacEncoderStream({ meter: new AudioMeter() });
  const output = collect(chunked(wav(new Uint8Array(800), { rate: 4000 })).pipeThrough(encoder));
  await assert.rejects(encoder.ready, { code: "unsupported", message: /4000 Hz/ });
  await assert.rejects(output);
});

Deno.test("A meter refuses what is no block, and a change of format", () => {
  const meter = new AudioMeter(), one = new Int32Array(3);
  meter.add({ format: CD, samples: [one, one] });
  for (
    const [block, error] of [
      [{ format: MONO, samples: [one] }, { code: "format_changed", sample: 3 }],
      [{ format: CD, samples: [one] }, /2 Int32Arrays or Float32Arrays/],
      [{ format: CD, samples: [one, new Int32Array(2)] }, /of one length/],
      [{ format: CD, samples: [one, new Float32Array(3)] }, TypeError],
      [{ format: CD, samples: new Int16Array(4) }, TypeError],
      [{ format: CD, samples: new Uint8Array(6) }, /whole samples of 4 bytes/],
      [{ format: CD, samples: [one, one], channelMask: -1 }, /channelMask/],
      [{ samples: [one, one] }, /block\.format/],
      [{ format: CD, samples: [Float32Array.of(0, NaN), Float32Array.of(0, 0)] }, { sample: 4 }],
    ]
  ) assert.throws(() => meter.add(block), error);
  assert.throws(() => new AudioMeter({ truepeak: false }), /Unknown option/);
  for (const meter of [{}, true, AudioMeter]) {
    assert.throws(() => new FlacEncoderStream({ meter }), /meter must be an AudioMeter/);
  }
});
