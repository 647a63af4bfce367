import assert from "node:assert/strict";
import { decode, encode, FlacEncoderStream, readForeignMetadata } from "../../../mod.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { type Fmt, readAudio, wav } from "../../support/containers.ts";
import { pcmOf, random } from "../../support/signals.ts";
import { chunked, collect, md5 } from "../../support/streams.ts";
import { warningLog } from "../../support/warnings.ts";

type Signal = (i: number, channel: number) => number;
type Shape = { depth?: number; channels?: number; length?: number; stated?: boolean };

const PLACES = {
  "high": (value: number, depth: number) => value << 32 - depth,
  "low, under its sign": (value: number) => value,
  "low, under zeros": (value: number, depth: number) => value & 2 ** depth - 1,
};

const tone = (peak: number): Signal => (i, c) => Math.round(peak * Math.sin(i / 9 + c));
const from16Bits = (signal: Signal): Signal => (i, c) => signal(i, c) << 8;
const after = (start: number, signal: Signal, before: Signal = () => 0): Signal => (i, c) =>
  (i < start ? before : signal)(i, c);

function recording(signal: Signal, place: keyof typeof PLACES, shape: Shape = {}) {
  const { depth = 24, channels = 2, length = 600, stated } = shape;
  const words = pcmOf(
    { channels, bitsPerSample: 32 },
    length,
    (i, c) => PLACES[place](signal(i, c), depth),
  );
  const fmt: Fmt = stated
    ? { bits: 32, validBits: depth }
    : { bits: depth, blockAlign: 4 * channels };
  const pcm = pcmOf({ channels, bitsPerSample: depth }, length, signal);
  return { file: wav(words, { channels, ...fmt }), pcm };
}

/** Checks the samples, in memory and in small chunks, and gives the warnings. */
async function check({ file, pcm }: ReturnType<typeof recording>, options = {}, size = 7) {
  const log = warningLog(), given = { lax: true, level: 0, ...options };
  const whole = encode(file, { ...given, onWarning: log.onWarning });
  const streamed = await collect(chunked(file, size).pipeThrough(new FlacEncoderStream(given)));
  for (const flac of [whole, streamed]) {
    assert.equal(md5(decode(flac, { output: "raw" })), md5(pcm));
  }
  return log.codes();
}

Deno.test("samples in four bytes are found at either end, under either header", async () => {
  for (const place of Object.keys(PLACES) as (keyof typeof PLACES)[]) {
    for (const [depth, channels] of [[24, 1], [24, 6], [20, 2], [18, 3]]) {
      for (const stated of [false, true]) {
        const codes = await check(
          recording(tone(2 ** (depth - 2)), place, { depth, channels, stated, length: 200 }),
        );
        assert.deepEqual(codes, stated && place !== "high" ? ["header_repaired"] : []);
      }
    }
  }
});

Deno.test("the evidence may come after any silence, or after samples that fit both ends", async () => {
  for (const place of Object.keys(PLACES) as (keyof typeof PLACES)[]) {
    const quiet = place === "high" ? tone(900) : from16Bits(tone(900));
    for (const before of [undefined, quiet]) {
      const signal = after(20_001, tone(4e6), before);
      await check(recording(signal, place, { length: 20_300 }), {}, 1001);
    }
  }
});

Deno.test("silence is not held back for a verdict", async () => {
  const { file } = recording(() => 0, "high", { length: 9000 });
  const encoder = new FlacEncoderStream(), reader = encoder.readable.getReader();
  encoder.writable.getWriter().write(file.subarray(0, 40_000)).catch(() => {});
  await reader.read();
  assert.equal((await reader.read()).value![0], 0xff);
  await reader.cancel();
});

Deno.test("a 16-bit source under zeros is known by wrapping around zero", async () => {
  const next = random(1), noise = Array.from({ length: 600 }, () => next() * 65535 - 32768 | 0);
  for (const signal of [tone(20_000), tone(3), (i: number) => noise[i]]) {
    for (const stated of [false, true]) {
      const made = recording(from16Bits(signal), "low, under zeros", { stated });
      assert.deepEqual(await check(made), ["header_repaired"]);
    }
  }
});

Deno.test("quiet audio, and audio on an offset, stay high", async () => {
  const onOffset: Signal = (i, c) => 32_768 + tone(50)(i, c);
  assert.deepEqual(await check(recording(onOffset, "high", { stated: true })), []);
  assert.deepEqual(await check(recording(tone(100), "high")), ["header_repaired"]);
});

Deno.test("a 16-bit source under its sign gets a warning under an extensible header", async () => {
  for (const peak of [20_000, 300]) {
    const shape = { stated: true, length: 20_000 };
    const low = recording(from16Bits(tone(peak)), "low, under its sign", shape);
    const { warnings, onWarning } = warningLog();
    encode(low.file, { level: 0, onWarning });
    assert.deepEqual(warnings.map(({ option }) => option), ["validBits"]);
    assert.deepEqual(await check(low, { validBits: "low" }, 1001), []);
    // These are the very same bytes.
    const high = recording(tone(peak), "high", shape);
    assert.deepEqual(await check(high, {}, 1001), ["header_repaired"]);
  }
});

Deno.test("a recording that only starts quietly gets no warning", async () => {
  const shape = { stated: true, length: 40_100 };
  const made = recording(after(40_000, tone(4e6), tone(900)), "high", shape);
  assert.deepEqual(await check(made, {}, 1001), []);
});

Deno.test("samples that cannot be told are an error, which validBits settles", async () => {
  const low = recording(from16Bits(tone(20_000)), "low, under its sign");
  assert.throws(() => encode(low.file), { code: "unsupported", option: "validBits" });
  assert.deepEqual(await check(low, { validBits: "low" }), []);
  assert.deepEqual(await check(recording(tone(20_000), "high"), { validBits: "high" }), []);
});

Deno.test("joined files are each judged by themselves", () => {
  const [low, high] = (["low, under zeros", "high"] as const).map((at) => recording(tone(4e6), at));
  const { audio } = readAudio(concat([low.file, high.file]));
  assert.deepEqual(audio, concat([high.file.subarray(44), high.file.subarray(44)]));
});

Deno.test("foreign metadata refuses samples that lie low, since it would restore them high", async () => {
  const signal = after(20_000, tone(4e6)), shape = { stated: true, length: 20_100 };
  const low = recording(signal, "low, under zeros", shape).file;
  await assert.rejects(readForeignMetadata(low), /lie low/);
  const { file } = recording(signal, "high", shape);
  const flac = encode(file, { metadata: await readForeignMetadata(file) });
  assert.equal(md5(decode(flac, { output: "original" })), md5(file));
});
