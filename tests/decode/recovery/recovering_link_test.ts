import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decode } from "../../../src/output/decode.ts";
import { FlacDecoderStream } from "../../../src/output/flac_decoder_stream.ts";
import { FrameDecoder } from "../../../src/kernel/frame_decoder.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { chunked, collect } from "../../support/streams.ts";
import { warningLog } from "../../support/warnings.ts";
import { flacOf, flipped, frameHeader, frameOf, UNSTATED } from "../fixtures.ts";

async function recover(bytes: Uint8Array, size?: number) {
  const log = warningLog();
  const decoder = new FlacDecoderStream({ output: "raw", recover: true, onWarning: log.onWarning });
  const pcm = await collect(chunked(bytes, size).pipeThrough(decoder));
  return { ...await decoder.result, ...log, pcm };
}

function silenced(pcm: Uint8Array, start: number, end: number) {
  return pcm.slice().fill(0, 4 * start, 4 * end);
}

Deno.test("recovery leaves a good stream as it is", async () => {
  const { flac, pcm } = flacOf();
  const result = await recover(flac, 1);
  assert.deepEqual([result.pcm, result.md5Status, result.gaps, result.warnings], [
    pcm,
    "matched",
    [],
    [],
  ]);
});

Deno.test("recovery silences just the damaged frame, wherever it is, and reports it", async () => {
  const place = fc.record({
    frame: fc.nat(9),
    at: fc.nat(413),
    bit: fc.nat(7),
    size: fc.constantFrom(1, 97, 65536),
    numbering: fc.constantFrom("frames", "samples"),
  });
  await fc.assert(
    fc.asyncProperty(place, async ({ frame, at, bit, size, numbering }) => {
      const { flac, pcm, frames, offsetOf } = flacOf({ numbering });
      const result = await recover(flipped(flac, offsetOf(frame) + at, 1 << bit), size);
      const sample = 100 * frame;
      assert.deepEqual(result.pcm, silenced(pcm, sample, sample + 100));
      const gap = {
        offset: offsetOf(frame),
        byteLength: frames[frame].length,
        firstSample: sample,
        sampleCount: 100,
      };
      assert.deepEqual(result.gaps, [gap]);
      assert.equal(result.md5Status, "mismatched");
      assert.match(result.warnings[0].message, new RegExp(`byte ${gap.offset}, sample ${sample}`));
    }),
    { seed: 1, numRuns: 60 },
  );
});

Deno.test("recovery keeps the timing when frames are absent, the first and last included", async () => {
  const { head, frames, pcm } = flacOf();
  const result = await recover(concat([head, ...[1, 2, 5, 6, 7, 8].map((index) => frames[index])]));
  assert.deepEqual(result.pcm, silenced(silenced(silenced(pcm, 0, 100), 300, 500), 900, 1000));
  assert.deepEqual(
    result.gaps.map(({ firstSample, sampleCount }) => [firstSample, sampleCount]),
    [[0, 100], [
      300,
      200,
    ], [900, 100]],
  );
});

Deno.test("recovery keeps the timing after a damaged first frame of a stream of no stated length", async () => {
  const { flac, pcm, head } = flacOf({ info: UNSTATED });
  assert.deepEqual((await recover(flipped(flac, head.length))).pcm, silenced(pcm, 0, 100));
});

Deno.test("recovery drops junk and repeated frames, so that the MD5 matches", async () => {
  const { head, frames, pcm } = flacOf();
  const junk = new Uint8Array(333).fill(0xff);
  const parts = [head, ...frames.slice(0, 4), ...frames.slice(2, 7), junk, ...frames.slice(7)];
  const result = await recover(concat(parts));
  assert.deepEqual([result.pcm, result.md5Status], [pcm, "matched"]);
  assert.deepEqual(
    result.gaps.map(({ byteLength, sampleCount }) => [byteLength, sampleCount]),
    [[828, 0], [
      333,
      0,
    ]],
  );
});

Deno.test("recovery decodes both of two joined files, and says that a sent header is wrong", async () => {
  const [first, second] = [flacOf(), flacOf({ seed: 2, length: 250 })];
  const joined = concat([first.flac, second.flac]);
  const result = await recover(joined, 7);
  assert.deepEqual([result.pcm, result.md5Status], [concat([first.pcm, second.pcm]), "matched"]);

  const log = warningLog();
  const decoder = new FlacDecoderStream({ recover: true, onWarning: log.onWarning });
  await collect(chunked(joined).pipeThrough(decoder));
  assert.deepEqual(log.codes(), ["damage", "length_mismatch"]);
});

Deno.test("recovery gets past damaged metadata", async () => {
  const { flac, pcm } = flacOf({
    blocks: [{ type: "application", id: "test", data: new Uint8Array(9) }],
  });
  const result = await recover(flipped(flac, 43, 0x40));
  assert.deepEqual([result.pcm, result.md5Status], [pcm, "matched"]);
  assert.equal(result.codes()[0], "metadata_dropped");
});

Deno.test("recovery gets past a frame that is over the limit", () => {
  const { head, frames, pcm } = flacOf();
  // A predictor whose first residual is a unary run with no end.
  const endless = concat([
    frameHeader(100, { number: 3 }),
    Uint8Array.of(0x10),
    new Uint8Array(50000),
  ]);
  const bytes = concat([head, ...frames.with(3, endless)]);
  const options = { output: "raw", recover: true, limits: { maxFrameBytes: 4096 } } as const;
  assert.deepEqual(decode(bytes, options), silenced(pcm, 300, 400));
});

Deno.test("a forged frame number or total cannot ask for a flood of silence", async () => {
  const { head, frames, pcm, slice } = flacOf({ info: UNSTATED });
  const forged = frameOf(slice(300, 400), { number: 2 ** 30 });
  assert.deepEqual((await recover(concat([head, ...frames.with(3, forged)]))).pcm, pcm);

  const endless = flacOf({ info: { totalSamples: 2 ** 36 - 1 } });
  assert.deepEqual((await recover(endless.flac)).pcm, endless.pcm);

  // Each of these jumps would be believed by itself.
  const jumps = Array.from(
    { length: 200 },
    (_, i) => frameOf(slice(0, 100), { number: i * 10000 }),
  );
  const { sampleCount } = await recover(concat([head, ...jumps]));
  assert(sampleCount > 4e6 && sampleCount < 5e6, `${sampleCount} samples`);
});

Deno.test("false frames cost work in proportion to the input", () => {
  const format = { sampleRate: 44100, channels: 8, bitsPerSample: 32 };
  // Each starts a verbatim subframe of 256 kB, which holds thousands more like it.
  const bait = concat([frameHeader(65535, { number: 0, format }), Uint8Array.of(2)]);
  const { head } = flacOf({ info: UNSTATED });
  const bytes = concat([head, ...Array(200_000).fill(bait)]);

  const { decode: original } = FrameDecoder.prototype;
  let shown = 0;
  FrameDecoder.prototype.decode = function (...args) {
    shown += args[0].length;
    return original.apply(this, args);
  };
  try {
    assert.equal(decode(bytes, { output: "raw", recover: true }).length, 0);
  } finally {
    FrameDecoder.prototype.decode = original;
  }
  assert(shown > 0 && shown < 100 * bytes.length, `${shown} bytes were shown to the kernel`);
});
