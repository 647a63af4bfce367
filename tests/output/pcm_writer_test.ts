import assert from "node:assert/strict";
import { isPcmOutput, type PcmOutput } from "../../src/output/pcm_output.ts";
import { speakersIn } from "../../src/formats/speakers.ts";
import { PcmWriter } from "../../src/output/pcm_writer.ts";
import type { MetadataBlock } from "../../src/metadata/blocks/block.ts";
import { bytesOf, comm, form, le, readAudio, ssnd, wav } from "../support/containers.ts";
import { MONO } from "../support/signals.ts";

const CONTAINERS: PcmOutput[] = [
  "wav",
  "wav-extensible",
  "rf64",
  "w64",
  "aiff",
  "aifc",
  "aifc-sowt",
];

function write(output: PcmOutput, pcm: number[], { bitsPerSample = 16, tag = "" } = {}) {
  const comments = tag ? [`waveformatextensible_channel_mask=${tag}`] : [];
  const metadata: MetadataBlock[] = [{ type: "vorbis-comment", vendor: "", comments }];
  const writer = new PcmWriter({ format: { ...MONO, bitsPerSample }, ...speakersIn(metadata) }, {
    output,
  });
  const audio = writer.write(bytesOf(pcm));
  const { header, trailer } = writer.finish(true);
  assert.equal(header.length, writer.header.length);
  return bytesOf(header, audio, trailer);
}

Deno.test("WAV is plain at 8 and 16 bits, and otherwise extensible unless told", () => {
  assert.deepEqual(write("wav", [1, 2]), wav([1, 2]));
  assert.deepEqual(
    write("wav", [0, 255, 127], { bitsPerSample: 8 }),
    wav([128, 127, 255], { bits: 8 }),
  );
  assert.deepEqual(
    write("wav", [1, 2], { bitsPerSample: 12 }),
    wav([16, 32], { validBits: 12, mask: 4 }),
  );
  assert.deepEqual(write("wav-extensible", [1, 2]), wav([1, 2], { mask: 4 }));
  assert.deepEqual(
    write("wav-legacy", [1, 2, 3], { bitsPerSample: 24 }),
    wav([1, 2, 3], { bits: 24 }),
  );
});

Deno.test("the channel mask comes from its tag, if that is a mask", () => {
  assert.deepEqual(write("wav", [], { tag: "0x0008" }), wav([], { mask: 8 }));
  for (const tag of ["8", "0x", "0x123456789"]) {
    assert.deepEqual(write("wav", [], { tag }), wav([]));
  }
});

Deno.test("AIFF is big-endian, but for sowt", () => {
  assert.deepEqual(write("aiff", [1, 2]), form("AIFF", [comm(1), ssnd([2, 1])]));
  assert.deepEqual(write("aifc", [1, 2]), form("AIFC", [comm(1, { type: "NONE" }), ssnd([2, 1])]));
  assert.deepEqual(
    write("aifc-sowt", [1, 2]),
    form("AIFC", [comm(1, { type: "sowt" }), ssnd([1, 2])]),
  );
});

Deno.test("raw output takes any sign, byte order and width that holds the samples", () => {
  assert.deepEqual([...write("raw", [1, 2])], [1, 2]);
  assert.deepEqual([...write({ encoding: "unsigned", endian: "big" }, [1, 2])], [130, 1]);
  assert.deepEqual([...write({ bytesPerSample: 4, align: "high" }, [1, 2])], [0, 0, 1, 2]);
  assert.throws(() => write({ bytesPerSample: 1 }, []), { code: "too_large" });
  assert.throws(() => isPcmOutput("mp3", "output"), RangeError);
  assert.throws(() => isPcmOutput({ encoding: "float" }, "output"), RangeError);
});

Deno.test("an unknown length that is never patched reads back whole, with no padding", () => {
  for (const output of CONTAINERS) {
    const writer = new PcmWriter({ format: { ...MONO, bitsPerSample: 8 } }, { output });
    const audio = writer.write(bytesOf([1, 2, 3]));
    const found = readAudio(bytesOf(writer.header, audio, writer.finish().trailer));
    assert.deepEqual([found.audio, found.totalSamples, found.warnings], [audio, 0, []]);
  }
});

Deno.test("a known length past 4 GiB is refused at once, but by RF64 and Wave64", () => {
  const options = { format: MONO, totalSamples: 2 ** 31 };
  for (const output of ["wav", "aiff", "aifc"] as const) {
    assert.throws(() => new PcmWriter(options, { output }), { code: "too_large", message: /rf64/ });
  }
  assert.deepEqual(
    [...new PcmWriter(options, { output: "rf64" }).header.subarray(28, 36)],
    le(2 ** 32, 8),
  );
  assert.deepEqual(
    [...new PcmWriter(options, { output: "w64" }).header.subarray(-8)],
    le(2 ** 32 + 24, 8),
  );
});

Deno.test("an unknown length that passes 4 GiB keeps its placeholders, with one warning", () => {
  const warnings: string[] = [];
  const writer = new PcmWriter({ format: MONO }, {
    output: "wav",
    onWarning: (w) => warnings.push(w.message),
  });
  const piece = new Uint8Array(2 ** 20);
  for (let i = 0; i < 4100; i++) assert.equal(writer.write(piece).length, piece.length);
  assert.deepEqual(writer.finish(true).header, writer.header);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /4 GiB/);
});
