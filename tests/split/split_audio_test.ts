import assert from "node:assert/strict";
import * as flac from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { bytesOf, chunk, fmt, LIST, pipedWav, riff } from "../support/containers.ts";
import { metadataOf } from "../support/encoding.ts";
import { CD, MONO, music, pcmOf, random } from "../support/signals.ts";
import { chunked, md5 } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";

const { decode, encode, getTags, splitAudio } = flac;
const pcm = music(CD, 88200), source = encode(pcm, { format: CD, tags: { ARTIST: "A" } });
const split = (input, options) => Array.fromAsync(splitAudio(input, options));
const raw = (file: Uint8Array) => decode(file, { output: "raw" });
const lengths = (parts) => parts.map(({ streamInfo }) => streamInfo.totalSamples);

/** Asserts that each part is finalized and as described, and that together they are `whole`. */
function assertParts(parts, whole: Uint8Array) {
  let firstSample = 0;
  for (const [index, part] of parts.entries()) {
    const { metadata } = metadataOf(part.bytes);
    assert.deepEqual([part.index, part.firstSample, part.metadata], [index, firstSample, metadata]);
    assert.equal(metadata[0].md5, md5(raw(part.bytes)));
    firstSample += metadata[0].totalSamples;
  }
  assert.equal(md5(concat(parts.map(({ bytes }) => raw(bytes)))), md5(whole));
}

Deno.test("Parts by bytes are within the limit and nearly full, at any level", async () => {
  for (const [bytes, level] of [[5000, 5], [20000, 0], [50001, 8], [60000, 9], [140000, 5]]) {
    const parts = await split(source, { bytes, level, verify: true });
    assertParts(parts, pcm);
    assert.ok(parts.length > 1);
    for (const part of parts) {
      assert.ok(part.bytes.length <= bytes);
      assert.ok(part === parts.at(-1) || part.bytes.length > 0.95 * bytes);
      assert.deepEqual(getTags(part.metadata), { ARTIST: ["A"] });
    }
  }
});

Deno.test("Parts are mostly full even where a block is part silence and part noise", async () => {
  const next = random(2), bytes = 5000;
  const bursts = pcmOf(CD, 60000, (i) => i % 4500 < 2500 ? 0 : (next() - 0.5) * 60000);
  const parts = await split(bursts, { format: CD, bytes });
  assertParts(parts, bursts);
  const sizes = parts.slice(0, -1).map((part) => part.bytes.length);
  // Only round lengths keep the silence cheap, and 128 samples of this noise are a tenth of a part.
  assert.ok(Math.min(...sizes) > 0.9 * bytes && Math.max(...sizes) <= bytes, sizes.join());
});

Deno.test("The least limit that is accepted holds noise between silences", async () => {
  const format = { ...CD, channels: 3, bitsPerSample: 32 }, next = random(1);
  const noise = pcmOf(format, 30000, (i) => i % 9000 < 4000 ? 0 : next() * 2 ** 32);
  const error = await split(noise, { format, bytes: 1000 }).catch((error) => error);
  assert.deepEqual([error.code, error.option], ["too_large", "bytes"]);
  const bytes = Number(/set bytes to (\d+)/.exec(error.message)[1]);
  const parts = await split(noise, { format, bytes });
  assertParts(parts, noise);
  assert.ok(parts.every((part) => part.bytes.length <= bytes));
});

Deno.test("Parts by seconds are cut at the nearest sample, with no drift and no empty part", async () => {
  assert.deepEqual(lengths(await split(source, { seconds: 1 })), [44100, 44100]);
  assert.deepEqual(lengths(await split(source, { seconds: 9 })), [88200]);
  const parts = await split(source, { seconds: 0.375, output: "ogg" });
  assert.deepEqual(lengths(parts), [16538, 16537, 16538, 16537, 16538, 5512]);
  assert.equal(md5(concat(parts.map(({ bytes }) => raw(bytes)))), md5(pcm));
  await assert.rejects(split(source, { seconds: 1e-6 }), { option: "seconds" });
});

