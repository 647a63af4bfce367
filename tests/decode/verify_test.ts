import assert from "node:assert/strict";
import { verifyFrames } from "../../src/decode/verify.ts";
import { concat } from "../../src/streams/bytes.ts";
import { CD } from "../support/signals.ts";
import { flacError, flacOf, flipped } from "./fixtures.ts";

Deno.test("verifyFrames accepts only the very audio, and names the first sample that differs", () => {
  const { frames, pcm } = flacOf();
  const bytes = concat(frames);
  const verify = (coded: Uint8Array, audio: Uint8Array, format = CD) => () =>
    verifyFrames(coded, { pcm: audio, format, firstSample: 5000 });
  const failsAt = (sample: number) => flacError("verify_failed", { sample });

  assert.doesNotThrow(verify(bytes, pcm));
  assert.throws(verify(bytes, flipped(pcm, 4 * 777 + 3)), failsAt(5777));
  assert.throws(verify(flipped(bytes, 500), pcm), failsAt(5100));
  assert.throws(verify(bytes.subarray(0, -1), pcm), failsAt(5900));
  assert.throws(verify(concat(frames.slice(0, 9)), pcm), failsAt(5900));
  assert.throws(verify(bytes, pcm.subarray(0, -4)), failsAt(5999));
  assert.throws(verify(bytes, pcm, { ...CD, sampleRate: 48000 }), failsAt(5000));
});
