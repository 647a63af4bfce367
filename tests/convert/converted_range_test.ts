import assert from "node:assert/strict";
import * as flac from "../../mod.ts";
import { inputNeeded, rangeGiving } from "../../src/convert/converted_range.ts";
import { formatAfter, samplesAfter } from "../../src/convert/target.ts";
import { sampleStride } from "../../src/format/audio_format.ts";
import { concat } from "../../src/streams/bytes.ts";
import { viaStream } from "../support/encoding.ts";
import { CD, music, pcmOf, random } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";

const { decode, encode } = flac;
const raw = (file: Uint8Array, options = {}) => decode(file, { output: "raw", ...options });
const packed = (format, planes) => pcmOf(format, planes[0].length, (i, c) => planes[c][i]);

/** One step up and down, steps with interpolated rows, two and three steps, and dither alone. */
const RATES = [[44100, 48000], [48000, 44100], [8000, 44101], [96000, 16000], [44100, 8001], [
  192000,
  1000,
], [44100, 44100]];

Deno.test("A range of converted audio is that range of the whole, whichever way it is read", async () => {
  const next = random(26), below = (limit: number) => Math.floor(next() * limit);
  for (const [sampleRate, toRate] of RATES) {
    const format = { sampleRate, channels: 2, bitsPerSample: 24 }, length = 12011;
    const to = { sampleRate: toRate, channels: 1 + below(2), bitsPerSample: 16 };
    const file = encode(music(format, length), { format, blockSize: 192 }), wav = decode(file);
    const whole = raw(file, { to }), reader = await flac.openFlac(new Blob([file]));
    const ways = {
      decode: (options) => raw(file, options),
      encode: (options) => raw(encode(wav, options)),
      stream: async (options) => raw((await viaStream(wav, options, 1 + below(9999))).bytes),
      transcoder: (options) =>
        collect(
          chunked(file, 999).pipeThrough(new flac.PcmTranscoder({ ...options, output: "raw" })),
        ),
      readSamples: async (options) => packed(to, (await flac.readSamples(wav, options)).samples),
      read: (options) => collect(reader.read({ ...options, output: "raw" })),
      async blocks(options) {
        const blocks = await Array.fromAsync(reader.readSamples(options));
        if (blocks[0]) assert.equal(blocks[0].firstSample, samplesAfter(options.start, format, to));
        return concat(blocks.map(({ samples }) => packed(to, samples)));
      },
    };
    const seeded = Array.from({ length: 3 }, () => [below(length), below(length)]);
    for (const ends of [[0, 1], [3, 700], [9000, 9000], [length - 2, length + 9], ...seeded]) {
      const [start, end] = ends.sort((a, b) => a - b);
      const [from, until] = [start, end].map((at) =>
        samplesAfter(at, format, to) * sampleStride(to)
      );
      for (const [name, read] of Object.entries(ways)) {
        const what = `${name}, ${sampleRate} to ${toRate} Hz, ${start} to ${end}`;
        assert.equal(md5(await read({ to, start, end })), md5(whole.subarray(from, until)), what);
      }
    }
  }
});

Deno.test("A seek gives any range of the output's samples", async () => {
  const next = random(27), file = encode(music(CD, 100000), { format: CD, blockSize: 192 });
  const reader = await flac.openFlac(new Blob([file]));
  for (const to of [{ sampleRate: 96000 }, { sampleRate: 8000, bitsPerSample: 8 }]) {
    const whole = raw(file, { to }), stride = sampleStride(formatAfter(CD, to));
    for (let i = 0; i < 20; i++) {
      const start = Math.floor(next() * (whole.length / stride - 500)), end = start + 1 + 25 * i;
      const { skip, ...range } = rangeGiving({ start, end }, CD, to);
      const bytes = await collect(reader.read({ ...range, to, output: "raw" }));
      assert.deepEqual(
        bytes.subarray(skip * stride, (skip + end - start) * stride),
        whole.subarray(start * stride, end * stride),
      );
    }
  }
});

Deno.test("A range is the same when the reader seeks to it, in FLAC, Ogg or WAV", async () => {
  const next = random(28), format = { ...CD, bitsPerSample: 24 };
  const noise = pcmOf(format, 400000, () => (next() - 0.5) * 2 ** 22);
  const to = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
  const options = { format, level: 0, blockSize: 192 }, file = encode(noise, options);
  const whole = raw(file, { to });
  for (const bytes of [file, encode(noise, { ...options, output: "ogg" }), decode(file)]) {
    for (let i = 0; i < 3; i++) {
      const start = 300000 + Math.floor(next() * 90000), end = start + 5000;
      const { samples } = await flac.readSamples(new Blob([bytes]), { to, start, end });
      const [from, until] = [start, end].map((at) => 2 * samplesAfter(at, format, to));
      assert.equal(md5(packed(to, samples)), md5(whole.subarray(from, until)));
    }
  }
});

Deno.test("A range needs only the input near it, and none beyond it at the same rate", () => {
  const range = { start: 2 ** 35, end: 2 ** 35 + 100 };
  assert.deepEqual(inputNeeded(range, CD, { bitsPerSample: 8 }), range);
  const { start, end } = inputNeeded(range, CD, { sampleRate: 1048573 });
  for (const margin of [range.start - start, end - range.end]) assert(margin > 60 && margin < 70);
});

Deno.test("Ranges of a chain that changes format join to its converted whole", async () => {
  const formats = [CD, { ...CD, sampleRate: 48000 }, { ...CD, sampleRate: 16000 }, CD, CD];
  const file = concat(formats.map((format, i) => {
    const options = { format, output: "ogg", serialNumber: i + 1, blockSize: 576 } as const;
    return encode(music(format, 60001, i + 1), options);
  }));
  const to = { sampleRate: 16000 }, reader = await flac.openFlac(new Blob([file]));
  const cuts = [0, 59990, 60001, 60020, 100000, 120010, 180003, 240000, 240010, 290000, Infinity];
  const ranges = cuts.slice(1).map((end, i) => ({
    start: cuts[i],
    end,
    to,
    output: "raw" as const,
  }));
  const whole = md5(raw(file, { to }));
  assert.equal(md5(concat(ranges.map((range) => decode(file, range)))), whole);
  const sought = await Promise.all(ranges.map((range) => collect(reader.read(range))));
  assert.equal(md5(concat(sought)), whole);
});

Deno.test("The last samples of a range are exact where the rate rises", () => {
  const file = encode(music(CD, 400), { format: CD }),
    to = { sampleRate: 96000, bitsPerSample: 32 };
  const whole = raw(file, { to });
  for (let end = 200; end < 230; end++) {
    const part = raw(file, { end, to });
    assert.equal(md5(part), md5(whole.subarray(0, part.length)), `to ${end}`);
  }
});
