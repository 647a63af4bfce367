import assert from "node:assert/strict";
import * as flac from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { metadataOf, viaStages, viaStream } from "../support/encoding.ts";
import { CD, MONO, music, pcmOf } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";
import { channelsOf } from "./audio.ts";

const { decode, encode, getTags } = flac;
const format = { sampleRate: 48000, channels: 2, bitsPerSample: 24 };
const to = { sampleRate: 16000, channels: 1, bitsPerSample: 16 };
const pcm = music(format, 30001), source = encode(pcm, { format });
const raw = (file: Uint8Array, options = {}) => decode(file, { output: "raw", ...options });
const wanted = raw(encode(pcm, { format, to }));

Deno.test("Every way to encode gives the same samples, and announces their format and length", async () => {
  assert.equal(wanted.length, 2 * 10000);
  const wav = decode(source), sink = new flac.MemorySink();
  const { streamInfo } = await flac.encodeTo(source, sink, { to, verify: true, level: 9 });
  assert.equal(streamInfo.md5, md5(wanted));
  const heard = [], onPcm = (pcm) => heard.push(pcm.slice());
  const streamed = await viaStream(wav, { to, onPcm }, 997);
  assert.deepEqual(concat(heard), wanted);
  for (const { bytes } of [streamed, await viaStages(wav, { to })]) {
    assert.deepEqual(raw(bytes), wanted);
    const { sampleRate, channels, bitsPerSample, totalSamples } = metadataOf(bytes).metadata[0];
    assert.deepEqual([{ sampleRate, channels, bitsPerSample }, totalSamples], [to, 10000]);
  }
});

Deno.test("Every way to decode gives those samples too, and checks the source's MD5", async () => {
  const wav = decode(encode(wanted, { format: to }));
  assert.deepEqual(decode(source, { to }), wav);
  const decoder = new flac.FlacDecoderStream({ to });
  assert.deepEqual(await collect(chunked(source, 501).pipeThrough(decoder)), wav);
  const result = await flac.decodeTo(source, new WritableStream(), { to });
  assert.deepEqual([result.sampleCount, result.md5Status], [10000, "matched"]);

  const reader = await flac.openFlac(source);
  assert.deepEqual(await collect(reader.read({ to })), wav);
  const streams = [
    reader.readSamples({ to }),
    chunked(source).pipeThrough(new flac.FlacSampleStream({ to })),
  ];
  for (const stream of streams) {
    const samples = [];
    for await (const block of stream) {
      assert.deepEqual([block.format, block.firstSample], [to, samples.length]);
      samples.push(...block.samples[0]);
    }
    assert.deepEqual([samples], channelsOf(wanted, to));
  }
});

Deno.test("A range counts the samples before the change", async () => {
  const range = { start: 3000, end: 9000, to };
  const part = wanted.subarray(2 * 1000, 2 * 3000);
  assert.deepEqual(raw(encode(source, range)), part);
  assert.deepEqual(raw(source, range), part);
  const reader = await flac.openFlac(source);
  assert.deepEqual(await collect(reader.read({ ...range, output: "raw" })), part);
});

Deno.test("Asking for what the audio is changes nothing", () => {
  const tags = { REPLAYGAIN_TRACK_GAIN: "-1.00 dB" }, tagged = encode(source, { tags });
  assert.deepEqual(encode(tagged, { to: format }), encode(tagged));
  assert.deepEqual(raw(source, { to: format }), pcm);
  assert.deepEqual(raw(source, { to: {} }), pcm);
});

Deno.test("A chain whose format changes decodes to one format", () => {
  const links = [[pcm, format], [wanted, to]].map(([pcm, format], serialNumber) =>
    encode(pcm, { format, output: "ogg", serialNumber })
  );
  assert.deepEqual(raw(concat(links), { to }), concat([wanted, wanted]));

  const flickering = Array.from({ length: 300 }, (_, i) => {
    const format = { ...to, channels: 1 + i % 2 };
    return encode(new Uint8Array(4), { format, output: "ogg", serialNumber: i });
  });
  assert.throws(() => raw(concat(flickering), { to }), /too often to transcode/);
});

