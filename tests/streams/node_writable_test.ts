import assert from "node:assert/strict";
import { createWriteStream } from "node:fs";
import { Writable } from "node:stream";
import { decode, decodeTo, encode, encodeTo } from "../../mod.ts";
import { wav } from "../support/containers.ts";
import { MONO, music } from "../support/signals.ts";
import { chunked } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";

const WAV = wav(music(MONO, 50_000));

Deno.test("A Node Writable has all the output, and has ended, when the call resolves", async () => {
  using folder = tempDir();
  const sink = createWriteStream(folder.file("a.flac"));
  const { finalized } = await encodeTo(chunked(WAV, 9000), sink);
  assert.deepEqual([finalized, sink.writableFinished], [false, true]);
  assert.deepEqual(decode(Deno.readFileSync(folder.file("a.flac"))), WAV);
  await decodeTo(encode(WAV), createWriteStream(folder.file("a.wav")));
  assert.deepEqual(Deno.readFileSync(folder.file("a.wav")), WAV);
});

Deno.test("A Node Writable that fails or closes early fails the call", async () => {
  using folder = tempDir();
  await assert.rejects(encodeTo(WAV, createWriteStream(folder.file("no/a.flac"))), {
    code: "ENOENT",
  });
  const full = new Writable({
    write: (_, __, done) => done(),
    final: (done) => done(new Error("Full")),
  });
  await assert.rejects(encodeTo(WAV, full), /Full/);
  const gone = new Writable({ write: () => void gone.destroy() });
  await assert.rejects(encodeTo(WAV, gone), /closed before its end/);
  const failed = new Writable({
    autoDestroy: false,
    write: (_, __, done) => done(new Error("Old")),
  });
  await new Promise((resolve) => failed.on("error", resolve).write("x"));
  await assert.rejects(encodeTo(WAV, failed), /Old/);
});

Deno.test("A Node Writable is destroyed when the input is bad", async () => {
  const sink = new Writable({ write: (_, __, done) => done() });
  await assert.rejects(encodeTo(WAV.subarray(0, 999), sink), { code: "length_mismatch" });
  assert.deepEqual([sink.destroyed, sink.writableFinished], [true, false]);
});
