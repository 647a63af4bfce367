import assert from "node:assert/strict";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { encode, FlacEncoderStream, getTags } from "../../mod.ts";
import { addReplayGain, finalizeFile, openFlacFile, readFileMetadata } from "../../src/fs/mod.ts";
import { music } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";

const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
const pcm = music(format, 200_000);

Deno.test("finalizeFile fills in what a stream could not know", async () => {
  using folder = tempDir();
  const path = folder.file("a.flac");
  writeFileSync(path, await collect(chunked(pcm).pipeThrough(new FlacEncoderStream({ format }))));
  assert.equal((await readFileMetadata(path)).streamInfo.totalSamples, 0);
  await finalizeFile(path, { seekPoints: [{ count: 4 }] });
  const { streamInfo, metadata: blocks } = await readFileMetadata(path);
  assert.deepEqual([streamInfo.totalSamples, streamInfo.md5], [200_000, md5(pcm)]);
  assert.ok(blocks[1].type === "seektable" && blocks[1].points.length === 4);
});

Deno.test("openFlacFile reads a range, and notices a file that changes", async () => {
  using folder = tempDir();
  const path = folder.file("a.flac");
  writeFileSync(path, encode(pcm, { format }));
  const reader = await openFlacFile(pathToFileURL(path));
  const read = () => collect(reader.read({ start: 150_001, end: 160_000, output: "raw" }));
  assert.deepEqual(await read(), pcm.slice(300_002, 320_000));
  appendFileSync(path, "more");
  await assert.rejects(read(), { code: "source_changed" });
});

Deno.test("readFileMetadata reads Ogg FLAC", async () => {
  using folder = tempDir();
  writeFileSync(folder.file("a"), encode(pcm, { format, output: "ogg", tags: { A: "1" } }));
  assert.deepEqual(getTags((await readFileMetadata(folder.file("a"))).metadata), { A: ["1"] });
});

Deno.test("addReplayGain changes no file unless all can be measured", async () => {
  using folder = tempDir();
  const [good, cut, flac] = [folder.file("good"), folder.file("cut"), encode(pcm, { format })];
  writeFileSync(good, flac);
  writeFileSync(cut, flac.subarray(0, -5));
  await assert.rejects(addReplayGain([good, cut]), { code: "truncated" });
  assert.ok(readFileSync(good).equals(flac));
  const { album } = await addReplayGain([good]);
  const tags = getTags((await readFileMetadata(good)).metadata);
  assert.equal(parseFloat(tags.REPLAYGAIN_ALBUM_GAIN![0]), album.gain);
});
