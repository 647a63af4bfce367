import assert from "node:assert/strict";
import { open } from "node:fs/promises";
import { decode } from "../../src/output/decode.ts";
import { type FlacReader, openFlac } from "../../src/output/open_flac.ts";
import type { MetadataBlock } from "../../src/metadata/blocks/block.ts";
import { serializeMetadata } from "../../src/metadata/blocks/block_bytes.ts";
import { concat, equalBytes } from "../../src/streams/bytes.ts";
import { CD, music, random } from "../support/signals.ts";
import { collect } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";
import { flacError, flacOf, flipped, frameOf, UNSTATED } from "../decode/fixtures.ts";
import { rangeServer } from "./range_server.ts";

const LENGTH = 400_000;
const pcm = music(CD, LENGTH).fill(0, 400_000, 700_000);
const plain = flacOf({ pcm, blockSizes: [1000] });

/** The same frames under other metadata. */
function withBlocks(blocks: MetadataBlock[], info = {}) {
  const head = serializeMetadata([{ ...plain.blocks[0], ...info }, ...blocks]);
  return concat([head, ...plain.frames]);
}

async function assertRanges(reader: FlacReader, count = 12) {
  const next = random(count);
  const starts = Array.from({ length: count }, () => Math.floor(next() * LENGTH));
  await Promise.all([0, 300_000, LENGTH - 1, LENGTH, 2 * LENGTH, ...starts].map(async (start) => {
    const end = start + Math.floor(next() * 3000);
    const found = await collect(reader.read({ start, end, output: "raw" }));
    assert(equalBytes(found, plain.slice(start, end)), `samples ${start} to ${end}`);
  }));
}

Deno.test("ranges are exact whether the seek table is right, wrong or missing", async () => {
  const table = (point: (frame: number) => { sample: number; offset: number }): MetadataBlock => ({
    type: "seektable",
    points: [0, 90, 180, 270, 360].map((frame) => ({ ...point(frame), blockSize: 1000 })),
    placeholders: 1,
  });
  const offset = (frame: number) => plain.offsetOf(frame) - plain.head.length;
  for (
    const flac of [
      plain.flac,
      withBlocks([], UNSTATED),
      withBlocks([], { minBlockSize: 0, maxFrameSize: 20 }),
      withBlocks([table((frame) => ({ sample: 1000 * frame, offset: offset(frame) }))]),
      withBlocks([table((frame) => ({ sample: 1000 * frame, offset: offset(frame + 30) }))]),
      withBlocks([table((frame) => ({ sample: 7 * frame, offset: 2 ** 40 - frame }))]),
    ]
  ) await assertRanges(await openFlac(flac));
});

Deno.test("ranges are exact however frames are numbered or wrapped", async () => {
  const blockSizes = [4000, 16, 999];
  for (
    const flac of [
      flacOf({ pcm, blockSizes, numbering: "samples" }).flac,
      flacOf({ pcm, blockSizes, numbering: "samples, unflagged" }).flac,
      flacOf({ pcm, blockSizes: [1000], firstNumber: 12345, info: UNSTATED }).flac,
      concat(plain.frames),
      concat(plain.pages()),
    ]
  ) await assertRanges(await openFlac(flac), 5);
});

Deno.test("a seek is not fooled by samples that spell whole frames", async () => {
  const format = { ...CD, channels: 1, bitsPerSample: 8 };
  const blocks = Array.from({ length: 1500 }, (_, frame) => {
    const block = music(format, 1000, frame);
    block.set(frameOf(new Uint8Array(1000), { number: frame + 3, format }), 900);
    return block;
  });
  const { flac, slice } = flacOf({ format, pcm: concat(blocks), blockSizes: [1000] });
  const reader = await openFlac(flac);
  for (const start of [400_000, 777_777, 1_400_500]) {
    const range = reader.read({ start, end: start + 2000, output: "raw" });
    assert.deepEqual(await collect(range), slice(start, start + 2000));
  }
});

Deno.test("every kind of source gives the same samples, to reads that overlap", async () => {
  using dir = tempDir();
  const path = dir.file("a.flac");
  Deno.writeFileSync(path, plain.flac);
  using denoFile = await Deno.open(path);
  const nodeFile = await open(path);
  const own = {
    size: plain.flac.length,
    read: (at: number, length: number) =>
      Promise.resolve(plain.flac.slice(at, at + Math.min(length, 5000))),
  };
  for (const source of [new Blob([plain.flac]), denoFile, nodeFile, own]) {
    await assertRanges(await openFlac(source), 4);
  }
  await nodeFile.close();
  await assert.rejects(openFlac(5 as never), TypeError);
});

