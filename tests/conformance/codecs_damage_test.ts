/** Files of each codec that are cut, damaged or joined, and decoders that run side by side. */
import assert from "node:assert/strict";
import { getTags } from "../../mod.ts";
import { concat, fromLatin1, viewOf } from "../../src/streams/bytes.ts";
import { assertClose, assertSame, byFfmpeg, byUs, CODECS, made } from "../support/codecs.ts";
import { be, bytesOf, ID3V1 } from "../support/containers.ts";
import { crc16 } from "../support/crc.ts";
import { pagesOf, resealed } from "../support/ogg.ts";

const OGG = {
  Opus: made("-page_duration 100000 opus"),
  Vorbis: made("-c:a libvorbis -page_duration 100000 ogg"),
};
/** Its frames have 384 bytes each, the first of them a summary. */
const MP3 = made("-b:a 128k -id3v2_version 0 mp3"), FRAME = 384;
const ADTS = made("aac");

const without = (file: Uint8Array, from: number, count: number) =>
  concat([file.subarray(0, from), file.subarray(from + count)]);

/** `file` with the bits of `mask` flipped, `skip` bytes after the start of the last `name`. */
function flipped(file: Uint8Array, name: string, { skip, mask }: { skip: number; mask: number }) {
  const at = fromLatin1(file).lastIndexOf(name) + skip;
  return file.with(at, file[at] ^ mask);
}

async function assertWarns(file: Uint8Array, message: RegExp) {
  const { warnings, samples } = await byUs(file);
  assert.match(warnings.map(({ message }) => message).join("\n"), message);
  return samples;
}

function withGranule(page: Uint8Array, change: number) {
  const copy = page.slice(), view = viewOf(copy);
  view.setBigInt64(6, view.getBigInt64(6, true) + BigInt(change), true);
  return resealed(copy);
}

for (const [name, file] of Object.entries(OGG)) {
  const pages = pagesOf(file);

  Deno.test(`Ogg ${name} that has lost a page, a bit or its end says so`, async () => {
    await assert.rejects(byUs(concat(pages.toSpliced(4, 1))), /where page 4 should be/);
    await assert.rejects(byUs(file.with(-9, ~file.at(-9)!)), { code: "crc_mismatch" });
    await assert.rejects(byUs(file.subarray(0, -9)), { code: "truncated" });
    await assert.rejects(byUs(pages[0]), { code: "truncated" });
    await assert.rejects(byUs(concat(pages.toSpliced(1, 1))), /a header is missing/);
    for (const lost of [2, pages.length - 1]) {
      assert.deepEqual((await byUs(concat(pages.toSpliced(lost, 1)))).codes(), ["length_mismatch"]);
    }
  });

  Deno.test(`Ogg ${name} may start at any granule position, but a jump is warned of`, async () => {
    const moved = (from: number) =>
      byUs(concat(pages.map((page, i) => i < from ? page : withGranule(page, 1e6))));
    const { samples } = await byUs(file), [late, jumping] = [await moved(2), await moved(4)];
    assertSame(late.samples, samples);
    assert.deepEqual(late.codes(), []);
    assertSame(jumping.samples, samples);
    assert.deepEqual(jumping.codes(), ["length_mismatch"]);
  });

  Deno.test(`A chain of Ogg ${name} is read to its end, unless its format changes`, async () => {
    const chain = await byUs(concat([file, file])), { samples } = await byUs(file);
    assertSame(chain.samples, Int32Array.from([...samples, ...samples]));
    assert.deepEqual(chain.codes(), ["metadata_dropped"]);
    const mono = made("opus", { layout: "mono" });
    await assert.rejects(byUs(concat([file, mono])), { code: "format_changed" });
    await assert.rejects(byUs(concat([file, made("oga")])), /holds FLAC/);
  });

  Deno.test(`A packet that the ${name} decoder refuses is an error`, async () => {
    const page = pages[4].slice();
    page.fill(0xff, 27 + page[26]);
    const message = new RegExp(`The ${name} packet at 0.\\d+ s is damaged`);
    await assert.rejects(byUs(concat(pages.with(4, resealed(page)))), {
      code: "malformed",
      message,
    });
  });
}

Deno.test("Vorbis whose first page ends early loses the start that it says to", async () => {
  const pages = pagesOf(OGG.Vorbis).map((page, i) => i < 2 ? page : withGranule(page, -300));
  const { samples } = await byUs(OGG.Vorbis);
  assertSame((await byUs(concat(pages))).samples, samples.slice(600));
});

