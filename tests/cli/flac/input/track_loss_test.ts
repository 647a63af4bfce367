/** MP4 and Matroska whose tables, clocks and framing disagree. */
import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { getTags, readMetadata } from "../../../../mod.ts";
import { registerFlacCoders } from "../../../../src/mediabunny/mod.ts";
import { fromLatin1 } from "../../../../src/streams/bytes.ts";
import {
  block,
  box,
  editList,
  element,
  pcmMatroska,
  pcmMp4,
} from "../../../support/built_media.ts";
import { be, bytesOf, le, type Part } from "../../../support/containers.ts";
import { CONTAINERS, convert } from "../../../support/media.ts";
import { CD, MONO, music } from "../../../support/signals.ts";
import { assertSame, cdWav, workspace } from "../workspace.ts";

registerFlacCoders();
/** 0.3 s at 8 kHz, and its thirds. */
const PCM = music(MONO, 2400);
const [A, B, C] = [0, 1600, 3200].map((at) => PCM.subarray(at, at + 1600));
const SONG = cdWav(music(CD, 70000));

/** Encodes a file and asks for it to be deleted. */
async function encoded(file: Uint8Array) {
  using folder = workspace({ "a.bin": file });
  const { code, stderr } = await folder.run("-s --lax --delete-input-file @a.bin");
  const isKept = folder.names().includes("a.bin");
  if (code !== 0) return { stderr, isKept };
  const tags = getTags((await readMetadata(folder.read("a.flac"))).metadata);
  return { stderr, isKept, tags, pcm: folder.pcm("a.flac") };
}

async function assertClean(file: Uint8Array, expected: Uint8Array) {
  const { stderr, isKept, pcm } = await encoded(file);
  assertSame([stderr, isKept, pcm], ["", false, expected]);
}

/** The file is kept. Without `expected`, it is refused. */
async function assertTold(file: Uint8Array, message: RegExp, expected?: Uint8Array) {
  const { stderr, isKept, pcm } = await encoded(file);
  assert.match(stderr, message);
  assertSame([isKept, pcm], [true, expected]);
}

function flipped(
  file: Uint8Array,
  { name, skip, bit }: { name: string; skip: number; bit: number },
) {
  const at = fromLatin1(file).lastIndexOf(name) + skip;
  return file.with(at, file[at] ^ 1 << bit);
}

Deno.test("A flipped bit that hides a fragment is told, and the input stays", async () => {
  const flips = {
    "the name of its box": { name: "moof", skip: 3, bit: 0 },
    "its track": { name: "tfhd", skip: 11, bit: 1 },
    "the name of its run": { name: "trun", skip: 3, bit: 0 },
    "the track in the index": { name: "tkhd", skip: 19, bit: 1 },
  };
  for (const codec of ["flac", "pcm-s16"] as const) {
    const file = await convert(SONG, CONTAINERS["fragmented.mp4"](), { audio: { codec } });
    for (const [what, flip] of Object.entries(flips)) {
      const { stderr, isKept } = await encoded(flipped(file, flip));
      assert.match(stderr, /belongs to no track/, what);
      assert.ok(isKept, what);
    }
  }
});

Deno.test("Fragments that are missing from the start, or from an index of them, are told", async () => {
  const file = await convert(SONG, CONTAINERS["fragmented.mp4"](), { audio: { codec: "pcm-s16" } });
  const [first, second] = [...fromLatin1(file).matchAll(/moof....mfhd/gs)].map(({ index }) =>
    index - 4
  );
  const [head, one] = [file.subarray(0, first), file.subarray(first, second)];
  assert.match(
    (await encoded(bytesOf(head, file.subarray(second)))).stderr,
    /those before it are missing/,
  );
  const parts = [be(one.length), be(0, 8), be(999), be(0, 8)];
  const sidx = box("sidx", be(0), be(1), be(44100), be(0, 8), be(2), ...parts);
  await assertTold(bytesOf(head, sidx, one), /before fragments that its index lists/);
  await assertTold(
    pcmMp4(PCM, { inIndex: Array(1024).fill(box("trak")) }),
    /more than 1024 tracks/,
  );
});

