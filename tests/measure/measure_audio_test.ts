import assert from "node:assert/strict";
import { encode, measureAudio } from "../../mod.ts";
import { designFilter } from "../../src/convert/filter.ts";
import { au, be, bytesOf, caf, cafChunk, cafData, desc, wav } from "../support/containers.ts";
import { CD, MONO, music, pcmOf, random } from "../support/signals.ts";
import { chunked } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";
import { assertNear, decibels, floatFormat, SILENT, tone } from "./signals.ts";

const bytes = (array) => new Uint8Array(array.buffer);
/** With the bytes of each value the other way round. */
const swapped = (array) => bytes(array.toReversed()).reverse();

Deno.test("A tone reads its level at any rate from 8 kHz, and a lower rate is refused", async () => {
  for (const sampleRate of [8000, 11025, 16000, 22050, 44100, 44101, 96000, 384000, 2 ** 20 - 1]) {
    const format = floatFormat(1, sampleRate);
    const { loudness, truePeak } = await measureAudio(tone([[1, -20]], sampleRate), { format });
    assertNear(loudness, -23, 0.1, `${sampleRate}`);
    assertNear(truePeak, -20, 0.1, `${sampleRate}`);
  }
  await assert.rejects(measureAudio(new Int16Array(9), { format: { ...MONO, sampleRate: 7999 } }), {
    code: "unsupported",
    message: /7999 Hz.*8000 Hz/,
  });
});

Deno.test("Every depth is measured against its own full scale", async () => {
  for (let bitsPerSample = 4; bitsPerSample <= 32; bitsPerSample++) {
    const format = { ...MONO, bitsPerSample }, full = 2 ** (bitsPerSample - 1);
    for (const part of [-1, 0.5]) {
      const pcm = pcmOf(format, 9, (i) => i === 8 ? part * full : 0);
      assert.equal((await measureAudio(pcm, { format })).samplePeak, decibels(Math.abs(part)));
    }
  }
});

Deno.test("Floats are measured as they are, over full scale too, in every layout", async () => {
  const singles = tone([[1, 24]], 8000), doubles = Float64Array.from(singles);
  const log = warningLog();
  for (
    const file of [
      wav(bytes(singles), { tag: 3, bits: 32 }),
      wav(bytes(doubles), { tag: 3, bits: 64 }),
      au(swapped(singles), { encoding: 6 }),
      au(swapped(doubles), { encoding: 7 }),
    ]
  ) {
    const result = await measureAudio(chunked(file, 999), { onWarning: log.onWarning });
    assertNear(result.samplePeak, 24, 1e-5);
    assertNear(result.truePeak, 24, 0.1);
    assertNear(result.loudness, 21, 0.1);
  }
  assert.deepEqual(log.warnings, []);
  // No integer of 32 bits is this small.
  const faint = await measureAudio(tone([[1, -300]]), { format: floatFormat(1) });
  assertNear(faint.samplePeak, -300, 1e-5);
});

Deno.test("With floatToBits, floats are measured as they would be stored", async () => {
  const log = warningLog(), options = { format: floatFormat(1), floatToBits: 16 };
  const result = await measureAudio(tone([[1, 6]]), { ...options, onWarning: log.onWarning });
  assert.deepEqual(result, await measureAudio(encode(tone([[1, 6]]), options)));
  assert.deepEqual([result.samplePeak, log.warnings[0].code], [0, "clipped"]);
});

Deno.test("A float that is no sample is an error that gives its place", async () => {
  for (
    const [value, fault] of [[NaN, "not a number"], [-Infinity, "too large"], [3e38, "too large"]]
  ) {
    for (const sample of [5, 8192, 20002]) {
      const channels = [new Float32Array(20003), new Float32Array(20003)];
      channels[0][20002] = channels[1][sample] = value;
      await assert.rejects(measureAudio(channels, { format: floatFormat(2), start: 2 }), {
        code: "sample_out_of_range",
        sample,
        message: new RegExp(`^Sample ${sample} is ${fault}`),
      });
    }
  }
});

