/** A range from a source that can seek is what a stream gives, for a small part of the reading. */
import assert from "node:assert/strict";
import * as flac from "../../mod.ts";
import { workspace } from "../cli/flac/workspace.ts";
import { au, bytesOf, chunk, fmt, LIST, pipedWav, riff, wav } from "../support/containers.ts";
import { CD, music, pcmOf } from "../support/signals.ts";
import { chunked, md5 } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";
import { warningLog } from "../support/warnings.ts";

const LENGTH = 3_000_000, PCM = music(CD, LENGTH), STEREO = { channels: 2, rate: 44100 };
const WAV = riff([fmt(STEREO), chunk("data", PCM), LIST]);
const COVER = flac.createPicture(
  bytesOf("GIF89a", [2, 0, 3, 0, 0x80, 0, 0], new Uint8Array(200_000)),
);
const FLAC = flac.encode(WAV, { level: 0, tags: { TITLE: "Song" }, metadata: [COVER] });
const RANGE = { start: 2_000_001, end: 2_010_000 };

function counted(file: Uint8Array) {
  const source = {
    size: file.length,
    taken: 0,
    read: (at: number, length: number) => (source.taken += length, file.subarray(at, at + length)),
  };
  return source;
}

async function encoded(source: flac.AudioSource, options: flac.EncodeToOptions) {
  const sink = new flac.MemorySink(), { warnings, onWarning } = warningLog();
  const { metadata } = await flac.encodeTo(source, sink, { ...options, onWarning });
  return { md5: md5(sink.bytes()), warnings, types: metadata.map(({ type }) => type) };
}

Deno.test("encodeTo and readSamples do not read up to the start", async () => {
  const inputs: [Uint8Array, flac.ReadOptions?][] = [[FLAC], [WAV], [au(PCM, STEREO)], [PCM, {
    format: CD,
  }]];
  for (const [file, reading] of inputs) {
    for (const to of [undefined, { sampleRate: 16000, bitsPerSample: 12 }]) {
      const options = { ...reading, ...RANGE, to, inputSize: file.length }, source = counted(file);
      assert.deepEqual(await encoded(source, options), await encoded(chunked(file), options));
      assert.ok(source.taken < 2_000_000, `${source.taken} of ${file.length} bytes were read`);
    }
  }
  const source = counted(FLAC), { samples, metadata } = await flac.readSamples(source, RANGE);
  assert.deepEqual(
    pcmOf(CD, 9999, (i, c) => samples[c][i]),
    PCM.subarray(4 * RANGE.start, 4 * RANGE.end),
  );
  assert.deepEqual(metadata.find(({ type }) => type === "picture"), COVER);
  assert.ok(source.taken < 2_000_000);
});

Deno.test("A Blob and an open file give the same range, and start's function is called once", async () => {
  using folder = tempDir();
  Deno.writeFileSync(folder.file("a"), FLAC);
  using file = Deno.openSync(folder.file("a"));
  const expected = await encoded(chunked(FLAC), RANGE);
  for (const source of [new Blob([FLAC]), file]) {
    let calls = 0;
    assert.deepEqual(
      await encoded(source, { ...RANGE, start: () => (calls++, RANGE.start) }),
      expected,
    );
    assert.equal(calls, 1);
  }
  assert.deepEqual(await encoded(file, { end: 99 }), await encoded(FLAC, { end: 99 }));
});

Deno.test("What only reading from the start can tell is still told", async () => {
  const start = 2_900_000,
    low = new Uint8Array(Int32Array.from({ length: 200_000 }, (_, i) => i < 9 ? 1 : 256).buffer);
  const cases: [Uint8Array, number][] = [
    [bytesOf(pipedWav(PCM.subarray(0, 400_000), 0, STEREO), wav(PCM, STEREO)), start],
    [bytesOf(WAV, WAV), start],
    [wav(low, { bits: 32, validBits: 24, mask: 4 }), 190_000],
    [flac.encode(WAV, { level: 0, output: "ogg" }), start],
    [FLAC, LENGTH],
  ];
  for (const [file, start] of cases) {
    const options = { start, inputSize: file.length, level: 0 };
    assert.deepEqual(await encoded(file, options), await encoded(chunked(file), options));
  }
  for (const file of [WAV, FLAC]) {
    await assert.rejects(encoded(file, { start: LENGTH + 1 }), /has 3000000 samples/);
    await assert.rejects(encoded(file.subarray(0, file.length >> 1), { start }), {
      name: "FlacError",
    });
  }
});

Deno.test("A source that fails during the seek aborts the sink with its error", async () => {
  const source = { size: FLAC.length, read: () => Promise.reject(new Error("Gone")) };
  let aborted;
  const sink = { write() {}, patch() {}, abort: (reason: unknown) => void (aborted = reason) };
  await assert.rejects(flac.encodeTo(source, sink, RANGE), /Gone/);
  assert.match(String(aborted), /Gone/);
});

Deno.test("--skip seeks, and so passes damage that lies before it", async () => {
  const damaged = FLAC.with(900_000, FLAC[900_000] ^ 1);
  using dir = workspace({ "a.flac": damaged, "b.wav": WAV });
  await dir.refuses("--until=2010000 @a.flac -o @x.flac", /CRC|frame/);
  for (const name of ["a.flac", "b.wav"]) {
    await dir.succeeds(`-f --skip=2000001 --until=2010000 @${name} -o @x.flac`);
    assert.deepEqual(dir.pcm("x.flac"), PCM.subarray(4 * RANGE.start, 4 * RANGE.end));
  }
});

Deno.test("A signal ends a call whose source stalls while it is opened", async () => {
  for (const options of [{ start: 1 }, { tagsFromInput: true }]) {
    const stop = new AbortController(), reason = new Error("Enough");
    const source = { size: 1000, read: () => (stop.abort(reason), new Promise(() => {})) };
    await assert.rejects(flac.readSamples(source, { ...options, signal: stop.signal }), reason);
    await assert.rejects(flac.readSamples(source, { ...options, signal: stop.signal }), reason);
  }
});
