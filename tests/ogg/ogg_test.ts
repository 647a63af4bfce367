import assert from "node:assert/strict";
import { crc32 } from "../../src/ogg/checksum.ts";
import { OggWriter } from "../../src/ogg/ogg_writer.ts";
import { countStreams } from "../../src/ogg/page.ts";
import { type OggReaderOptions, readOggFlac } from "../../src/ogg/read_ogg_flac.ts";
import { type MetadataBlock, withTagsSecond } from "../../src/metadata/blocks/block.ts";
import { serializeBlocks, serializeMetadata } from "../../src/metadata/blocks/block_bytes.ts";
import { skipSureTag } from "../../src/metadata/non_audio.ts";
import { concat, viewOf } from "../../src/streams/bytes.ts";
import { bytesOf, ID3V1, parseInPieces } from "../support/containers.ts";
import { pageOf, pagesOf } from "../support/ogg.ts";

const INFO: MetadataBlock = {
  type: "streaminfo",
  sampleRate: 8000,
  channels: 1,
  bitsPerSample: 16,
  minBlockSize: 100,
  maxBlockSize: 100,
  minFrameSize: 0,
  maxFrameSize: 0,
  totalSamples: 0,
  md5: "0".repeat(32),
};
const TAGS: MetadataBlock = { type: "vorbis-comment", vendor: "test", comments: [] };
const PADDING: MetadataBlock = { type: "padding", length: 70000 };
const HEADER = serializeBlocks([INFO, TAGS]);

/** Ogg does not look inside a frame, but for its first byte. */
const frame = (length: number) => Uint8Array.from({ length }, (_, i) => 255 - i % 251);

function batchOf(frames: Uint8Array[]) {
  return {
    bytes: concat(frames),
    frames: frames.map((f) => ({ byteLength: f.length, blockSize: 100 })),
  };
}

function ogg(frames: Uint8Array[], serialNumber = 1) {
  const writer = new OggWriter({ serialNumber });
  return concat([writer.header(HEADER), writer.frames(batchOf(frames)), writer.finish()]);
}

function page(serial: number, { flags = 0, number = 0, packets = [] as Uint8Array[] }) {
  return pageOf(packets, { serial, flags, number });
}

function read(file: Uint8Array, options: OggReaderOptions = {}, size = file.length) {
  const warnings: string[] = [];
  const onWarning = ({ code }: { code: string }) => warnings.push(code);
  const settings = { ...options, onWarning, skipTag: skipSureTag };
  const events = parseInPieces((input) => readOggFlac(input, settings), { file, size });
  const packets = Array.from(events, (packet) => ({ ...packet, bytes: packet.bytes.slice() }));
  const frames = packets.map((packet) => packet.bytes).filter((packet) => packet[0] === 255);
  return { packets, frames, warnings, links: packets.filter((p) => p.startsLink).length };
}

Deno.test("crc32 gives the check value of its polynomial", () => {
  assert.equal(crc32(bytesOf("123456789")), 0x89a1897f);
});

Deno.test("the packets of a link are the native stream, whatever their sizes", () => {
  const frames = [1, 254, 255, 256, 510, 65024, 65025, 65026, 130050].map(frame);
  const whole = read(ogg(frames));
  const native = concat(whole.packets.map((packet) => packet.bytes));
  assert.deepEqual(native, concat([serializeMetadata([INFO, TAGS]), ...frames]));
  assert.deepEqual(whole.frames, frames);
  assert.deepEqual(read(ogg(frames), {}, 3), whole);
});

Deno.test("pages carry flags and granule positions as the mapping asks", () => {
  const pages = pagesOf(ogg([frame(10), frame(70000)], 0xfedcba98));
  const fields = pages.map((page) => [page[5], Number(viewOf(page).getBigInt64(6, true))]);
  assert.deepEqual(fields, [[2, 0], [0, 0], [0, 100], [0, -1], [5, 200]]);
  assert.equal(pages[0].length, 79);
  assert.ok(pages.every((page) => viewOf(page).getUint32(14, true) === 0xfedcba98));
});

Deno.test("a frame waits only while it may be the last", () => {
  const writer = new OggWriter({ serialNumber: 1 });
  assert.equal(pagesOf(writer.frames(batchOf([frame(9)]), true)).length, 1);
  assert.equal(pagesOf(writer.frames(batchOf([frame(9), frame(9)]))).length, 1);
  assert.deepEqual(pagesOf(writer.finish()).map((page) => page[5]), [4]);
});

Deno.test("pages do not depend on how frames are batched", () => {
  const frames = [10, 20, 30].map(frame);
  const writer = new OggWriter({ serialNumber: 1 });
  const header = writer.header(HEADER);
  const single = frames.map((one, index) => writer.frames(batchOf([one]), index === 1));
  assert.deepEqual(concat([header, ...single, writer.finish()]), ogg(frames));
});

