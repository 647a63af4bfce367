import assert from "node:assert/strict";
import { open } from "node:fs/promises";
import { readForeignMetadata } from "../../../src/formats/iff/read_foreign_metadata.ts";
import { PcmWriter } from "../../../src/output/pcm_writer.ts";
import { toCanonical } from "../../../src/kernel/pcm.ts";
import {
  bytesOf,
  chunk,
  comm,
  fmt,
  fmtBody,
  form,
  ID3V1,
  le,
  LIST,
  pipedWav,
  readAudio,
  riff,
  ssnd,
  w64,
  w64Chunk,
  wav,
} from "../../support/containers.ts";
import { music } from "../../support/signals.ts";
import { tempDir } from "../../support/tools.ts";

const EVEN = music({ channels: 1, bitsPerSample: 16 }, 50);
const ODD = music({ channels: 1, bitsPerSample: 24 }, 51);
const FILE = riff([fmt(), chunk("data", EVEN), LIST]);

Deno.test("each chunk becomes a block, and the audio chunk only its header", async () => {
  const parts = [FILE.slice(0, 12), fmt(), bytesOf("data", le(100)), LIST];
  const blocks = parts.map((data) => ({ type: "application", id: "riff", data }));
  const read = (at: number, length: number) => Promise.resolve(FILE.subarray(at, at + length));
  for (const input of [FILE, new Blob([FILE]), { size: FILE.length, read }]) {
    assert.deepEqual(await readForeignMetadata(input), blocks);
  }
});

Deno.test("the blocks and the audio restore a file byte for byte", async () => {
  const ds64 = chunk("ds64", bytesOf(le(202, 8), le(100, 8), le(50, 8), le(0)));
  const files = [
    FILE,
    bytesOf(FILE, ID3V1),
    riff([chunk("data", EVEN), fmt()]),
    riff([chunk("note", "odd", { pad: [] }), fmt({ bits: 24 }), chunk("data", ODD), LIST]),
    riff([fmt({ bits: 24 }), chunk("data", ODD, { pad: [] })]),
    wav([0, 1, 2, 3], { bits: 32, validBits: 24 }),
    wav([]),
    bytesOf("RF64", le(-1), "WAVE", ds64, fmt(), chunk("data", EVEN, { size: -1 }), LIST),
    w64([w64Chunk("fmt ", fmtBody()), w64Chunk("data", EVEN), w64Chunk("note", "odd")]),
    form("AIFF", [
      comm(51, { bits: 24 }),
      ssnd(ODD, { gap: 4 }),
      chunk("ANNO", "hi", { big: true }),
    ]),
    form("AIFC", [comm(50, { type: "sowt" }), ssnd(bytesOf(EVEN, le(0, 28)), { block: 64 })]),
  ];
  for (const file of files) {
    const { layout, audio } = readAudio(file);
    const metadata = await readForeignMetadata(file);
    const writer = new PcmWriter({ format: layout, metadata }, { output: "original" });
    const samples = writer.write(toCanonical(audio, layout).pcm);
    assert.deepEqual(bytesOf(writer.header, samples, writer.finish().trailer), file);
  }
});

Deno.test("an open file of either runtime gives the blocks that its bytes do", async () => {
  using dir = tempDir();
  const path = dir.file("a.wav"), expected = await readForeignMetadata(FILE);
  Deno.writeFileSync(path, FILE);
  using denoFile = await Deno.open(path);
  assert.deepEqual(await readForeignMetadata(denoFile), expected);
  const nodeFile = await open(path);
  assert.deepEqual(await readForeignMetadata(nodeFile).finally(() => nodeFile.close()), expected);
});

Deno.test("a file that could not be restored is refused", async () => {
  const cases: [Uint8Array, string][] = [
    [bytesOf("fLaC"), "unsupported"],
    [wav(EVEN, { tag: 3, bits: 32 }), "unsupported"],
    [wav(EVEN, { tag: 7, bits: 8 }), "unsupported"],
    [bytesOf(FILE, FILE), "unsupported"],
    [wav(bytesOf(EVEN, [1])), "unsupported"],
    [riff([fmt({ bits: 24 }), chunk("data", ODD, { pad: [9] })]), "unsupported"],
    [pipedWav(EVEN, 0xffffffff), "truncated"],
    [pipedWav(le(0, 100), 0), "malformed"],
    [riff([fmt()]), "malformed"],
    [riff([chunk("JUNK", new Uint8Array(2 ** 24)), fmt(), chunk("data", EVEN)]), "too_large"],
  ];
  for (const [file, code] of cases) await assert.rejects(readForeignMetadata(file), { code });
  const limits = { maxMetadataBlocks: 3 };
  await assert.rejects(readForeignMetadata(FILE, { limits }), { code: "limit_exceeded" });
  await assert.rejects(readForeignMetadata("file.wav" as never), TypeError);
});

Deno.test("foreign metadata is never put around other audio", async () => {
  const metadata = await readForeignMetadata(FILE);
  const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
  const restore = (options: object) =>
    new PcmWriter({ format, metadata, ...options }, { output: "original" });
  assert.throws(() => restore({ metadata: [] }), { code: "unsupported" });
  assert.throws(() => restore({ metadata: metadata.slice(1) }), { code: "malformed" });
  assert.throws(() => restore({ format: { ...format, channels: 2 } }), { code: "format_changed" });
  assert.throws(() => restore({ totalSamples: 49 }), { code: "length_mismatch" });
  assert.throws(() => restore({}).finish(), { code: "length_mismatch" });
});