Deno.test("The parts are the same for any chunks, and follow `to`, a range and progress", async () => {
  const to = { sampleRate: 16000, channels: 1 }, options = { to, start: 100, end: 80000 };
  let last;
  const parts = await split(source, { ...options, bytes: 9000, onProgress: (p) => last = p });
  assertParts(parts, raw(encode(source, options)));
  assert.deepEqual(await split(chunked(source, 333), { ...options, bytes: 9000 }), parts);
  assert.equal(last.totalSamples, 28989);
  assert.ok(last.sampleCount > 24000 && last.outputBytes > 9000);
});

Deno.test("Parts start at the caller's own points, none of which may lie past the end", async () => {
  const parts = await split(source, { at: [0, 1, 4096, 50000, 88200] });
  assertParts(parts, pcm);
  assert.deepEqual(lengths(parts), [1, 4095, 45904, 38200]);
  assert.deepEqual(lengths(await split(source, { at: [] })), [88200]);
  assert.deepEqual(lengths(await split(source, { at: [100], to: { sampleRate: 8000 } })), [
    100,
    15900,
  ]);
  const late = { code: "length_mismatch", option: "at", sample: 88201 }, at = [9, 88201];
  await assert.rejects(splitAudio(source, { at }).next(), late);
  await assert.rejects(split(chunked(pcm), { format: CD, at }), late);
});

Deno.test("A part ends at the first limit that it meets", async () => {
  const next = random(3), half = pcmOf(MONO, 40000, (i) => i < 20000 ? 0 : (next() - 0.5) * 60000);
  const parts = await split(half, { format: MONO, seconds: 1, bytes: 9000, at: [9000] });
  assertParts(parts, half);
  assert.deepEqual(lengths(parts).slice(0, 3), [8000, 1000, 8000]);
  for (const { bytes, streamInfo } of parts.slice(3, -1)) {
    assert.ok(bytes.length <= 9000 && bytes.length > 8500 && streamInfo.totalSamples < 8000);
  }
});

Deno.test("A cut moves to the quietest moment of the last fifth, in all channels, and the end stays", async () => {
  const format = { ...MONO, channels: 2 }, next = random(4);
  // Silence too early, a gap too short, silence on one side only, and then the pause.
  const level = (i, channel) =>
    i >= 60000 && i < 62000 || i >= 66000 && i < 66500 || i >= 70000 && i < 73000 && channel
      ? 0
      : i >= 75200 && i < 76800
      ? 99
      : 9999;
  const talk = pcmOf(format, 156000, (i, channel) => (next() - 0.5) * level(i, channel));
  for (const rule of [{ seconds: 10 }, { at: [80000] }, { seconds: 10, output: "ogg" }]) {
    const parts = await split(talk, { format, atSilence: true, ...rule });
    assert.deepEqual(lengths(parts), [76000, 80000]);
    assert.equal(md5(concat(parts.map(({ bytes }) => raw(bytes)))), md5(talk));
  }
});

Deno.test("Parts cut in pauses keep their limits and join to the source, for any chunks", async () => {
  const next = random(5), between = (low, high) => low + Math.floor(next() * (high - low));
  for (let run = 0; run < 24; run++) {
    const format = { sampleRate: 8000, channels: between(1, 4), bitsPerSample: 8 * between(1, 4) };
    const period = between(500, 5000), loud = 2 ** (format.bitsPerSample - 2);
    const talk = pcmOf(format, 30000, (i) => (next() - 0.5) * (i % period < 400 ? run % 3 : loud));
    const bytes = run % 4 ? between(11000, 30000) : undefined;
    const seconds = run % 4 === 1 ? undefined : between(50, 1500) / 1000;
    const options = { format, bytes, seconds, level: between(0, 7), padding: 0, verify: true };
    const parts = await split(talk, { ...options, atSilence: true });
    assertParts(parts, talk);
    const stream = chunked(talk, between(50, 9000));
    assert.deepEqual(
      await split(stream, { ...options, atSilence: true, inputSize: talk.length }),
      parts,
    );
    for (const { bytes: { length }, streamInfo: { totalSamples } } of parts) {
      assert.ok(length <= (bytes ?? Infinity) && totalSamples / 8000 <= (seconds ?? Infinity));
    }
    const { value: full } = await splitAudio(talk, options).next();
    assert.ok(lengths(parts)[0] >= 0.8 * full.streamInfo.totalSamples);
  }
  const tiny = await split(pcm.subarray(0, 40), { format: CD, seconds: 1e-4, atSilence: true });
  assert.deepEqual(lengths(tiny), [4, 4, 2]);
});

