/** A user's Jest tests, with no set-up. `expected.json` has what the same calls give on Deno. */
const { Blob: NodeBlob, Buffer } = require("node:buffer");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const { Readable, Writable } = require("node:stream");
const { pipeline } = require("node:stream/promises");
const { pathToFileURL } = require("node:url");

const globalsBefore = Object.getOwnPropertyNames(globalThis);
const flac = require("@flacstream/flacstream");
const expected = require("./expected.json");

// A Buffer is of Node's own realm, and under jsdom no `instanceof Uint8Array`.
const WAV = fs.readFileSync("take.wav"), FLAC = fs.readFileSync("take.flac");
const md5 = (bytes) => createHash("md5").update(bytes).digest("hex");
const collect = async (chunks) => Buffer.concat(await Readable.from(chunks).toArray());
const scratch = (name) => `${fs.mkdtempSync("jest-")}/${name}`;

test.each(Object.entries(expected.exports))("%s has its exports", (name, exports) => {
  expect(Object.keys(require(name)).sort()).toEqual(exports);
});

test("it encodes and decodes in memory, into arrays of the test's realm", () => {
  for (const wav of [WAV, new Uint8Array(WAV), new Uint8Array(WAV).buffer]) {
    expect(md5(flac.encode(wav))).toBe(md5(FLAC));
  }
  expect(flac.encode(WAV)).toBeInstanceOf(Uint8Array);
  expect(md5(flac.decode(FLAC))).toBe(md5(WAV));
  const tagged = flac.encode(WAV, { tags: { TITLE: "Café" }, output: "ogg" });
  expect(md5(tagged)).toBe(expected.tagged);
});

test("its streams take Node's", async () => {
  const chunks = [];
  const end = new Writable({ write: (chunk, _, done) => (chunks.push(chunk), done()) });
  const streams = [new flac.FlacEncoderStream(), new flac.FlacDecoderStream()];
  await pipeline(fs.createReadStream("take.wav"), ...streams, end);
  expect(md5(Buffer.concat(chunks))).toBe(md5(WAV));
});

test("it takes the environment's signal, URL and Blob, and Node's Blob", async () => {
  const sink = new flac.MemorySink(), stop = new AbortController(), { signal } = stop;
  await flac.encodeTo(new Blob([WAV]), sink, { signal, threads: 2 });
  expect(md5(sink.bytes())).toBe(md5(FLAC));
  expect((await flac.readMetadata(FLAC)).metadata[0].sampleRate).toBe(44100);
  for (const source of [FLAC, new Blob([FLAC]), new NodeBlob([FLAC]), new URL(expected.url)]) {
    const reader = await flac.openFlac(source, { signal });
    expect(md5(await collect(reader.read()))).toBe(md5(WAV));
  }
  const reader = await flac.openFlac(expected.url, { signal });
  stop.abort(new Error("enough"));
  await expect(collect(reader.read())).rejects.toThrow("enough");
});

test("it splits, converts and keeps foreign chunks", async () => {
  const parts = [];
  for await (const part of flac.splitAudio(WAV, { seconds: 1 })) parts.push(md5(part.bytes));
  expect(parts).toEqual(expected.parts);
  expect(md5(flac.encode(WAV, { to: { sampleRate: 16000 } }))).toBe(expected.resampled);
  const metadata = await flac.readForeignMetadata(WAV);
  expect(md5(flac.decode(flac.encode(WAV, { metadata }), { output: "original" }))).toBe(md5(WAV));
});

test("its subpaths share errors, and take Node's URLs", async () => {
  const { editFileMetadata, readFileMetadata } = require("@flacstream/flacstream/fs");
  await expect(readFileMetadata("take.wav")).rejects.toBeInstanceOf(flac.FlacError);
  const path = scratch("take.flac");
  fs.writeFileSync(path, FLAC);
  await editFileMetadata(pathToFileURL(path), { tags: { TITLE: "Café" } });
  expect(flac.getTags((await readFileMetadata(path)).metadata).TITLE).toEqual(["Café"]);
});

test("it packs an archive, with a date from Node", async () => {
  const { CramWriter, openCram } = require("@flacstream/flacstream/cram");
  const sink = new flac.MemorySink(), writer = new CramWriter(sink);
  await writer.addFile(WAV, { path: "take.wav", modified: fs.statSync("take.wav").mtime });
  await writer.addFile(Buffer.alloc(9999), { path: "zeros" });
  await writer.close();
  const archive = await openCram(Buffer.from(sink.bytes()));
  expect(md5(await collect(archive.read("take.wav")))).toBe(md5(WAV));
  expect(md5(await collect(archive.read("zeros")))).toBe(md5(Buffer.alloc(9999)));
});

test.each(Object.entries(expected.media))("it reads %s", async (file, { codec, hash }) => {
  const { mediaReader } = require("@flacstream/flacstream/mediabunny");
  const codecs = [require(`@flacstream/flacstream/codecs/${codec}`)[codec]];
  const sink = new flac.MemorySink();
  await flac.encodeTo(fs.readFileSync(file), sink, { media: mediaReader({ codecs }) });
  expect(md5(sink.bytes())).toBe(hash);
});

test("the handler answers a request", async () => {
  const { Request } = require("node:vm").runInThisContext("globalThis");
  const post = (body) =>
    flac.createFlacHandler()(new Request(expected.url, { method: "POST", body }));
  expect(md5(flac.decode(await (await post(WAV)).arrayBuffer()))).toBe(md5(WAV));
  expect((await post("<html>404</html>")).status).toBe(415);
});

test("it adds no global", () => {
  expect(Object.getOwnPropertyNames(globalThis)).toEqual(globalsBefore);
});

test("it calls a fetch that is mocked after it has loaded", async () => {
  globalThis.fetch = jest.fn(() => Promise.reject(new Error("mocked")));
  await expect(flac.openFlac(expected.url, { retries: 0 })).rejects.toThrow("mocked");
});
