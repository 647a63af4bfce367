import assert from "node:assert/strict";
import { decode } from "../../src/output/decode.ts";
import { decodeTo } from "../../src/output/decode_to.ts";
import type { Progress } from "../../src/streams/progress.ts";
import { viewOf } from "../../src/streams/bytes.ts";
import { memorySink } from "../support/sinks.ts";
import { chunked } from "../support/streams.ts";
import { flacError, flacOf, flipped, UNSTATED } from "../decode/fixtures.ts";

Deno.test("decodeTo patches the header of every container when the length was unknown", async () => {
  const format = { sampleRate: 8000, channels: 1, bitsPerSample: 8 };
  for (const output of ["wav", "rf64", "w64", "aiff", "aifc"] as const) {
    const sink = memorySink();
    const { flac } = flacOf({ format, length: 333, info: UNSTATED });
    assert((await decodeTo(chunked(flac, 100), sink, { output })).finalized);
    assert.deepEqual(sink.bytes(), decode(flacOf({ format, length: 333 }).flac, { output }));
  }
});

Deno.test("decodeTo tells whether the header on a stream is true", async () => {
  for (const [info, finalized] of [[{}, true], [UNSTATED, false]] as const) {
    const sink = memorySink();
    const stream = new WritableStream({ write: (bytes) => sink.write(bytes) });
    const { flac, pcm } = flacOf({ info });
    assert.equal((await decodeTo(flac, stream)).finalized, finalized);
    assert.equal(viewOf(sink.bytes()).getUint32(40, true) === pcm.length, finalized);
    assert.deepEqual(sink.bytes().subarray(44), pcm);
  }
});

Deno.test("decodeTo reports progress up to the totals", async () => {
  const { flac } = flacOf();
  const seen: Progress[] = [];
  await decodeTo(chunked(flac, 1000), memorySink(), {
    onProgress: (progress) => seen.push(progress),
  });
  assert.deepEqual(seen.map(({ sampleCount }) => sampleCount), [200, 400, 700, 900, 1000]);
  assert.deepEqual(seen.at(-1), {
    inputBytes: flac.length,
    outputBytes: 4044,
    sampleCount: 1000,
    totalSamples: 1000,
  });
});

Deno.test("decodeTo aborts the sink on damage and on a signal", async () => {
  const { flac } = flacOf();
  const damaged = memorySink();
  await assert.rejects(decodeTo(flipped(flac, 3000), damaged), flacError("crc_mismatch"));
  assert.equal(damaged.calls.at(-1), "abort");

  const stopped = memorySink();
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort("stop") };
  await assert.rejects(
    decodeTo(chunked(flac, 500), stopped, options),
    (reason) => reason === "stop",
  );
  assert.equal(stopped.calls.at(-1), "abort");
});

Deno.test("decodeTo reads no further than the end of a range", async () => {
  const { flac, slice } = flacOf();
  const sink = memorySink();
  await decodeTo(chunked(flipped(flac, 3000), 100), sink, { output: "raw", end: 150 });
  assert.deepEqual(sink.bytes(), slice(0, 150));
});