Deno.test("Opus follows its header's gain, and warns of a pre-skip past its end", async () => {
  const [head, ...rest] = pagesOf(OGG.Opus);
  const changed = (at: number, byte: number) =>
    concat([resealed(head.with(28 + at, byte)), ...rest]);
  const quiet = changed(17, -6);
  assertClose((await byUs(quiet)).samples, byFfmpeg(quiet), -40);
  assert.deepEqual((await byUs(changed(11, 255))).codes(), ["length_mismatch"]);
});

Deno.test("The audio of an Ogg video is read", async () => {
  const file = made("-f lavfi -i color=s=32x32:d=1 -c:a libvorbis -page_duration 100000 ogv");
  assertSame((await byUs(file)).samples, (await byUs(OGG.Vorbis)).samples);
});

Deno.test("An MP3 that is shorter than its header says is an error", async () => {
  for (const file of [MP3.subarray(0, 9 * FRAME), without(MP3, 5 * FRAME, 2 * FRAME)]) {
    await assert.rejects(byUs(file), { code: "truncated", message: /states 28 frames/ });
  }
  assert.deepEqual((await byUs(MP3.subarray(0, -FRAME))).codes(), ["length_mismatch"]);
});

Deno.test("An MP3 that is longer than its header says is all read, with a warning", async () => {
  const ours = await byUs(concat([MP3, MP3.subarray(FRAME)]));
  assert.deepEqual([ours.samples.length / 2, ours.codes()], [56 * 1152 - 1105, [
    "length_mismatch",
  ]]);
});

Deno.test("MP3 files that are joined are each trimmed, unless their format changes", async () => {
  const joined = await byUs(concat([MP3, MP3])), { samples } = await byUs(MP3);
  assert.deepEqual([joined.samples.length, joined.codes()], [2 * samples.length, []]);
  assertClose(joined.samples.subarray(samples.length), samples, -60);
  await assert.rejects(byUs(concat([MP3, made("mp3", { rate: 32000 })])), {
    code: "format_changed",
  });
});

for (const [name, file] of Object.entries({ MP3: MP3.subarray(FRAME), ADTS })) {
  Deno.test(`${name} of no stated length says when it is cut, damaged or followed`, async () => {
    const { samples, warnings } = await byUs(file, { size: 1 });
    assert.deepEqual(warnings, []);
    assert.deepEqual((await byUs(file.subarray(0, -2))).codes(), ["length_mismatch"]);
    await assert.rejects(byUs(without(file, 2000, 100)), { code: "malformed" });
    for (const [end, code] of [[ID3V1, "metadata_dropped"], ["\0".repeat(99), "bytes_ignored"]]) {
      const ours = await byUs(bytesOf(file, end));
      assertSame(ours.samples, samples);
      assert.deepEqual(ours.codes(), [code]);
    }
  });
}

for (
  const [name, file] of Object.entries({ MP3: MP3.subarray(FRAME), ADTS: made("-aac_pns 0 aac") })
) {
  Deno.test(`${name} that starts inside a frame is read from the next, with a warning`, async () => {
    const { samples } = await byUs(file), tag = bytesOf("ID3\x04\0\0", be(0));
    // The second start spells a header that leads nowhere.
    for (const start of [[], file.subarray(0, 7), tag]) {
      const ours = await byUs(bytesOf(start, file.subarray(2001)), { size: 100 });
      assert.deepEqual(ours.codes(), ["bytes_ignored"]);
      assert.ok(ours.samples.length > samples.length * (1 - 3000 / file.length));
      assertClose(ours.samples.subarray(-8000), samples.subarray(-8000), -60);
    }
  });
}

Deno.test("An MP3 is held to the CRCs in its LAME header, which one flip does not hide", async () => {
  const { samples } = await byUs(MP3);
  await assertWarns(MP3.with(2000, MP3[2000] ^ 1), /its audio fails the CRC in its header/);
  // The side information, the header's name, and the encoder's.
  for (const skip of [-5, 0, 120]) {
    const ours = await assertWarns(flipped(MP3, "Info", { skip, mask: 1 }), /header fails its CRC/);
    assertSame(ours, samples);
  }
  await assertWarns(flipped(MP3, "Info", { skip: 142, mask: 16 }), /header fails its CRC/);
});

Deno.test("An MP3's frames are held to their own CRCs, if they have any", async () => {
  // The sum starts from all ones, which is the same as flipping the first 16 bits.
  const sum = crc16(bytesOf([~0x94 & 255, 0xff], new Uint8Array(32)));
  const frame = bytesOf([0xff, 0xfa, 0x94, 0], be(sum, 2), new Uint8Array(FRAME - 6));
  assert.deepEqual((await byUs(concat([frame, frame, frame]))).warnings, []);
  await assertWarns(concat([frame, frame.with(9, 1), frame]), /frame at byte 384 fails its CRC/);
});