Deno.test("the final header replaces the first, and has the comments second", () => {
  const writer = new OggWriter({ serialNumber: 1 });
  const first = writer.header(serializeBlocks(withTagsSecond([INFO, PADDING, TAGS])));
  const audio = writer.frames(batchOf([frame(9)]));
  const final = { ...INFO, totalSamples: 100 };
  const header = writer.header(serializeBlocks(withTagsSecond([final, PADDING, TAGS])));
  assert.equal(header.length, first.length);
  const { packets } = read(concat([header, audio, writer.finish()]));
  const native = concat(packets.slice(0, 3).map((packet) => packet.bytes));
  assert.deepEqual(native, serializeMetadata([final, TAGS, PADDING]));
});

Deno.test("a chain is read through, or to the end of one link", () => {
  const [a, b] = [frame(10), frame(20)];
  const chain = bytesOf(ogg([a], 1), ID3V1, ogg([b], -2), ogg([a], 1));
  const { frames, links, warnings } = read(chain);
  assert.deepEqual([frames, links, warnings], [[a, b, a], 3, []]);
  assert.deepEqual(read(chain, { firstLinkOnly: true }).frames, [a]);
  assert.deepEqual(read(chain, { serialNumber: -2 }).frames, [b]);
  assert.throws(() => read(chain, { serialNumber: 5 }), { option: "serialNumber" });
});

Deno.test("countStreams tells one stream from several, unless the pages break off", () => {
  const one = ogg([frame(70000)]), [first, ...rest] = pagesOf(one);
  const video = page(9, { flags: 2, packets: [bytesOf("\x80theora")] });
  const files = [one, bytesOf(one, one), bytesOf(first, video, ...rest), bytesOf(one, "junk", one)];
  for (const size of [7, Infinity]) {
    const counts = files.flatMap((file) => [...parseInPieces(function* (input) {
      yield yield* countStreams(input);
    }, { file, size })]);
    assert.deepEqual(counts, ["one", "several", "several", "unknown"]);
  }
});

Deno.test("FLAC is picked out from among other logical streams", () => {
  const [first, ...rest] = pagesOf(ogg([frame(10)]));
  const video = (flags: number) => page(9, { flags, packets: [bytesOf("\x80theora")] });
  const file = bytesOf(video(2), first, ...rest.flatMap((one) => [video(0), one]), video(4));
  assert.deepEqual(read(file).frames, [frame(10)]);
});

Deno.test("other codecs are named, at the start or later in a chain", () => {
  for (const [head, name] of [["\x01vorbis", "Vorbis"], ["OpusHead", "Opus"]]) {
    const other = bytesOf(page(9, { flags: 2, packets: [bytesOf(head)] }), page(9, { number: 1 }));
    for (const file of [other, bytesOf(ogg([]), other, ogg([]))]) {
      assert.throws(() => read(file), { code: "unsupported", message: RegExp(`is Ogg ${name}`) });
    }
  }
});

Deno.test("damage is an error, or with onDamage costs only the packets that it touches", () => {
  const frames = [10, 70000, 30].map(frame);
  const pages = pagesOf(ogg(frames));
  const cases: [string, Uint8Array[]][] = [
    ["crc_mismatch", pages.with(3, pages[3].with(500, 0))],
    ["crc_mismatch", pages.with(4, pages[4].subarray(0, -20))],
    ["malformed", pages.with(3, pages[3].with(0, 0))],
    ["malformed", pages.toSpliced(3, 1)],
    ["malformed", pages.toSpliced(4, 1)],
  ];
  for (const [code, damaged] of cases) {
    assert.throws(() => read(concat(damaged)), { code });
    const codes: string[] = [];
    const found = read(concat(damaged), { onDamage: (error) => codes.push(error.code) }, 100);
    assert.deepEqual([found.frames, codes[0]], [[frames[0], frames[2]], code]);
  }
});

Deno.test("a cut inside a page or packet is an error, and one between them a warning", () => {
  const pages = pagesOf(ogg([frame(10), frame(70000)]));
  assert.throws(() => read(concat(pages).subarray(0, 500)), { code: "truncated" });
  assert.throws(() => read(concat(pages.slice(0, 4))), { code: "truncated" });
  assert.deepEqual(read(concat(pages.slice(0, 3))).warnings, ["length_mismatch"]);
});

Deno.test("a broadcast may skip from its headers to the middle of a packet", () => {
  const pages = pagesOf(ogg([frame(10), frame(70000), frame(30)]));
  const { frames, warnings } = read(concat(pages.toSpliced(2, 2)));
  assert.deepEqual([frames, warnings], [[frame(30)], ["length_mismatch"]]);
});

Deno.test("packets and junk are bounded by the limits", () => {
  const file = bytesOf(ogg([frame(70000)]), "x".repeat(200));
  assert.deepEqual(read(file).warnings, ["bytes_ignored"]);
  for (const limits of [{ maxOggPacketBytes: 69999 }, { maxJunkBytes: 199 }]) {
    assert.throws(() => read(file, { limits }), { code: "limit_exceeded" });
  }
});