Deno.test("Metadata follows the audio", () => {
  const text = "TRACK 01 AUDIO\nINDEX 01 00:00:00", totalSamples = 588 * 20;
  const cd = encode(music(CD, totalSamples), {
    format: CD,
    channelMask: 0x30,
    seekPoints: [{ sample: 9000 }],
    tags: { TITLE: "Kept", replaygain_track_gain: "-1.00 dB" },
    metadata: [
      flac.parseCueSheet(text, { ...CD, totalSamples }),
      { type: "application", id: "riff", data: new Uint8Array(4) },
      { type: "application", id: "mine", data: new Uint8Array(4) },
    ],
  });
  const after = (to) => {
    const { onWarning, warnings } = warningLog();
    const { metadata, types } = metadataOf(encode(cd, { to, onWarning, lax: true }));
    assert.deepEqual(warnings.map(({ code }) => code), ["metadata_dropped"]);
    assert.deepEqual(metadata[1].points.map(({ sample }) => sample), [0]);
    return [types.slice(1, -1), Object.keys(flac.getTags(metadata)), warnings[0].message];
  };
  assert.deepEqual(after({ sampleRate: 8000 }), [
    ["vorbis-comment", "application"],
    ["TITLE", "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"],
    "Dropped the input's cue sheet, replaygain_track_gain, foreign metadata, since its audio changes",
  ]);
  assert.deepEqual(after({ channels: 1 }).slice(0, 2), [
    ["cuesheet", "vorbis-comment", "application"],
    ["TITLE"],
  ]);
});

Deno.test("The mask of an option, a tag or a WAV header steers the mix, and is not passed on", () => {
  const format = { ...MONO, channels: 3 }, to = { channels: 2 };
  const pcm = pcmOf(format, 10, (_, channel) => [100, 200, 9000][channel]);
  const tagged = encode(pcm, { format, channelMask: 0xb });
  const stereo = pcmOf({ ...MONO, ...to }, 10, (_, channel) => [100, 200][channel]);
  const files = [
    encode(pcm, { format, channelMask: 0xb, to }),
    encode(tagged, { to }),
    encode(decode(tagged), { to }),
    encode(decode(tagged, { to })),
  ];
  for (const file of files) {
    assert.deepEqual([raw(file), flac.getTags(metadataOf(file).metadata)], [stereo, {}]);
  }
});

Deno.test("A bad target is refused before any output", () => {
  for (
    const to of [{ sampleRate: 0 }, { sampleRate: 1.5 }, { channels: 9 }, { bitsPerSample: 3 }]
  ) {
    assert.throws(() => new flac.FlacEncoderStream({ to }), /^RangeError: to\.\w+ must be/);
    assert.throws(() => new flac.FlacDecoderStream({ to }), /^RangeError: to\.\w+ must be/);
  }
  assert.throws(() => encode(source, { to: { rate: 1 } }), /Unknown option "to.rate"/);
  assert.throws(() => decode(source, { to, output: "original" }), { option: "to" });
});

Deno.test("In memory, a rate that multiplies the audio meets the limit", () => {
  const format = { ...MONO, sampleRate: 1 }, to = { sampleRate: 1e6 }, pcm = new Uint8Array(8000);
  assert.throws(() => encode(pcm, { format, to }), { code: "limit_exceeded" });
  assert.throws(() => raw(encode(pcm, { format }), { to }), { code: "limit_exceeded" });
});

Deno.test("TIME_REFERENCE counts to the first sample, at the rate of the output", () => {
  const format = { sampleRate: 48000, channels: 1, bitsPerSample: 16 };
  const file = encode(new Int16Array(999), { format, tags: { time_reference: 1728000000 } });
  const timeAfter = (options) => getTags(metadataOf(encode(file, options)).metadata).TIME_REFERENCE;
  assert.deepEqual(timeAfter({ start: 480 }), ["1728000480"]);
  assert.deepEqual(timeAfter({ start: 480, to: { sampleRate: 44100 } }), ["1587600441"]);
  assert.deepEqual(timeAfter({ end: 480, to: { channels: 2 } }), ["1728000000"]);
});
