/** Each browser's own `AudioBuffer` and `AudioData` as input, and `readSamples` in a page. */
import assert from "node:assert/strict";
import { pcmOf } from "../support/signals.ts";
import { BROWSERS, openBrowser } from "./support/browsers.ts";
import { judge } from "./support/judge.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject();

const IN_PAGE = `(async (withAudioData) => {
  const { encode, FlacEncoderStream, readSamples } = await import("@flacstream/flacstream");
  const sampleRate = 8000, length = 5000, to = { bitsPerSample: 16, dither: false };
  const value = (i, channel) => (i * (channel + 1) % 256 - 128) * 256;
  const planar = Int16Array.from({ length: 2 * length }, (_, i) => value(i % length, i / length | 0));
  const mixed = Int16Array.from({ length: 2 * length }, (_, i) => value(i >> 1, i & 1));
  const floats = (samples) => Float32Array.from(samples, (sample) => sample / 32768);

  const buffer = new AudioBuffer({ sampleRate, length, numberOfChannels: 2 });
  for (const channel of [0, 1]) buffer.copyToChannel(floats(planar).subarray(channel * length), channel);
  const data = (format, data) =>
    new AudioData({ format, data, sampleRate, numberOfChannels: 2, numberOfFrames: length, timestamp: 0 });
  const inputs = !withAudioData ? [buffer] : [
    buffer,
    data("s16", mixed),
    data("s16-planar", planar),
    data("f32-planar", floats(planar)),
    data("s32", Int32Array.from(mixed, (sample) => sample << 16)),
    data("u8-planar", Uint8Array.from(planar, (sample) => sample / 256 + 128)),
  ];
  const files = inputs.map((input) => encode(input, { to }));

  const encoder = new FlacEncoderStream({ to }), writer = encoder.writable.getWriter();
  writer.write(inputs[3] ?? buffer);
  writer.close();
  files.push(new Uint8Array(await new Response(encoder.readable).arrayBuffer()));

  const { samples } = await readSamples(new File([files[0]], "take.flac"), { sampleType: "float32" });
  files.push(encode(samples, { format: { sampleRate, channels: 2, bitsPerSample: 32, encoding: "float" }, to }));
  return files.map((file) => [...file]);
})`;

for (const name of BROWSERS) {
  // WebKitGTK 2.50 crashes in any call of `AudioData.copyTo`, with or without this library.
  const withAudioData = name !== "WebKit";
  Deno.test(`${name}'s AudioBuffer${withAudioData ? " or AudioData" : ""} becomes FLAC of the same samples`, async () => {
    await using browser = await openBrowser(name, project);
    const files: number[][] = await browser.evaluate(`${IN_PAGE}(${withAudioData})`);
    const format = { sampleRate: 8000, channels: 2, bitsPerSample: 16 };
    const pcm = pcmOf(format, 5000, (i, channel) => (i * (channel + 1) % 256 - 128) * 256);
    assert.deepEqual(
      files.map((file) => judge(Uint8Array.from(file)).pcm),
      Array(withAudioData ? 8 : 3).fill(pcm),
    );
  });
}
