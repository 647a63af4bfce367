import assert from "node:assert/strict";
import { encode, FlacEncoderStream, type Progress } from "../../mod.ts";
import { UNKNOWN_MD5 } from "../../src/format/stream_info.ts";
import { concat } from "../../src/streams/bytes.ts";
import { bytesOf, wav } from "../support/containers.ts";
import { metadataOf, viaStream } from "../support/encoding.ts";
import { CD, MONO, music } from "../support/signals.ts";
import { settle, watchedSource } from "../support/sinks.ts";
import { chunked, collect, md5 } from "../support/streams.ts";

const PCM = music(MONO, 100_000);
const WAV = wav(PCM);
const cause = new Error("the cause");
const isCause = (error: unknown) => error === cause;

Deno.test("FlacEncoderStream sends only what it knows, and spends nothing on patches", async () => {
  const { bytes, header, streamInfo, outputBytes } = await viaStream(WAV);
  const sent = metadataOf(bytes);
  assert.deepEqual(sent.types, ["vorbis-comment"]);
  const unknown = { minFrameSize: 0, maxFrameSize: 0, md5: UNKNOWN_MD5 };
  assert.deepEqual(sent.streamInfo, { ...streamInfo, ...unknown });
  assert.deepEqual([streamInfo.totalSamples, streamInfo.md5], [100_000, md5(PCM)]);
  assert.deepEqual([header.length, outputBytes], [sent.audioOffset, bytes.length]);
  assert.deepEqual(metadataOf(header).streamInfo, streamInfo);
});

Deno.test("A patchable stream with its final header is the file that encode makes", async () => {
  const { bytes, header } = await viaStream(WAV, { patchable: true });
  assert.deepEqual(metadataOf(bytes).metadata[1], {
    type: "seektable",
    points: [],
    placeholders: 2,
  });
  bytes.set(header);
  assert.deepEqual(bytes, encode(WAV));
});

Deno.test("A short last frame is not recorded as the minimum block size", async () => {
  for (const length of [1, 4097]) {
    const { streamInfo } = await viaStream(wav(PCM.subarray(0, 2 * length)));
    assert.deepEqual([streamInfo.minBlockSize, streamInfo.maxBlockSize], [4096, 4096]);
  }
});

Deno.test("ready needs the input's header, and no reader", async () => {
  const encoder = new FlacEncoderStream();
  watchedSource(WAV.subarray(0, 44), { endless: true }).stream.pipeThrough(encoder);
  assert.deepEqual(await encoder.ready, { ...MONO, totalSamples: 100_000, metadata: [] });
});

Deno.test("Raw PCM is ready, and has its header out, before any input", async () => {
  const encoder = new FlacEncoderStream({ format: MONO });
  assert.equal((await encoder.ready).totalSamples, 0);
  const { value } = await encoder.readable.getReader().read();
  assert.equal(metadataOf(value!).streamInfo.sampleRate, 8000);
});

Deno.test("Input that is not audio rejects ready, result and the output alike", async () => {
  const encoder = new FlacEncoderStream();
  const output = chunked(bytesOf("<!doctype html><title>404</title>")).pipeThrough(encoder);
  for (const outcome of [encoder.ready, encoder.result, collect(output)]) {
    await assert.rejects(outcome, { name: "FlacError", message: /HTML/ });
  }
});

Deno.test("A frame leaves as soon as its block is complete", async () => {
  const { readable, writable } = new FlacEncoderStream({ format: MONO, blockSize: 256 });
  const chunks: Uint8Array[] = [];
  readable.pipeTo(new WritableStream({ write: (chunk) => void chunks.push(chunk) }));
  const writer = writable.getWriter();
  await writer.write(PCM.subarray(0, 511));
  await settle();
  assert.equal(chunks.length, 1);
  await writer.write(PCM.subarray(511, 512));
  await settle();
  assert.deepEqual([chunks.length, chunks[1][0], chunks[1][1]], [2, 0xff, 0xf8]);
});

Deno.test("A chunk may be reused once it has been written", async () => {
  const { readable, writable } = new FlacEncoderStream();
  const output = collect(readable);
  const writer = writable.getWriter(), buffer = new Uint8Array(10_001);
  for (let at = 0; at < WAV.length; at += buffer.length) {
    const piece = WAV.subarray(at, at + buffer.length);
    buffer.set(piece);
    await writer.write(buffer.subarray(0, piece.length));
  }
  await writer.close();
  assert.deepEqual(await output, (await viaStream(WAV)).bytes);
});

Deno.test("A stalled reader stops the source, and reading starts it again", async () => {
  const source = watchedSource(WAV, { size: 8192 });
  const output = source.stream.pipeThrough(new FlacEncoderStream());
  await settle();
  const stalledAt = source.sent;
  assert.ok(stalledAt > 0 && stalledAt <= 3 * 8192, `read ${stalledAt} bytes`);
  await settle();
  assert.equal(source.sent, stalledAt);
  assert.deepEqual(await collect(output), (await viaStream(WAV)).bytes);
});