Deno.test("An MP3 frame whose flipped bit rate takes in the next frames is warned of", async () => {
  // From 64 kbit/s, in 192 bytes, to three times that.
  const file = made("-b:a 64k -write_xing 0 -id3v2_version 0 mp3");
  for (const at of [2, 5 * 192 + 2]) {
    await assertWarns(file.with(at, file[at] ^ 0x80), /has others inside it/);
  }
  assert.deepEqual((await byUs(made("-q:a 4 -write_xing 0 mp3"))).warnings, []);
});

Deno.test("Opus in WebM is held to its container's header and clock", async () => {
  const file = made("-b:a 128k -vbr off webm");
  const faults = [
    ["OpusHead", 10, 4, /a delay of 316 samples, and its container 312/],
    ["OpusHead", -2, 1, /lacks Opus's header/],
    // The first byte of a packet in a block at 41 ms.
    ["\x81\x00\x29\x80", 4, 8, /packet at 0.041 s lasts 0.020 s .* decodes to 0.010 s/],
  ] as const;
  for (const [name, skip, mask, message] of faults) {
    await assertWarns(flipped(file, name, { skip, mask }), message);
  }
});

Deno.test("An MP4's edit list, clock and rate are held to each other", async () => {
  const [aac, alac] = [made("m4a"), made("-c:a alac m4a")];
  const faults = [
    [aac, "edts", 0, 1, /has no edit list/],
    [aac, "elst", 15, 16, /its edit list says/],
    [aac, "elst", 16, 128, /plays none of it/],
    [aac, "stts", 26, 2, /its packets add up to/],
    [aac, "mdhd", 17, 128, /by its clock/],
    // The cookie ends with the rate.
    [alac, "alac", 31, 1, /codec states 48001 Hz/],
  ] as const;
  for (const [file, name, skip, mask, message] of faults) {
    await assertWarns(flipped(file, name, { skip, mask }), message);
  }
  for (const how of ["-use_editlist 0 m4a", "-output_ts_offset 2 m4a", "-c:a alac -ar 96000 m4a"]) {
    assert.deepEqual((await byUs(made(how))).warnings, [], how);
  }
});

Deno.test("A track's name and language become tags, in Matroska and in MP4", async () => {
  const labels = "-metadata title=Song -metadata:s title=Take -metadata:s language=fin";
  for (const extension of ["mka", "mp4"]) {
    const { metadata, warnings } = await byUs(made(`-c:a alac ${labels} ${extension}`));
    const { TITLE, TRACK_NAME, LANGUAGE } = getTags(metadata);
    assert.deepEqual(
      [TITLE, TRACK_NAME, LANGUAGE, warnings],
      [["Song"], ["Take"], ["fin"], []],
      extension,
    );
    assert.deepEqual({ ...getTags((await byUs(made(`-c:a alac ${extension}`))).metadata) }, {});
  }
  // QuickTime has a Macintosh's number for it.
  await assertWarns(made(`-c:a alac ${labels} mov`), /"LANGUAGE" is not kept/);
});

Deno.test("The ID3v1 copy of an ID3v2 tag draws no warning", async () => {
  assert.deepEqual((await byUs(made("-metadata title=A -write_id3v1 1 mp3"))).warnings, []);
});

const FILES = {
  opus: OGG.Opus,
  mp3: MP3,
  vorbis: OGG.Vorbis,
  aac: made("-aac_pns 0 m4a"),
  alac: made("-c:a alac m4a"),
};

Deno.test("A codec that was not passed is named, with its import", async () => {
  for (const [name, file] of Object.entries(FILES)) {
    const codecs = CODECS.filter((codec) => codec.name !== name);
    const message = new RegExp(`import { ${name} } from "@flacstream/flacstream/codecs/${name}"`);
    await assert.rejects(byUs(file, { codecs }), { code: "unsupported", message });
  }
});

Deno.test("Streams that are decoded side by side do not disturb each other", async () => {
  const files = [...Object.values(FILES), made("-aac_pns 0 aac", { length: 9000 })], alone = [];
  for (const file of files) alone.push((await byUs(file)).samples);
  const together = await Promise.all(
    [300, 700].flatMap((size) => files.map((file) => byUs(file, { size }))),
  );
  together.forEach(({ samples }, i) => assertSame(samples, alone[i % files.length]));
});
