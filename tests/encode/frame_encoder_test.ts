import assert from "node:assert/strict";
import { encode } from "../../mod.ts";
import { FrameEncoder } from "../../src/encode/frame_encoder.ts";
import { resolveCoding } from "../../src/encode/options/coding_options.ts";
import { Md5 } from "../../src/kernel/md5.ts";
import { concat } from "../../src/streams/bytes.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";

const PCM = music(CD, 10_000), CODING = resolveCoding({}, CD);
const WHOLE = { pcm: PCM, firstSample: 0 };
const RUNS = [
  { pcm: PCM.subarray(0, 4 * 4096), firstSample: 0 },
  { pcm: PCM.subarray(4 * 4096), firstSample: 4096 },
];

Deno.test("FrameEncoder gives a stream's frames and their sizes, in any order of runs", () => {
  const encoder = new FrameEncoder(CODING), { bytes, frames } = encoder.encode(WHOLE);
  assert.deepEqual(bytes, encode(PCM, { format: CD }).subarray(-bytes.length));
  assert.deepEqual(frames.map(({ blockSize }) => blockSize), [4096, 4096, 1808]);
  assert.equal(frames.reduce((sum, { byteLength }) => sum + byteLength, 0), bytes.length);
  const [second, first] = RUNS.toReversed().map((run) => encoder.encode(run).bytes);
  assert.deepEqual(concat([first, second]), bytes);
});

Deno.test("FrameEncoder adds each run to an MD5, and puts its frames in the room given", () => {
  const encoder = new FrameEncoder(CODING), hash = new Md5(), space = new Uint8Array(PCM.length);
  for (const run of RUNS) {
    const { bytes } = encoder.encode(run, { md5: hash, room: (size) => space.subarray(0, size) });
    assert.equal(bytes.buffer, space.buffer);
    assert.deepEqual(bytes, encoder.encode(run).bytes);
  }
  assert.equal(hash.digest(), md5(PCM));
});

Deno.test("FrameEncoder refuses a damaged draft only if it verifies", () => {
  const trusting = new FrameEncoder(CODING), careful = new FrameEncoder(CODING, { verify: true });
  const run = RUNS[1], draft = careful.draft(run);
  assert.deepEqual(careful.accept(draft, run), trusting.encode(run));
  draft.bytes[100] ^= 1;
  assert.equal(trusting.accept(draft, run).frames.length, 2);
  assert.throws(() => careful.accept(draft, run), { code: "verify_failed", sample: 4096 });
});
