import assert from "node:assert/strict";
import { AudioReader, type ReadAudio } from "../../src/reader/audio_reader.ts";
import { concat } from "../../src/streams/bytes.ts";
import { runCore } from "../../src/streams/core.ts";
import { CD } from "../support/signals.ts";
import { flacError, flacOf, UNSTATED } from "../decode/fixtures.ts";

function read(bytes: Uint8Array) {
  const [audio, ...pieces] = runCore(new AudioReader({}), bytes);
  const { format, totalSamples, metadata, isCompressed } = audio as ReadAudio;
  return {
    format,
    totalSamples,
    metadata,
    isCompressed,
    pcm: concat(pieces.map(({ pcm }) => pcm)),
  };
}

Deno.test("The reader of FLAC gives the length, the metadata and the audio", () => {
  const { flac, pcm, blocks } = flacOf({ blocks: [{ type: "padding", length: 5 }] });
  const audio = { format: CD, totalSamples: 1000, isCompressed: true };
  assert.deepEqual(read(flac), { ...audio, metadata: blocks.slice(1), pcm });
});

Deno.test("The reader of FLAC declares no length for bare frames, or for Ogg, which may be a chain", () => {
  const { frames, pcm, pages } = flacOf();
  const [bare, chain] = [read(concat(frames)), read(concat([...pages(1), ...pages(2)]))];
  assert.deepEqual([bare.totalSamples, bare.pcm], [0, pcm]);
  assert.deepEqual([chain.totalSamples, chain.pcm], [0, concat([pcm, pcm])]);
});

Deno.test("The reader of FLAC refuses a wrong MD5 and a change of format", () => {
  assert.throws(
    () => read(flacOf({ info: { md5: "a".repeat(32) } }).flac),
    flacError("md5_mismatch"),
  );
  const { frames } = flacOf({ format: { ...CD, bitsPerSample: 8 }, firstNumber: 10 });
  const changing = concat([flacOf({ info: UNSTATED }).flac, ...frames]);
  assert.throws(() => read(changing), flacError("format_changed", { message: /bit depth/ }));
});