Deno.test("a reader gives WAV as decode does, and blocks of samples", async () => {
  const reader = await openFlac(plain.flac);
  assert.deepEqual([reader.format, reader.streamInfo], [CD, plain.streamInfo]);
  assert(equalBytes(await collect(reader.read()), decode(plain.flac)));
  const range = { start: 350_990, end: 351_010 };
  assert.deepEqual(await collect(reader.read(range)), decode(plain.flac, range));
  const blocks = await Array.fromAsync(reader.readSamples(range));
  assert.deepEqual(
    blocks.map(({ firstSample, samples: channels }) => [firstSample, channels[1].length]),
    [[
      350_990,
      10,
    ], [351_000, 10]],
  );
  assert.throws(() => reader.read({ start: 2, end: 1 }), RangeError);
});

Deno.test("damage fails the reads that meet it, and no others", async () => {
  const reader = await openFlac(flipped(plain.flac, plain.offsetOf(250) + 99));
  const range = { start: 249_500, end: 251_500, output: "raw" } as const;
  const expected = flacError("crc_mismatch", { offset: plain.offsetOf(250), sample: 250_000 });
  await assert.rejects(collect(reader.read(range)), expected);
  const silenced = plain.slice(range.start, range.end).fill(0, 2000, 6000);
  assert.deepEqual(await collect(reader.read({ ...range, recover: true })), silenced);
  assert.deepEqual(
    await collect(reader.read({ start: 399_000, output: "raw" })),
    plain.slice(399_000),
  );

  const cut = await openFlac(plain.flac.subarray(0, plain.offsetOf(300)));
  await assert.rejects(collect(cut.read({ start: 399_000 })), flacError("truncated"));
});

Deno.test("a URL is read exactly from servers that honour, cap, hide or ignore Range", async () => {
  for (
    const options of [{}, { cap: 30_000 }, { ranges: "hidden" }, { ranges: "ignored" }] as const
  ) {
    await using server = rangeServer(plain.flac, options);
    await assertRanges(await openFlac(server.url), 3);
  }
});

Deno.test("a large picture is not fetched until the metadata is asked for", async () => {
  const picture = { type: "unknown", code: 99, data: new Uint8Array(8_000_000) } as const;
  await using server = rangeServer(withBlocks([picture, { type: "padding", length: 10 }]));
  const reader = await openFlac(new URL(server.url));
  const range = reader.read({ start: 300_000, end: 300_100, output: "raw" });
  assert.deepEqual(await collect(range), plain.slice(300_000, 300_100));
  assert(server.state.sent < 1_000_000, `${server.state.sent} bytes were sent`);
  assert.deepEqual((await reader.readMetadata()).map(({ type }) => type), [
    "streaminfo",
    "unknown",
    "padding",
  ]);
});

Deno.test("a resource that changes between requests is noticed", async () => {
  type State = ReturnType<typeof rangeServer>["state"];
  const changes: [Record<string, string>, (state: State) => void][] = [
    [{ etag: '"a"' }, (state) => state.headers = { etag: '"b"' }],
    [{ "last-modified": "Mon" }, (state) => state.headers = { "last-modified": "Tue" }],
    [{}, (state) => state.bytes = withBlocks([{ type: "padding", length: 1 }])],
    [{}, (state) => state.bytes = plain.head],
  ];
  for (const [headers, change] of changes) {
    await using server = rangeServer(plain.flac);
    server.state.headers = headers;
    const reader = await openFlac(server.url);
    change(server.state);
    await assert.rejects(collect(reader.read({ start: 300_000 })), flacError("source_changed"));
  }

  using dir = tempDir();
  Deno.writeFileSync(dir.file("a.flac"), plain.flac);
  using file = await Deno.open(dir.file("a.flac"));
  const reader = await openFlac(file);
  Deno.writeFileSync(dir.file("a.flac"), withBlocks([{ type: "padding", length: 1 }]));
  await assert.rejects(collect(reader.read()), flacError("source_changed"));
});

Deno.test("an HTTP error names its status, and an empty resource says so", async () => {
  await using server = rangeServer(new Uint8Array(0));
  await assert.rejects(openFlac(server.url), flacError("unknown_format", { message: /empty/ }));
  server.state.status = 404;
  await assert.rejects(openFlac(server.url), flacError("http_error", { message: /404/ }));
});

Deno.test("requests carry the caller's headers, and end with a cancel or a signal", async () => {
  await using server = rangeServer(plain.flac);
  const requests: RequestInit[] = [];
  const controller = new AbortController();
  const reader = await openFlac(server.url, {
    headers: { authorization: "test" },
    signal: controller.signal,
    fetch: (url, init) => (requests.push(init), fetch(url, init)),
  });
  const cancelled = reader.read({ start: 300_000 }).getReader();
  await cancelled.read();
  await cancelled.cancel();
  assert(requests.at(-1)!.signal!.aborted);
  assert(requests.every(({ headers }) => new Headers(headers).get("authorization") === "test"));

  const stopped = reader.read({ start: 300_000 }).getReader();
  await stopped.read();
  controller.abort("stop");
  await assert.rejects(stopped.read(), (reason) => reason === "stop");
});