Deno.test("Silence, and audio shorter than a gate, have no loudness", async () => {
  const measure = (samples) => measureAudio(samples, { format: floatFormat(1) });
  for (const seconds of [0, 5]) {
    assert.equal(
      JSON.stringify(await measure(tone([[seconds, SILENT]]))),
      '{"loudness":null,"loudnessRange":0,"truePeak":null,"samplePeak":null}',
    );
  }
  const gate = tone([[0.4, -20]]);
  assertNear((await measure(gate)).loudness, -23, 0.1);
  assert.equal((await measure(gate.subarray(1))).loudness, -Infinity);
  assert.equal((await measure(tone([[1, -67.2]]))).loudness, -Infinity);
  assertNear((await measure(tone([[1, -66.8]]))).loudness, -69.8, 0.1);
});

Deno.test("Each channel counts as its speaker does", async () => {
  const [S, X] = [1.41, 0];
  for (
    const [channelMask, weights] of [
      [undefined, [1, 1, 1]],
      [undefined, [1, 1, S, S]],
      [undefined, [1, 1, 1, X, S, S]],
      [undefined, [1, 1, 1, X, 1, S, S]],
      [undefined, [1, 1, 1, X, 1, 1, S, S]],
      [0x3f, [1, 1, 1, X, S, S]],
      [0xb, [1, 1, X]],
      [0x5003, [1, 1, 1, 1]],
      [0x3, [1, 1, 1, 1]],
      [0, [1, 1, 1, 1, 1, 1]],
    ]
  ) {
    for (const [channel, weight] of weights.entries()) {
      const channels = weights.map((_, i) => tone([[0.5, i === channel ? -20 : SILENT]]));
      const options = { format: floatFormat(weights.length), channelMask };
      const { loudness, samplePeak } = await measureAudio(channels, options);
      assertNear(loudness, -23 + 10 * Math.log10(weight), 0.02, `${channelMask}, ${channel}`);
      assertNear(samplePeak, -20, 1e-5);
    }
  }
});

Deno.test("Floats whose file names its speakers in another order are weighted by those", async () => {
  // Core Audio's labels for the low-frequency speaker, left and right.
  const labels = [4, 1, 2].map((label) => bytesOf(be(label), new Uint8Array(16)));
  const levels = [0, -23, -23].map((level) => tone([[1, level]], 8000));
  const file = caf(
    desc({ flags: 3, channels: 3, bits: 32 }),
    cafChunk("chan", bytesOf(be(0), be(0), be(3), ...labels)),
    cafData(bytes(new Float32Array(24000).map((_, i) => levels[i % 3][Math.floor(i / 3)]))),
  );
  assertNear((await measureAudio(file)).loudness, -23, 0.1);
});

Deno.test("The true peak is that of a plain interpolation, wherever a burst lies", async () => {
  const next = random(3);
  for (const at of [0, 1, 2, 3, 4, 5, 6, 7, 8150, 8171, 8190, 8193]) {
    const frequency = 0.1 + 0.25 * next(), phase = 7 * next();
    const wave = (time) =>
      Math.exp(-(((time - at - 30) / 10) ** 2)) * Math.sin(2 * Math.PI * frequency * time + phase);
    const samples = new Float32Array(at + 55).map((_, i) => wave(i));
    const quarters = Array.from({ length: 220 }, (_, i) => Math.abs(wave(at + i / 4)));
    const { truePeak } = await measureAudio(samples, { format: floatFormat(1) });
    assertNear(truePeak, decibels(Math.max(...quarters)), 0.002, `${at}`);
  }
});

