import assert from "node:assert/strict";
import { FlacSampleStream } from "../../src/output/flac_sample_stream.ts";
import { concat } from "../../src/streams/bytes.ts";
import { CD, pcmOf } from "../support/signals.ts";
import { chunked } from "../support/streams.ts";
import { flacOf, UNSTATED } from "../decode/fixtures.ts";

Deno.test("FlacSampleStream gives each block its own format and position", async () => {
  const format = { sampleRate: 8000, channels: 1, bitsPerSample: 24 };
  const first = flacOf({ pcm: pcmOf(CD, 100, (i, channel) => channel ? -i : i), info: UNSTATED });
  const second = flacOf({ format, pcm: pcmOf(format, 3, (i) => i - 2 ** 23), firstNumber: 1 });
  const bytes = concat([first.flac, ...second.frames]);
  assert.deepEqual(
    await Array.fromAsync(chunked(bytes).pipeThrough(new FlacSampleStream({ start: 98 }))),
    [
      { format: CD, firstSample: 98, samples: [Int32Array.of(98, 99), Int32Array.of(-98, -99)] },
      { format, firstSample: 100, samples: [Int32Array.of(-8388608, -8388607, -8388606)] },
    ],
  );
});

Deno.test("FlacSampleStream scales floats to the range of Web Audio", async () => {
  const { flac } = flacOf({ pcm: pcmOf(CD, 1, (_, channel) => channel ? -32768 : 16384) });
  const [block] = await Array.fromAsync(
    chunked(flac).pipeThrough(new FlacSampleStream({ sampleType: "float32" })),
  );
  assert.deepEqual(block.samples, [Float32Array.of(0.5), Float32Array.of(-1)]);
});