Deno.test("A warning that holds for every part is given once", async () => {
  for (const rule of [{ seconds: 0.5 }, { bytes: 50000 }]) {
    const { onWarning, warnings } = warningLog();
    await split(pcm, { format: CD, channelMask: 0x30, onWarning, ...rule });
    assert.equal(warnings.length, 1);
  }
});

Deno.test("Audio with no samples is one empty part", async () => {
  assert.deepEqual(lengths(await split(new Uint8Array(0), { format: MONO, seconds: 1 })), [0]);
});

Deno.test("The source is read as parts are asked for, and cancelled when the loop is left", async () => {
  let pulls = 0, cancelled = false;
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(music(MONO, 4000, pulls++)),
    cancel: () => void (cancelled = true),
  }, { highWaterMark: 0 });
  for await (const { index } of splitAudio(endless, { format: MONO, seconds: 2 })) {
    assert.ok(pulls <= 4 * index + 6);
    if (index === 3) break;
  }
  assert.ok(cancelled);

  const stop = new AbortController();
  const stalled = split(new ReadableStream(), { seconds: 1, signal: stop.signal });
  stop.abort(new Error("enough"));
  await assert.rejects(stalled, /enough/);
  await assert.rejects(split(source, { seconds: 2, limits: { maxDecodedBytes: 9000 } }), {
    code: "limit_exceeded",
  });
});

Deno.test("What is true only of the whole is dropped once, as are pictures too large for a part", async () => {
  const picture = flac.createPicture(new Uint8Array(30000), { mediaType: "image/x" });
  const tags = { REPLAYGAIN_TRACK_GAIN: "1 dB", REPLAYGAIN_ALBUM_GAIN: "2 dB", CUESHEET: "…" };
  const rich = encode(source, { tags, metadata: [picture] });
  for (const [bytes, pictures, warned] of [[100000, 1, 1], [50000, 0, 2]]) {
    const { onWarning, warnings } = warningLog();
    for (const { metadata } of await split(rich, { bytes, onWarning, tags: { ALBUM: "B" } })) {
      assert.deepEqual(Object.keys(getTags(metadata)), [
        "ARTIST",
        "REPLAYGAIN_ALBUM_GAIN",
        "ALBUM",
      ]);
      assert.equal(metadata.filter(({ type }) => type === "picture").length, pictures);
    }
    assert.equal(warnings.length, warned);
    assert.match(warnings[0].message, /REPLAYGAIN_TRACK_GAIN, CUESHEET, since it is split$/);
  }
  const wav = riff([fmt(), chunk("data", music(MONO, 9000)), LIST]);
  const parts = await split(wav, { seconds: 1, tagsFromInput: true });
  assert.deepEqual(getTags(parts[1].metadata), { SOFTWARE: ["recorder"] });
});

const SHEET = `REM DATE 1999
PERFORMER "Bänd"
TITLE "Album"
FILE "image.wav" WAVE
  TRACK 01 AUDIO
    TITLE "A / B"
    INDEX 00 00:00:00
    INDEX 01 00:00:10
  TRACK 02 AUDIO
    TITLE "The "Two" of Us"
    PERFORMER Guest Star
    ISRC USABC9900002
    INDEX 00 00:00:50
    INDEX 01 00:01:01
  TRACK 03 MODE1/2352
    INDEX 01 09:00:00
`;