Deno.test("A wave that is far above its samples is found after louder samples", async () => {
  // Signs that alternate, but for two that are alike, give the highest point that there can be.
  const burst = Array.from({ length: 32 }, (_, i) => 0.25 * (-1) ** Math.floor(Math.abs(i - 15.5)));
  const peakOf = async (...parts) =>
    (await measureAudio(new Float32Array(parts.flat()), { format: floatFormat(1) })).truePeak;
  const rest = (length) => Array(length).fill(0), alone = await peakOf(burst, rest(50));
  assert.ok(alone > decibels(0.25) + 6);
  for (let gap = 50; gap < 120; gap++) {
    assert.equal(await peakOf([10 ** ((alone - 0.05) / 20)], rest(gap), burst, rest(50)), alone);
  }
});

Deno.test("Passing over what cannot raise the true peak loses nothing against the whole filter", async () => {
  const table = new Float32Array(designFilter(0.38, 0.62, 4)[0].buffer);
  for (let seed = 0; seed < 40; seed++) {
    // From smooth waves to white noise, all clipped alike, so that many peaks are nearly equal.
    const next = random(seed), smoothing = seed / 42;
    let level = 0;
    const samples = new Float32Array(3000).map(() => {
      level = smoothing * level + next() - 0.5;
      return Math.max(-0.4, Math.min(0.4, level));
    });
    let peak = 0;
    for (let end = 0; end < samples.length; end++) {
      for (const row of [1, 2, 3]) {
        let sum = 0;
        for (let i = 0; i < 32; i++) sum += table[32 * row + i] * (samples[end - 31 + i] ?? 0);
        peak = Math.max(peak, Math.abs(sum));
      }
    }
    const { truePeak } = await measureAudio(samples, { format: floatFormat(1) });
    assertNear(truePeak, decibels(peak), 1e-4, `Seed ${seed}`);
  }
});

Deno.test("start, end and to choose what is measured, as they do what is encoded", async () => {
  const flac = encode(music(CD, 4 * 44100), { format: CD }), waveform = { points: 50 };
  const options = { start: 1234, end: 160000, to: { sampleRate: 16000, channels: 1 } };
  const result = await measureAudio(flac, { ...options, waveform });
  assert.deepEqual(result, await measureAudio(encode(flac, options), { waveform }));
  assert.equal(result.waveform.sample_rate, 16000);
});

Deno.test("Two calls normalise quiet integers, and floats over full scale, to -16 LUFS", async () => {
  const quiet = encode(tone([[2, -40]]), { format: floatFormat(1), floatToBits: 16 });
  const hot = wav(bytes(tone([[4, 20]], 8000)), { tag: 3, bits: 32, channels: 2 }),
    log = warningLog();
  for (const [file, to] of [[quiet], [hot], [hot, { channels: 1, gain: -40 }]]) {
    const { loudness } = await measureAudio(file, { to, onWarning: log.onWarning });
    const gain = -16 - (loudness - (to?.gain ?? 0));
    const flac = encode(file, { to: { ...to, gain, bitsPerSample: 24 }, onWarning: log.onWarning });
    assertNear((await measureAudio(flac)).loudness, -16, 0.01);
  }
  assert.deepEqual(log.warnings, []);
});

Deno.test("A file that is damaged or cut short gives an error, and no figures", async () => {
  const flac = encode(music(CD, 44100), { format: CD });
  await assert.rejects(measureAudio(flac.with(-100, ~flac.at(-100))), { name: "FlacError" });
  await assert.rejects(measureAudio(wav(new Uint8Array(16000)).subarray(0, 9000)), {
    code: "length_mismatch",
  });
});

Deno.test("A signal stops the measuring, and cancels the source", async () => {
  const stop = new AbortController();
  let cancelled = false, pulls = 0;
  const source = new ReadableStream({
    pull(controller) {
      controller.enqueue(new Uint8Array(1000));
      if (++pulls === 5) stop.abort(new Error("enough"));
    },
    cancel: () => void (cancelled = true),
  });
  await assert.rejects(measureAudio(source, { format: MONO, signal: stop.signal }), /enough/);
  assert.ok(cancelled);
});