Deno.test("Two MP4 files that are joined are refused, and -F reads the first", async () => {
  for (const name of ["mp4", "mov", "fragmented.mp4"] as const) {
    const file = await convert(SONG, CONTAINERS[name]());
    using folder = workspace({ "a.mp4": bytesOf(file, file) });
    await folder.refuses(
      "-t @a.mp4",
      RegExp(`Another MP4 file is joined on at byte ${file.length}`),
    );
    await folder.succeeds("-dF @a.mp4");
    assertSame(folder.read("a.wav"), SONG);
  }
});

Deno.test("Media bytes that no track accounts for are a warning", async () => {
  await assertTold(pcmMp4(PCM, { spare: "more" }), /Ignored 4 bytes.*no track/, PCM);
  const blocks = [block(0, A), block(100, B), block(200, C, { track: 3 })];
  await assertTold(pcmMatroska(blocks), /belong to no track/, bytesOf(A, B));
  await assertTold(bytesOf(pcmMatroska([block(0, A)]), "more"), /Ignored 4 bytes/, A);
});

Deno.test("Chunks that overlap are an error, and chunks may lie in any order", async () => {
  await assertTold(flipped(pcmMp4(PCM), { name: "stco", skip: 18, bit: 3 }), /overlap others/);
  await assertClean(pcmMp4(PCM, { isReversed: true }), PCM);
  await assertClean(pcmMp4(PCM, { sampleSize: 1 }), PCM);
});

Deno.test("A stated duration that is not met is told, and none need be stated", async () => {
  await assertTold(pcmMp4(PCM, { ticks: 2500 }), /should last 0\.31\d s, but ends at 0\.300/, PCM);
  await assertTold(pcmMp4(PCM, { ticks: 8000 }), /truncated: it should last 1\.000 s/);
  const blocks = [block(0, A), block(100, B), block(200, C)];
  await assertTold(pcmMatroska(blocks, { duration: 320 }), /should last 0\.320 s/, PCM);
  await assertClean(pcmMatroska(blocks, { duration: 300 }), PCM);
  await assertClean(pcmMatroska(blocks), PCM);
  await assertClean(pcmMp4(PCM, { ticks: 0 }), PCM);
});

Deno.test("A clock that jumps or runs at another rate is a warning, and every sample is read", async () => {
  const at = (...times: number[]) => pcmMatroska([A, B, C].map((pcm, i) => block(times[i], pcm)));
  await assertTold(at(0, 100, 700), /jumps by 0\.500 s at 0\.200 s/, PCM);
  await assertTold(at(0, 50, 100), /lasts 0\.200 s by its clock, and 0\.300 s at 8000 Hz/, PCM);
  await assertClean(at(0, 120, 190), PCM);
  await assertTold(pcmMp4(PCM, { timescale: 8001 }), /clock counts 8001 samples a second/, PCM);
});

Deno.test("An edit list trims both ends, unless it ends within a tick of the track", async () => {
  const edited = (...edits: [number, number][]) => pcmMp4(PCM, { inTrack: [editList(...edits)] });
  await assertTold(edited([100, 800]), /first 0\.100 s.*what follows the 0\.100 s/, B);
  await assertClean(edited([299, 0]), PCM);
  await assertClean(edited([50, 2 ** 32 - 1], [300, 0]), PCM);
  await assertTold(edited([100, 0], [100, 1600]), /cuts or repeats/, PCM);
});

