/** The `media` option around any track: what it lets by, and how it starts, stops and fails. */
import assert from "node:assert/strict";
import * as flac from "../../mod.ts";
import { mediaReader, registerFlacCoders } from "../../src/mediabunny/mod.ts";
import { bytesOf, ID3V2, wav } from "../support/containers.ts";
import { viaStream } from "../support/encoding.ts";
import { CONTAINERS, convert } from "../support/media.ts";
import { CD, MONO, music } from "../support/signals.ts";
import { settle, watchedSource } from "../support/sinks.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";

const media = mediaReader(), PCM = music(CD, 200_000), WAV = wav(PCM, { channels: 2, rate: 44100 });
const audio = { codec: "pcm-s16" } as const;
const MKV = await convert(WAV, CONTAINERS.mkv(), { audio });

/** Writes `file` through one buffer, which is spoiled as soon as each write has resolved. */
async function* lending(file: Uint8Array, size: number) {
  const buffer = new Uint8Array(size);
  for (let at = 0; at < file.length; at += size) {
    const piece = file.subarray(at, at + size);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
    buffer.fill(0x55);
  }
}

Deno.test("A track gets its MD5 and seek table, and progress counts the container's bytes", async () => {
  for (const source of [MKV, new Blob([MKV.slice()]), lending(MKV, 999)]) {
    let inputBytes = 0;
    const onProgress = (progress: flac.Progress) => inputBytes = progress.inputBytes;
    const result = await flac.encodeTo(source, new flac.MemorySink(), { media, onProgress });
    assert.deepEqual([result.streamInfo.md5, result.finalized, inputBytes], [
      md5(PCM),
      true,
      MKV.length,
    ]);
    assert.ok(result.seekTable.length > 0);
  }
});

Deno.test("Other input passes the media reader as it is, though its chunks are on loan", async () => {
  const short = music(MONO, 500), tagged = bytesOf(ID3V2, wav(short));
  const ogg = flac.encode(tagged, { output: "ogg" });
  for (const file of [tagged, ogg, flac.encode(tagged)]) {
    const { streamInfo } = await flac.encodeTo(lending(file, 7), new flac.MemorySink(), { media });
    assert.equal(streamInfo.md5, md5(short));
    const [part] = await Array.fromAsync(flac.splitAudio(lending(file, 7), { media, seconds: 1 }));
    assert.equal(part.streamInfo.md5, md5(short));
  }
  await assert.rejects(viaStream(new Uint8Array(0), { media }), /The input is empty/);
  await assert.rejects(viaStream(ID3V2.subarray(0, 20), { media }), { code: "truncated" });
});

Deno.test("Samples that begin as MP3 does are samples, and frames in a row are MP3", async () => {
  const frame = bytesOf([0xff, 0xfb, 0x90, 0x00], new Uint8Array(413)),
    options = { media, fallbackFormat: MONO };
  const samples = bytesOf(frame, [0], music(MONO, 900));
  assert.equal((await viaStream(samples, options)).streamInfo.md5, md5(samples));
  await assert.rejects(viaStream(bytesOf(frame, frame, frame), options), /codecs\/mp3/);
});

Deno.test("The end of a range, a cancel and a signal each reach the source of a track", async () => {
  const open = () => watchedSource(MKV.subarray(0, 400_000), { endless: true });
  const ranged = open(), { onWarning, warnings } = warningLog();
  const { samples } = await flac.readSamples(ranged.stream, { media, end: 10, onWarning });
  assert.deepEqual([samples[0].length, warnings], [10, []]);

  const sunk = open();
  await flac.encodeTo(sunk.stream, new flac.MemorySink(), { media, end: 10 });

  const piped = open(),
    reader = piped.stream.pipeThrough(new flac.FlacEncoderStream({ media })).getReader();
  await reader.read();
  await reader.cancel();

  const stopped = open(), stop = new AbortController();
  const onProgress = () => stop.abort(new Error("Enough"));
  await assert.rejects(
    flac.encodeTo(stopped.stream, new flac.MemorySink(), {
      media,
      onProgress,
      signal: stop.signal,
    }),
    /Enough/,
  );

  await settle();
  assert.deepEqual([ranged, sunk, piped, stopped].map(({ isCancelled }) => isCancelled), [
    true,
    true,
    true,
    true,
  ]);
});

Deno.test("A track is read no faster than the output is", async () => {
  const source = watchedSource(MKV), encoder = new flac.FlacEncoderStream({ media });
  const output = source.stream.pipeThrough(encoder);
  assert.equal((await encoder.ready).sampleRate, 44100);
  for (let turn = 0; turn < 20; turn++) await settle();
  assert.ok(source.sent < MKV.length / 2, `${source.sent} bytes were read`);
  await output.cancel();
});

Deno.test("A media file that is cut short fails every entry point", async () => {
  const cut = MKV.subarray(0, 300_000), truncated = { code: "truncated" };
  await assert.rejects(viaStream(cut, { media }, 4096), truncated);
  await assert.rejects(flac.encodeTo(cut, new flac.MemorySink(), { media }), truncated);
  await assert.rejects(flac.readSamples(lending(cut, 4096), { media }), truncated);
  await assert.rejects(Array.fromAsync(flac.splitAudio(cut, { media, seconds: 1 })), truncated);
});

Deno.test("The decoders take a track too, and offer their recovery for it", async () => {
  registerFlacCoders();
  for (
    const file of [
      MKV,
      await convert(WAV, CONTAINERS.mov(), { audio }),
      await convert(WAV, CONTAINERS.mp4()),
      flac.encode(WAV),
    ]
  ) {
    const sink = new flac.MemorySink();
    assert.equal((await flac.decodeTo(file, sink, { media })).sampleCount, 200_000);
    assert.equal(md5(sink.bytes()), md5(WAV));
    const raw = chunked(file).pipeThrough(new flac.FlacDecoderStream({ media, output: "raw" }));
    assert.equal(md5(await collect(raw)), md5(PCM));
    const blocks = await Array.fromAsync(
      chunked(file).pipeThrough(new flac.FlacSampleStream({ media, end: 9 })),
    );
    assert.deepEqual(blocks.map(({ samples }) => samples[1].length), [9]);
  }
  const decodeCut = (recover?: boolean) =>
    flac.decodeTo(MKV.subarray(0, 300_000), new flac.MemorySink(), { media, recover });
  await assert.rejects(decodeCut(), { code: "truncated", option: "recover" });
  assert.ok((await decodeCut(true)).sampleCount > 50_000);
});

Deno.test("The media option is checked", () => {
  assert.throws(() => flac.decode(MKV, { media }), /use decodeTo/);
  assert.throws(() => flac.encode(MKV, { media }), /use encodeTo/);
  assert.throws(() => flac.encode(MKV), /Matroska: read it with mediaReader/);
  assert.throws(
    () => new flac.FlacEncoderStream({ media: mediaReader as never }),
    /what mediaReader gives/,
  );
  assert.throws(() => mediaReader({ codecs: ["opus" as never] }), /codecs\[0\] must be a codec/);
});
