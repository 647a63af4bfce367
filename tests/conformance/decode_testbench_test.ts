/** The decoder on real files, with flac as the judge. */
import assert from "node:assert/strict";
import { basename } from "node:path";
import {
  decode,
  FlacDecoderStream,
  FlacError,
  FlacInspectorStream,
  FlacSampleStream,
  writeInspectedFrame,
} from "../../mod.ts";
import { concat, equalBytes } from "../../src/streams/bytes.ts";
import { pcmOf, random } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { dataPath, run, tempDir, testbenchFiles } from "../support/tools.ts";

const CHANGES: Record<string, RegExp> = {
  "01 - changing samplerate.flac": /sample rate changes/,
  "02 - increasing number of channels.flac": /number of channels changes/,
  "04 - changing bitdepth.flac": /bit depth changes/,
};
const constantFiles = testbenchFiles().filter((path) => !(basename(path) in CHANGES));

/** What flac makes of `bytes`, as canonical PCM. */
function reference(bytes: Uint8Array) {
  using dir = tempDir();
  Deno.writeFileSync(dir.file("in.flac"), bytes);
  const raw = ["--force-raw-format", "--endian=little", "--sign=signed"];
  return run("flac", ["-dcs", ...raw, dir.file("in.flac")]);
}

async function decodeInChunks(bytes: Uint8Array, size: number) {
  const decoder = new FlacDecoderStream({ output: "raw" });
  const pcm = await collect(chunked(bytes, size).pipeThrough(decoder));
  return { ...await decoder.result, pcm };
}

Deno.test("every testbench file of one format has its stated MD5, at several chunkings", async () => {
  const stated = constantFiles.filter((path) => !/file starting/.test(path));
  assert(stated.length >= 40);
  for (const path of stated) {
    const bytes = Deno.readFileSync(path);
    const expected = String.fromCharCode(...run("metaflac", ["--show-md5sum", path])).trim();
    assert.equal(md5(decode(bytes, { output: "raw" })), expected, path);
    for (const size of [bytes.length < 70_000 ? 1 : 509, 4096, 65537]) {
      const result = await decodeInChunks(bytes, size);
      assert.deepEqual(
        [md5(result.pcm), result.md5Status],
        [expected, "matched"],
        `${path} in ${size}s`,
      );
    }
  }
});

Deno.test("testbench files with no metadata are decoded from their first frame", async () => {
  const files = constantFiles.filter((path) => /file starting/.test(path));
  assert.equal(files.length, 2);
  for (const path of files) {
    const bytes = Deno.readFileSync(path);
    const expected = run("ffmpeg", ["-v", "quiet", "-f", "flac", "-i", path, "-f", "s16le", "-"]);
    for (const size of [13, 4096, bytes.length]) {
      const result = await decodeInChunks(bytes, size);
      assert.deepEqual([md5(result.pcm), result.md5Status], [md5(expected), "not-stated"], path);
    }
  }
});

Deno.test("a change of format is carried by blocks, and stops WAV and raw output", async () => {
  for (const [name, message] of Object.entries(CHANGES)) {
    const bytes = Deno.readFileSync(dataPath("testbench", "uncommon", name));
    for (const output of ["wav", "raw"] as const) {
      assert.throws(() => decode(bytes, { output }), { code: "format_changed", message });
    }

    // flac takes one format at a time, so it is given each run of frames under a STREAMINFO of its own.
    const frames = await Array.fromAsync(chunked(bytes).pipeThrough(new FlacInspectorStream()));
    const key = ({ sampleRate, channels, bitsPerSample }: typeof frames[0]["header"]) =>
      [sampleRate, channels, bitsPerSample].join();
    const runs = Map.groupBy(frames, ({ header }) => key(header));
    assert(runs.size >= 3);
    const expected = [...runs].map(([format, run]) => {
      const [sampleRate, channels, bits] = format.split(",").map(BigInt);
      const head = bytes.slice(0, 42).fill(0x80, 4, 5);
      new DataView(head.buffer).setBigUint64(
        18,
        sampleRate << 44n | channels - 1n << 41n | bits - 1n << 36n,
      );
      const end = run.at(-1)!.offset + run.at(-1)!.byteLength;
      return [format, md5(reference(concat([head, bytes.subarray(run[0].offset, end)])))];
    });
    for (const size of [251, 65536]) {
      const blocks = await Array.fromAsync(
        chunked(bytes, size).pipeThrough(new FlacSampleStream()),
      );
      const found = [...Map.groupBy(blocks, ({ format }) => Object.values(format).join())].map(
        ([format, run]) => {
          const pieces = run.map(({ format, samples: channels }) =>
            pcmOf(format, channels[0].length, (i, c) => channels[c][i])
          );
          return [format, md5(concat(pieces))];
        },
      );
      assert.deepEqual(found, expected, name);
    }
  }
});

Deno.test("every FLAC among the field cases gives its expected result, at several chunkings", async () => {
  const cases = JSON.parse(Deno.readTextFileSync(dataPath("field-cases", "expected.json")));
  const names = Object.keys(cases).filter((name) => /\.(flac|oga)$/.test(name));
  assert(names.length >= 8);
  for (const name of names) {
    const { sampleRate, channels, bitsPerSample, totalSamples, errorMentions, ...expected } =
      cases[name];
    for (const size of [1, 7, 4096, 65536]) {
      const decoding = decodeInChunks(Deno.readFileSync(dataPath("field-cases", name)), size);
      if (errorMentions) {
        await assert.rejects(decoding, { name: "FlacError", message: new RegExp(errorMentions) });
        continue;
      }
      const { format, sampleCount, pcm } = await decoding;
      assert.deepEqual([format, sampleCount, md5(pcm)], [
        { sampleRate, channels, bitsPerSample },
        totalSamples,
        expected.md5,
      ], name);
    }
  }
});

Deno.test("inspected frames of every testbench file are written back to the same bytes", async () => {
  for (const path of testbenchFiles()) {
    const bytes = Deno.readFileSync(path);
    // The first frames of a file show what it was made to exercise.
    const inspector = new FlacInspectorStream({ residual: true, end: 20_000 });
    let count = 0;
    for await (const frame of chunked(bytes).pipeThrough(inspector)) {
      const written = writeInspectedFrame(JSON.parse(JSON.stringify(frame)));
      const original = bytes.subarray(frame.offset, frame.offset + frame.byteLength);
      assert(equalBytes(written, original), `${path} at byte ${frame.offset}`);
      count++;
    }
    assert(count > 0, path);
  }
});

Deno.test("no bit flip or cut in the frames of a real file gives audio without an error", async () => {
  const next = random(3);
  for (const path of testbenchFiles().filter((path) => /\/(38|60|64) /.test(path))) {
    // With no MD5 to fall back on, the frames' own checks must notice.
    const bytes = Deno.readFileSync(path).fill(0, 26, 42);
    const [{ offset }] = await Array.fromAsync(
      chunked(bytes).pipeThrough(new FlacInspectorStream({ end: 1 })),
    );
    const { length } = decode(bytes);
    for (let i = 0; i < 60; i++) {
      const at = offset + Math.floor(next() * (bytes.length - offset));
      assert.throws(() => decode(bytes.subarray(0, at)), FlacError);
      const damaged = bytes.slice();
      damaged[at] ^= 1 << Math.floor(next() * 8);
      assert.throws(() => decode(damaged), FlacError);
      assert.equal(decode(damaged, { recover: true }).length, length, `${path} at byte ${at}`);
    }
  }
});
