import assert from "node:assert/strict";
import { encode, type EncodeOptions } from "../../mod.ts";
import { metadataOf } from "../support/encoding.ts";
import { analyzedFrames, assertFlacDecodes, ffmpegHashes } from "../support/judges.ts";
import { CD, music, pcmOf, random } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { run, tempDir } from "../support/tools.ts";

type Signal = (index: number, channel: number) => number;

function extremes(bitsPerSample: number): Record<string, Signal> {
  const half = 2 ** (bitsPerSample - 1), next = random(bitsPerSample);
  const noise = Array.from({ length: 10_000 }, () => Math.floor(next() * 2 * half) - half);
  return {
    silence: () => 0,
    // The channels are opposed, so that their difference needs a bit more than either.
    alternation: (i, channel) => (i + channel) % 2 ? -half : half - 1,
    noise: (i, channel) => noise[2 * i + channel],
    impulses: (i, channel) => i % 500 ? 0 : (i / 500 + channel) % 2 ? -half : half - 1,
  };
}

for (let bitsPerSample = 4; bitsPerSample <= 32; bitsPerSample++) {
  Deno.test(`Extreme signals and lengths survive at ${bitsPerSample} bits`, () => {
    using dir = tempDir();
    const format = { ...CD, bitsPerSample };
    const files = [];
    for (const [name, signal] of Object.entries(extremes(bitsPerSample))) {
      const high: Signal = (i, channel) => signal(i, channel) << 32 - bitsPerSample;
      for (const [level, block] of [[0, 1152], [5, 4096], [8, 4096]]) {
        for (const length of [0, 1, block - 1, block, block + 1]) {
          const pcm = pcmOf(format, length, signal);
          const path = dir.file(`${name}-${length}-${level}.flac`);
          Deno.writeFileSync(path, encode(pcm, { format, level }));
          const hash = md5(pcmOf({ ...CD, bitsPerSample: 32 }, length, high));
          files.push({ path, md5: md5(pcm), hash });
        }
      }
    }
    assertFlacDecodes(files);
    // Debian 12's ffmpeg cannot decode 32-bit FLAC.
    if (bitsPerSample === 32) return;
    assert.deepEqual(ffmpegHashes(files.map(({ path }) => path)), files.map(({ hash }) => hash));
  });
}

Deno.test("Each setting, channel count and kind of sample rate gives a file that flac reads", () => {
  using dir = tempDir();
  const windows = "bartlett bartlett_hann blackman blackman_harris_4term_92db connes flattop " +
    "gauss(0.2) hamming hann kaiser_bessel nuttall rectangle triangle tukey(0.3) " +
    "partial_tukey(2) punchout_tukey(3) subdivide_tukey(3) welch";
  const settings: EncodeOptions[] = [
    ...[1, 2, 3, 4, 6, 7, 9].map((level) => ({ level })),
    ...[16, 17, 192, 257, 4608, 65535].map((blockSize) => ({ blockSize, lax: true })),
    ...[0, 1, 12, 32].map((maxLpcOrder) => ({ maxLpcOrder, lax: true })),
    ...[5, 15].map((coefficientPrecision) => ({ coefficientPrecision })),
    ...(["off", "adaptive", "exhaustive"] as const).map((midSide) => ({ midSide })),
    ...windows.split(" ").map((apodization) => ({ apodization })),
    { precisionSearch: true },
    { exhaustiveModelSearch: true },
    { escapePartitions: true },
    { limitMinBitrate: true },
    { minPartitionOrder: 8, maxPartitionOrder: 8 },
    { blockSize: 32768, minPartitionOrder: 14, maxPartitionOrder: 15, lax: true },
    ...[1, 3, 4, 5, 6, 7, 8].map((channels) => ({ format: { ...CD, channels } })),
    ...[1, 11025, 39000, 65535, 96010, 655351, 1048575].map((sampleRate) => ({
      format: { ...CD, sampleRate },
    })),
  ];
  assertFlacDecodes(settings.map(({ format = CD, ...setting }, index) => {
    const pcm = music(format, Math.max(20_000, 2 * (setting.blockSize ?? 0) + 5), index);
    const path = dir.file(`${index}.flac`);
    Deno.writeFileSync(path, encode(pcm, { ...setting, format }));
    return { path, md5: md5(pcm) };
  }));
});

Deno.test("Frames state their rate and depth, so that they play without STREAMINFO", () => {
  using dir = tempDir();
  const formats = [[44100, 8], [11025, 12], [39000, 16], [65535, 20], [96010, 24], [655350, 32]];
  for (const [sampleRate, bitsPerSample] of formats) {
    const format = { sampleRate, channels: 1, bitsPerSample };
    const flac = encode(music(format, 5000), { format });
    const [whole, bare] = [dir.file("whole.flac"), dir.file("bare.flac")];
    Deno.writeFileSync(whole, flac);
    Deno.writeFileSync(bare, flac.subarray(metadataOf(flac).audioOffset));
    const decoded = (path: string) => run("flac", ["-s", "-d", "-c", path]).subarray(-5000);
    assert.deepEqual(decoded(bare), decoded(whole));
    assert.match(analyzedFrames(bare)[0].text, new RegExp(`sample_rate=${sampleRate}\t`));
  }
});
