import assert from "node:assert/strict";
import type { AudioHeader } from "../../src/formats/input_format.ts";
import { readFlacAudio } from "../../src/formats/flac.ts";
import { concat } from "../../src/streams/bytes.ts";
import { ParserCore, runCore } from "../../src/streams/core.ts";
import { CD } from "../support/signals.ts";
import { flacError, flacOf, UNSTATED } from "../decode/fixtures.ts";

function read(bytes: Uint8Array) {
  const [header, ...pieces] = runCore(new ParserCore((input) => readFlacAudio(input)), bytes);
  return { ...header as AudioHeader, pcm: concat(pieces as Uint8Array[]) };
}

Deno.test("readFlacAudio gives the length, the metadata and the audio", () => {
  const { flac, pcm, blocks } = flacOf({ blocks: [{ type: "padding", length: 5 }] });
  const layout = { ...CD, encoding: "signed", endian: "little", bytesPerSample: 2, align: "low" };
  assert.deepEqual(read(flac), { layout, totalSamples: 1000, metadata: blocks, pcm });
});

Deno.test("readFlacAudio declares no length for bare frames, or for Ogg, which may be a chain", () => {
  const { frames, pcm, pages } = flacOf();
  const [bare, chain] = [read(concat(frames)), read(concat([...pages(1), ...pages(2)]))];
  assert.deepEqual([bare.totalSamples, bare.pcm], [undefined, pcm]);
  assert.deepEqual([chain.totalSamples, chain.pcm], [undefined, concat([pcm, pcm])]);
});

Deno.test("readFlacAudio refuses a wrong MD5 and a change of format", () => {
  assert.throws(
    () => read(flacOf({ info: { md5: "a".repeat(32) } }).flac),
    flacError("md5_mismatch"),
  );
  const { frames } = flacOf({ format: { ...CD, bitsPerSample: 8 }, firstNumber: 10 });
  const changing = concat([flacOf({ info: UNSTATED }).flac, ...frames]);
  assert.throws(() => read(changing), flacError("format_changed", { message: /bit depth/ }));
});
