import assert from "node:assert/strict";
import { encode, encodeTo, type EncodeToOptions } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { pipedWav, wav } from "../support/containers.ts";
import { metadataOf, viaStream } from "../support/encoding.ts";
import { MONO, music } from "../support/signals.ts";
import { memorySink, settle, watchedSource } from "../support/sinks.ts";
import { chunked, md5 } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";

const PCM = music(MONO, 100_000);
const WAV = wav(PCM);
const cause = new Error("the cause");
const isCause = (error: unknown) => error === cause;

Deno.test("encodeTo finalizes a file from any kind of source", async () => {
  using dir = tempDir();
  for (const source of [WAV, new Blob([WAV]), new Response(WAV), new Response(WAV).body]) {
    using file = await Deno.create(dir.file("out.flac"));
    const { finalized, header } = await encodeTo(source, file);
    const flac = await Deno.readFile(dir.file("out.flac"));
    assert.deepEqual([finalized, flac], [true, encode(WAV)]);
    assert.deepEqual(header, flac.subarray(0, header.length));
  }
});

Deno.test("encodeTo gives a WritableStream the bytes of FlacEncoderStream", async () => {
  const chunks: Uint8Array[] = [];
  const sink = new WritableStream({ write: (chunk) => void chunks.push(chunk) });
  const { finalized, ...result } = await encodeTo(chunked(WAV), sink);
  assert.equal(finalized, false);
  assert.deepEqual({ bytes: concat(chunks), ...result }, await viaStream(WAV));
});

Deno.test("encodeTo fills in the length and seek points of audio of unknown length", async () => {
  const sink = memorySink();
  const { seekTable } = await encodeTo(chunked(pipedWav(PCM, 0xffffffff)), sink);
  const { streamInfo, metadata: blocks } = metadataOf(sink.bytes());
  assert.deepEqual([streamInfo.totalSamples, streamInfo.md5], [100_000, md5(PCM)]);
  assert.deepEqual(seekTable.map(({ sample }) => sample), [0, 77824]);
  assert.deepEqual(blocks[1], { type: "seektable", points: seekTable, placeholders: 126 });
});

Deno.test("encodeTo takes the length of raw PCM from the size of its source", async () => {
  const chunks: Uint8Array[] = [];
  const sink = new WritableStream({ write: (chunk) => void chunks.push(chunk) });
  await encodeTo(new Blob([PCM]), sink, { format: MONO });
  assert.equal(metadataOf(chunks[0]).streamInfo.totalSamples, 100_000);
});

Deno.test("encodeTo never leaves a wrong length in a file that it cannot patch", async () => {
  using dir = tempDir();
  using file = await Deno.open(dir.file("out.flac"), { create: true, append: true });
  assert.equal((await encodeTo(WAV, file)).finalized, false);
  await assert.rejects(encodeTo(concat([WAV, WAV]), file), {
    code: "length_mismatch",
    option: "ignoreDeclaredLength",
  });
});

Deno.test("encodeTo rejects with what a callback throws, and cleans up", async () => {
  const thrower = () => {
    throw cause;
  };
  for (const name of ["onProgress", "onPcm", "onWarning", "metadata", "start"]) {
    const source = watchedSource(wav(PCM, { blockAlign: 16 }), { endless: true });
    const sink = memorySink();
    await assert.rejects(encodeTo(source.stream, sink, { [name]: thrower }), isCause);
    assert.deepEqual([source.cancelled, source.stream.locked], [cause, false]);
    assert.equal(sink.calls.at(-1), "abort");
  }
});

Deno.test("encodeTo stops at a signal, even one from its own progress in a single chunk", async () => {
  const controller = new AbortController();
  let calls = 0;
  const options: EncodeToOptions = {
    format: MONO,
    signal: controller.signal,
    onProgress: () => (calls++, controller.abort(cause)),
  };
  const sink = memorySink();
  await assert.rejects(encodeTo(new Uint8Array(4_000_000), sink, options), isCause);
  await settle();
  assert.deepEqual([calls, sink.calls.at(-1)], [1, "abort"]);
});

Deno.test("encodeTo stops reading once it has the samples asked for", async () => {
  const source = watchedSource(WAV);
  const { streamInfo } = await encodeTo(source.stream, memorySink(), { end: 5000 });
  assert.equal(streamInfo.md5, md5(PCM.subarray(0, 10_000)));
  assert.deepEqual([source.sent, source.isCancelled], [3 * 4096, true]);
});

Deno.test("encodeTo touches neither end when its options are bad", async () => {
  const [source, sink] = [watchedSource(WAV), memorySink()];
  await assert.rejects(encodeTo(source.stream, sink, { level: 12 }), RangeError);
  assert.deepEqual([source.sent, source.isCancelled, sink.calls], [0, false, []]);
});
