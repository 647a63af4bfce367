import assert from "node:assert/strict";
import { FlacDecoderStream } from "../../src/output/flac_decoder_stream.ts";
import { concat, viewOf } from "../../src/streams/bytes.ts";
import { CD } from "../support/signals.ts";
import { settle } from "../support/sinks.ts";
import { chunked, collect } from "../support/streams.ts";
import { flacError, flacOf, flipped, frameOf, UNSTATED } from "../decode/fixtures.ts";

const raw = { output: "raw" } as const;

Deno.test("FlacDecoderStream gives the same WAV at any chunking", async () => {
  const { flac, pcm, streamInfo } = flacOf();
  for (const size of [1, 2, 41, 414, 65536]) {
    const decoder = new FlacDecoderStream();
    const wav = await collect(chunked(flac, size).pipeThrough(decoder));
    assert.equal(viewOf(wav).getUint32(40, true), pcm.length);
    assert.deepEqual(wav.subarray(44), pcm);
    const { md5Status, sampleCount, format, streamInfo: found } = await decoder
      .result;
    assert.deepEqual([md5Status, sampleCount, format, found], ["matched", 1000, CD, streamInfo]);
  }
});

Deno.test("metadata is ready with no reader, and a frame leaves with its last byte", async () => {
  for (const recover of [false, true]) {
    const { head, frames, blocks } = flacOf({ pcm: new Uint8Array(1200) });
    const decoder = new FlacDecoderStream({ ...raw, recover });
    const writer = decoder.writable.getWriter();
    await writer.write(head);
    assert.deepEqual((await decoder.ready).metadata, blocks);
    const reader = decoder.readable.getReader();
    for (const frame of frames) {
      for (const byte of frame) await writer.write(Uint8Array.of(byte));
      assert.equal((await reader.read()).value!.length, 400);
    }
    await writer.close();
  }
});

Deno.test("the writer may reuse its buffer", async () => {
  const { flac, pcm } = flacOf();
  const decoder = new FlacDecoderStream(raw);
  const output = collect(decoder.readable);
  const writer = decoder.writable.getWriter();
  const buffer = new Uint8Array(300);
  for (let at = 0; at < flac.length; at += buffer.length) {
    const piece = flac.subarray(at, at + buffer.length);
    buffer.set(piece);
    await writer.write(buffer.subarray(0, piece.length));
  }
  await writer.close();
  assert.deepEqual(await output, pcm);
});

/** Silence that never ends, a frame at a time. */
function broadcast() {
  const state = { frames: 0, cancelled: false };
  const stream = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(flacOf({ info: UNSTATED }).head),
    pull: (controller) =>
      controller.enqueue(frameOf(new Uint8Array(400), { number: state.frames++ })),
    cancel: () => void (state.cancelled = true),
  });
  return { state, stream };
}

Deno.test("a stalled reader stops the source, and a cancel reaches it", async () => {
  const { state, stream } = broadcast();
  const decoder = new FlacDecoderStream();
  const output = stream.pipeThrough(decoder);
  await settle();
  assert(state.frames < 10, `${state.frames} frames were pulled`);
  await output.cancel("enough");
  await assert.rejects(decoder.result, (reason) => reason === "enough");
  await settle();
  assert(state.cancelled);
});

Deno.test("a range ends the stream and cancels the source", async () => {
  const { state, stream } = broadcast();
  const decoder = new FlacDecoderStream({ ...raw, start: 50, end: 1234 });
  assert.equal((await collect(stream.pipeThrough(decoder))).length, 4 * 1184);
  assert.equal((await decoder.result).sampleCount, 1184);
  await settle();
  assert(state.cancelled);
});

Deno.test("the result tells an MD5 that was not stated from one that was not checked", async () => {
  const status = async (flac: Uint8Array, end?: number) => {
    const decoder = new FlacDecoderStream({ end });
    await collect(chunked(flac).pipeThrough(decoder));
    return (await decoder.result).md5Status;
  };
  assert.equal(await status(flacOf({ info: UNSTATED }).flac), "not-stated");
  assert.equal(await status(flacOf().flac, 900), "not-checked");
  assert.equal(await status(flacOf().flac, 1000), "matched");
});

Deno.test("an error rejects the output and the result, and `ready` if it comes first", async () => {
  const { flac } = flacOf();
  const late = new FlacDecoderStream();
  await assert.rejects(
    collect(chunked(flipped(flac, 2000)).pipeThrough(late)),
    flacError("crc_mismatch"),
  );
  await assert.rejects(late.result, flacError("crc_mismatch"));
  assert.deepEqual((await late.ready).format, CD);

  const early = new FlacDecoderStream();
  await assert.rejects(
    collect(chunked(flac.subarray(0, 30)).pipeThrough(early)),
    flacError("truncated"),
  );
  await assert.rejects(early.ready, flacError("truncated"));
});

Deno.test("a change of format stops byte output, unless the range lies to one side", async () => {
  const first = flacOf({ info: UNSTATED });
  const second = flacOf({ format: { ...CD, channels: 1 }, firstNumber: 10 });
  const run = (options = {}) =>
    collect(
      chunked(concat([first.flac, ...second.frames])).pipeThrough(new FlacDecoderStream(options)),
    );
  const message = /number of channels changes.*2 channels.*1 channel/;
  await assert.rejects(
    run(),
    flacError("format_changed", { message, sample: 1000, offset: first.flac.length }),
  );
  assert.deepEqual(await run({ ...raw, end: 1000 }), first.pcm);
  assert.deepEqual(await run({ ...raw, start: 1000 }), second.pcm);
});