Deno.test("A numbered layout of speakers is put in FLAC's order, and an unknown one is kept", async () => {
  const frames = (...channels: number[]) => {
    const frame = channels.map((channel) => le(channel, 2));
    return bytesOf(...frame, ...frame);
  };
  const withLayout = (...layout: Part[]) =>
    pcmMp4(frames(1, 2, 3, 4, 5, 6), {
      channels: 6,
      inEntry: [box("chnl", be(0), [1], ...layout)],
    });
  // Centre, left, right, the two surrounds and the low frequencies.
  await assertClean(withLayout([6], be(0, 8)), frames(2, 3, 1, 6, 4, 5));
  const { stderr, tags, pcm } = await encoded(withLayout([0, 0, 1, 2, 15, 16, 3]));
  using folder = workspace({ "a.mp4": withLayout([0, 0, 1, 2, 15, 16, 3]) });
  for (const told of [stderr, (await folder.succeeds("-sd @a.mp4")).stderr]) {
    assert.equal(told.match(/order of channels/g)?.length, 1);
  }
  assertSame([tags!.CHANNEL_ORDER, pcm], [
    ["MP4 0000000001000001020f1003"],
    frames(1, 2, 3, 4, 5, 6),
  ]);
});

Deno.test("Matroska's frames may be laced, and packed with zlib or without their first bytes", async () => {
  const [a, b, c] = [PCM.subarray(0, 300), PCM.subarray(300, 500), PCM.subarray(500)];
  const laced = (flags: number, ...parts: Part[]) => block(0, bytesOf([2], ...parts), { flags });
  await assertClean(pcmMatroska([laced(0x82, [255, 45, 200], PCM)]), PCM);
  await assertClean(pcmMatroska([laced(0x84, PCM)]), PCM);
  await assertClean(pcmMatroska([laced(0x86, be(0x4000 | 300, 2), be(0x5fff - 100, 2), PCM)]), PCM);
  await assertTold(pcmMatroska([laced(0x82, [255, 45, 200], a)]), /damaged/);

  const packed = (blocks: Part[], ...compression: Part[]) =>
    pcmMatroska(blocks, {
      inTrack: [element(0x6d80, element(0x6240, element(0x5034, ...compression)))],
    });
  const [x, y, z] = [a, b, c].map((frame) => new Uint8Array(deflateSync(frame)));
  const sizes = [x, y].map((
    { length },
  ) => [...Array(Math.floor(length / 255)).fill(255), length % 255]);
  await assertClean(packed([laced(0x82, ...sizes, x, y, z)]), PCM);
  await assertTold(packed([block(0, x.with(-1, x.at(-1)! ^ 1))]), /zlib cannot unpack/);
  await assertTold(packed([block(0, x.subarray(0, -9))]), /zlib cannot unpack/);
  const stripped = [element(0x4254, [3]), element(0x4255, PCM.subarray(0, 3))];
  await assertClean(packed([block(0, PCM.subarray(3))], ...stripped), PCM);
  await assertTold(packed([block(0, x)], element(0x4254, [2])), /bzip2 or LZO/);
});

Deno.test("An MP4's numbers, genre and own names become tags, and other values are warned of", async () => {
  const data = (type: number, value: Part) => box("data", be(type), be(0), value);
  const own = (name: string, ...values: Part[]) => box("----", box("name", be(0), name), ...values);
  const items = box(
    "ilst",
    box("gnre", data(0, be(18, 2))),
    box("disk", data(0, [0, 0, 0, 1, 0, 2])),
    box("\xa9nam", data(2, [0, 0xc5])),
    own("MusicBrainz Artist Id", data(1, "a"), data(1, "b")),
    own("Blob", data(0, "more than a number")),
  );
  const album = box("\xa9alb", be(4, 2), be(0, 2), "Caf\x8e");
  const inIndex = [box("udta", box("meta", be(0), items), album)];
  const { tags, stderr, isKept } = await encoded(pcmMp4(PCM, { inIndex }));
  assert.deepEqual(tags, {
    GENRE: ["Rock"],
    DISCNUMBER: ["1"],
    DISCTOTAL: ["2"],
    TITLE: ["Å"],
    MUSICBRAINZ_ARTISTID: ["a", "b"],
    ALBUM: ["Café"],
  });
  assert.match(stderr, /"Blob" is not kept/);
  assert.ok(isKept);
});