Deno.test("Cue tracks start at their INDEX 01, lose no sample, and get their tags", async () => {
  const parts = await split(source, { cue: SHEET });
  assertParts(parts, pcm);
  assert.deepEqual(lengths(parts), [44688, 43512]);
  const album = { DATE: ["1999"], ALBUMARTIST: ["Bänd"], ALBUM: ["Album"], TRACKTOTAL: ["2"] };
  assert.deepEqual(parts.map(({ metadata }) => getTags(metadata)), [
    { ...album, ARTIST: ["Bänd"], TITLE: ["A / B"], TRACKNUMBER: ["1"] },
    {
      ...album,
      ARTIST: ["Guest Star"],
      TITLE: ['The "Two" of Us'],
      ISRC: ["USABC9900002"],
      TRACKNUMBER: ["2"],
    },
  ]);
  const to = { sampleRate: 16000 };
  assert.deepEqual(lengths(await split(source, { cue: SHEET, to })), [16213, 15787]);
  assert.deepEqual(lengths(await split(encode(source, { to }), { cue: SHEET })), [16213, 15787]);
});

Deno.test("A data track may have a FILE of its own, and zeros are no catalogue number", async () => {
  const cue = `CATALOG 0000000000000
FILE "game.bin" BINARY
  TRACK 01 MODE1/2352
    INDEX 01 00:00:00
FILE "music.wav" WAVE
  TRACK 02 AUDIO
    ISRC 000000000000
    INDEX 01 00:00:00
  TRACK 03 AUDIO
    INDEX 01 00:01:00`;
  const parts = await split(source, { cue });
  assert.deepEqual(lengths(parts), [44100, 44100]);
  const tags = { ARTIST: ["A"], TRACKNUMBER: ["2"], TRACKTOTAL: ["3"] };
  assert.deepEqual(getTags(parts[0].metadata), tags);
});

/** A sheet of `[type, ...lines]` for each track. A number is an INDEX 01, in 75ths of a second. */
const sheetOf = (...tracks) =>
  tracks.flatMap(([type, ...lines], i) => [
    `TRACK ${i + 1} ${type}`,
    ...lines.map((line) => typeof line === "number" ? `INDEX 01 0:0:${line}` : line),
  ]).join("\n");

Deno.test("Data in an image gets no part, and a warning, wherever it lies", async () => {
  const [AUDIO, DATA] = ["AUDIO", "MODE1/2352"], END = 150;
  const cases = [
    [[[AUDIO, 0], [DATA, "INDEX 00 0:0:20", 22]], [[0, 20]], 1],
    [[[DATA, 0], [AUDIO, "INDEX 00 0:0:20", 22], [AUDIO, 40]], [[20, 40], [40, END]], 1],
    [[[AUDIO, 0], [DATA, 10], [DATA, 20], [AUDIO, 30]], [[0, 10], [30, END]], 2],
    // These times do not put the data in the image, so no sample is left out.
    [[[DATA, 0], [AUDIO, 0], [AUDIO, 40], [DATA, 0]], [[0, 40], [40, END]], 0],
    [[[AUDIO, 0, 'FILE "b.bin" BINARY'], [DATA, 20]], [[0, END]], 0],
  ];
  for (const [tracks, spans, warned] of cases) {
    const { onWarning, codes } = warningLog();
    const parts = await split(chunked(source, 999), { cue: sheetOf(...tracks), onWarning });
    assert.deepEqual(
      parts.map(({ firstSample, bytes }) => [firstSample, md5(raw(bytes))]),
      spans.map(([from, to]) => [588 * from, md5(pcm.subarray(2352 * from, 2352 * to))]),
    );
    assert.deepEqual(codes(), Array(warned).fill("bytes_ignored"));
  }
});