Deno.test("A stalled reader stops the work inside one large chunk", async () => {
  let samples = 0;
  const silence = encode(new Uint8Array(8_000_000), { format: CD });
  const encoder = new FlacEncoderStream({
    onProgress: (progress) => samples = progress.sampleCount,
  });
  chunked(silence, silence.length).pipeThrough(encoder);
  await settle();
  assert.equal(samples, 4096);
});

Deno.test("Cancelling the output cancels the source, whether busy or silent", async () => {
  for (const input of [WAV, WAV.subarray(0, 100)]) {
    const source = watchedSource(input, { endless: true });
    const encoder = new FlacEncoderStream();
    const output = source.stream.pipeThrough(encoder);
    await encoder.ready;
    await output.cancel(cause);
    await assert.rejects(encoder.result, isCause);
    await settle();
    assert.equal(source.cancelled, cause);
  }
});

Deno.test("A failing source errors the output", async () => {
  const source = new ReadableStream({
    start: (controller) => controller.enqueue(WAV.subarray(0, 20_000)),
    pull: (controller) => settle().then(() => controller.error(cause)),
  });
  const encoder = new FlacEncoderStream();
  await assert.rejects(collect(source.pipeThrough(encoder)), isCause);
  await assert.rejects(encoder.result, isCause);
});

Deno.test("An abort signal on either pipe reaches both ends", async () => {
  for (const side of ["input", "output"]) {
    const source = watchedSource(WAV.subarray(0, 50_000), { endless: true });
    const controller = new AbortController();
    const on = (name: string) => name === side ? { signal: controller.signal } : {};
    let aborted;
    const sink = new WritableStream({ abort: (reason) => void (aborted = reason) });
    const encoder = new FlacEncoderStream();
    const piping = source.stream.pipeThrough(encoder, on("input")).pipeTo(sink, on("output"));
    await settle();
    controller.abort(cause);
    await assert.rejects(piping, isCause);
    await assert.rejects(encoder.result, isCause);
    await settle();
    assert.deepEqual([source.cancelled, aborted], [cause, cause]);
  }
});

Deno.test("Interleaved streams, some of which fail, do not disturb each other", async () => {
  const jobs = [8, 16, 24, 32, 12, 20].map((bitsPerSample, i) => {
    const format = { sampleRate: 48000, channels: 1 + i, bitsPerSample };
    return { pcm: music(format, 6000, i), options: { format, level: 8 - i, blockSize: 192 + i } };
  });
  const alone = [];
  for (const { pcm, options } of jobs) alone.push(await viaStream(pcm, options));

  const turns: number[] = [];
  const failing = assert.rejects(viaStream(WAV.subarray(0, 30_000), { blockSize: 64 }, 500));
  const together = await Promise.all(
    jobs.map(({ pcm, options }, i) =>
      viaStream(pcm, { ...options, onProgress: () => void turns.push(i) }, 1001)
    ),
  );
  await failing;
  assert.deepEqual(together, alone);
  assert.ok(turns.filter((job, at) => job !== turns[at - 1]).length > 50, "they took turns");
});

Deno.test("onProgress counts both ways, and onPcm sees all the audio", async () => {
  const steps: Progress[] = [], seen: Uint8Array[] = [];
  const { bytes } = await viaStream(WAV, {
    onProgress: (progress) => void steps.push(progress),
    onPcm: (pcm) => void seen.push(pcm.slice()),
  }, 30_000);
  assert.deepEqual(concat(seen), PCM);
  assert.ok(steps.length > 6);
  for (const { sampleCount, inputBytes } of steps) {
    assert.equal(inputBytes, 44 + 2 * sampleCount);
  }
  assert.deepEqual(steps.at(-1), {
    sampleCount: 100_000,
    totalSamples: 100_000,
    inputBytes: WAV.length,
    outputBytes: bytes.length,
  });
});

Deno.test("Bad options throw at construction", () => {
  const make = (options: unknown) => () => new FlacEncoderStream(options as never);
  const mistyped = [
    null,
    { levle: 5 },
    { level: "5" },
    { format: { sampleRate: 8000 } },
    { serialNumber: 1 },
    { output: "ogg", seekPoints: [{ count: 2 }] },
    { metadata: [{ type: "picture" }] },
    { metadata: metadataOf(encode(WAV)).metadata },
  ];
  for (const options of mistyped) assert.throws(make(options), TypeError);
  const outOfRange = [
    { level: 10 },
    { padding: 2 ** 24 },
    { start: 5, end: 4 },
    { blockSize: 20000 },
    { format: CD, maxLpcOrder: 13 },
    { tags: { "A=B": "c" } },
  ];
  for (const options of outOfRange) assert.throws(make(options), RangeError);
});