Deno.test("A track gets only those of an image's tags that are true of it", async () => {
  const tags = { TITLE: "Disc", log: "…", PRE_EMPHASIS: 1, cue_track02_lyricist: ["L", "M"] };
  const { onWarning, warnings } = warningLog();
  const cue = sheetOf(["AUDIO", "FLAGS DCP PRE", 0], ["AUDIO", "FLAGS DCP", 20]);
  const parts = await split(encode(source, { tags }), { cue, onWarning });
  const album = { ARTIST: ["A"], TRACKTOTAL: ["2"] };
  assert.deepEqual(parts.map(({ metadata }) => getTags(metadata)), [
    { ...album, TRACKNUMBER: ["1"], PRE_EMPHASIS: ["1"] },
    { ...album, TRACKNUMBER: ["2"], LYRICIST: ["L", "M"] },
  ]);
  assert.deepEqual(warnings.map(({ message }) => message), [
    "Dropped the input's TITLE, log, since it is split",
  ]);
});

Deno.test("Zeros after a cue sheet's text stay out of the tags", async () => {
  const [{ metadata }] = await split(source, { cue: sheetOf(["AUDIO", 'TITLE "One\0"\0', 0]) });
  assert.deepEqual(getTags(metadata).TITLE, ["One"]);
});

Deno.test("A cue sheet may be in Unicode, in a named code page or, with a warning, Western", async () => {
  const artistOf = async (cue, options = {}) => {
    const { onWarning, warnings } = warningLog();
    const { value } = await splitAudio(source, { cue, onWarning, ...options }).next();
    return [getTags(value.metadata).ARTIST[0], warnings.length];
  };
  const utf16 = bytesOf([0xff, 0xfe], SHEET.replaceAll("\n", "\r\n").replace(/[^]/g, "$&\0"));
  for (const cue of [utf16, new TextEncoder().encode(`\ufeff${SHEET.toLowerCase()}`)]) {
    assert.match((await artistOf(cue)).join(), /^bänd,0$/i);
  }
  assert.deepEqual(await artistOf(bytesOf(SHEET)), ["Bänd", 1]);
  const stray = bytesOf(new TextEncoder().encode(`${SHEET}REM äöü`), [0xe9]);
  assert.deepEqual(await artistOf(stray), ["Bänd", 1]);
  const russian = bytesOf(SHEET.replace("Bänd", "\xca\xe8\xed\xee"));
  assert.deepEqual(await artistOf(russian, { textEncoding: "windows-1251" }), ["Кино", 0]);
  await assert.rejects(artistOf(russian), { code: "text_encoding", option: "textEncoding" });
});

Deno.test("A cue sheet that is wrong, or past the end, is an error before any part", async () => {
  const faults = [
    [SHEET.replace("00:01:01", "00:02:00"), /past the end.*TRACK 2 starts at sample 88200/],
    [SHEET.replace("00:01:01", "00:00:09"), /line 14.*must start after/],
    [SHEET.replace("00:01:01", "00:01:75"), /line 14.*frames below 75/],
    [SHEET.replace("INDEX 01 00:00:10", ""), /TRACK 1 has no INDEX 01/],
    [SHEET.replace("  TRACK 02", 'FILE "b.wav" WAVE\nTRACK 02'), /another FILE/],
    ["Hello", /no TRACK/],
  ];
  for (const [cue, message] of faults) {
    await assert.rejects(splitAudio(source, { cue }).next(), message);
  }
  const piped = chunked(pipedWav(music(MONO, 8000), 0xffffffff));
  await assert.rejects(split(piped, { cue: SHEET }), /past the end/);
});

Deno.test("Bad options are refused at the call", () => {
  const cases = [{}, { bytes: 9, cue: "" }, { bytes: 9, output: "ogg" }, { cue: "", start: 1 }];
  const moved = [{ atSilence: true }, { cue: "", atSilence: true }];
  for (const options of [...cases, ...moved, { at: 5 }, { seconds: 1, threads: 2 }]) {
    assert.throws(() => splitAudio(source, options), TypeError);
  }
  for (const options of [{ seconds: 0 }, { at: [5, 5] }, { at: [9, 5] }, { at: [0.5] }]) {
    assert.throws(() => splitAudio(source, options), RangeError);
  }
});
