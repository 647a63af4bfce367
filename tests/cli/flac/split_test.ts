/** Splitting by a file's own sheet, hidden tracks, gains and WAV; and joining, which it undoes. */
import assert from "node:assert/strict";
import { decode, encode } from "../../../mod.ts";
import { main as meta } from "../../../src/cli/metaflac/main.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { runInProcess } from "../../support/command.ts";
import { pipedWav } from "../../support/containers.ts";
import { CD, music } from "../../support/signals.ts";
import { filesBelow, flacOf, SECTOR, sectors, sheet, SONGS, tagsOf } from "./albums.ts";
import { assertSame, cdWav, workspace } from "./workspace.ts";

const OUT = "--output-prefix=@out/";
const outputs = (dir) => filesBelow(dir.file("out")).map((name) => dir.read(`out/${name}`));
const raw = (file) => decode(encode(file, { level: 0 }), { output: "raw" });

Deno.test("--split-cue=embedded goes by the CUESHEET tag, or else by the block", async () => {
  const cue = sheet("gone.wav", 0, 10);
  using dir = workspace({ "a.cue": cue, "a.wav": cdWav(sectors(0, 30)) });
  await dir.succeeds("--cuesheet=@a.cue @a.wav -o @block.flac");
  await dir.succeeds("--tag-from-file=cuesheet=@a.cue -T ALBUM=Edited @a.wav -o @tag.flac");
  await dir.refuses("--split-cue=embedded @a.wav", /no CUESHEET tag or block/);
  await dir.succeeds(`-w --split-cue=embedded ${OUT} @block.flac @tag.flac`);
  const names = ["block-01.flac", "block-02.flac", "tag-01-Song 1.flac", "tag-02-Song 2.flac"];
  assert.deepEqual(filesBelow(dir.file("out")), names);
  const tracks = [sectors(0, 10), sectors(10, 30)];
  assertSame(outputs(dir).map(raw), [...tracks, ...tracks]);
  assert.ok(outputs(dir).every((file) => !tagsOf(file).CUESHEET));
  assert.deepEqual(tagsOf(outputs(dir)[3]).ALBUM, ["Edited"]);
  const { stderr } = await dir.succeeds("--recursive --split-cue=embedded --dry-run @out");
  assert.equal(stderr, "");
});

Deno.test("Sound before track 1 is track 0 on request, and silence never is", async () => {
  // It is longer than the reader's pieces, and its one sound comes last.
  const silence = new Uint8Array(4 * SECTOR * 900), faint = silence.with(-2, 1);
  for (const lead of [silence, faint]) {
    const image = flacOf(concat([lead, sectors(0, 30)]));
    using dir = workspace({ "a.cue": sheet("a.wav", 900, 910), "a.flac": image });
    const kept = [concat([lead, sectors(0, 10)]), sectors(10, 30)];
    const { stderr } = await dir.succeeds(`-w ${OUT} @a.cue`);
    assert.equal(/12.00 seconds before track 1 .* --hidden-track/.test(stderr), lead === faint);
    assertSame(outputs(dir).map(raw), kept);

    await dir.succeeds(`-f --hidden-track ${OUT} @a.cue`);
    assertSame(outputs(dir).map(raw), lead === faint ? [lead, sectors(0, 10), kept[1]] : kept);
    if (lead === faint) {
      const { TRACKNUMBER, TITLE, ALBUM } = tagsOf(outputs(dir)[0]);
      assert.deepEqual([TRACKNUMBER, TITLE, ALBUM], [["0"], ["Hidden Track"], ["Album"]]);
      continue;
    }
    await dir.succeeds(`-f --hidden-track --to-sample-rate=8000 ${OUT} @a.cue`);
    assert.equal(outputs(dir).length, 2);
  }
});

Deno.test("The parts of a split get the gains that flacstream-meta gives them as an album", async () => {
  const pcm = concat([SONGS, SONGS.map((byte, at) => at % 2 ? 0 : byte)]);
  for (const [version, rule] of [[1, "@a.cue"], [2, "@a.cue"], [1, "--split-bytes=90000 @a.wav"]]) {
    using dir = workspace({ "a.cue": sheet("a.wav", 0, 100), "a.wav": cdWav(pcm) });
    const flag = `--replay-gain-version=${version}`;
    await dir.succeeds(`--replay-gain ${flag} ${OUT} ${rule}`);
    const ours = outputs(dir), paths = filesBelow(dir.file("out")).map((n) => dir.file(`out/${n}`));
    assert.equal((await runInProcess(meta, ["--add-replay-gain", flag, ...paths])).code, 0);
    assert.deepEqual(ours.map(tagsOf), outputs(dir).map(tagsOf));
    assert.ok(new Set(ours.map((file) => tagsOf(file).REPLAYGAIN_TRACK_GAIN[0])).size > 1);
    if (rule.includes("bytes")) assert.ok(ours.every(({ length }) => length <= 90000));
  }
});

Deno.test("-d splits into WAV or any forced format, by a sheet, a length or a size", async () => {
  const image = flacOf(sectors(0, 30), { TITLE: "Not for WAV" });
  using dir = workspace({ "a.cue": sheet("a.wav", 0, 10), "a.flac": image });
  await dir.succeeds("-dw @a.cue");
  assertSame(dir.read("a-02-Song 2.wav"), decode(image, { start: 10 * SECTOR }));
  await dir.succeeds("-d --force-aiff-format --split-seconds=0.3 @a.flac");
  assertSame(dir.read("a-002.aiff"), decode(image, { start: 13230, output: "aiff" }));
  await dir.succeeds("-d --force-raw-format --endian=little --sign=signed @a.cue");
  assertSame(dir.read("a-01-Song 1.raw"), sectors(0, 10));
  for (const pauses of ["-f", "--split-at-silence"]) {
    await dir.succeeds(`-df ${pauses} --split-bytes=20001 ${OUT} @a.flac`);
    assertSame(concat(outputs(dir).map(raw)), sectors(0, 30));
    assert.ok(outputs(dir).slice(0, -1).every(({ length }) => length > 15000 && length <= 20001));
  }
});

const TAGS = [
  { TITLE: 'One "A"\nTRACK 09 AUDIO', ARTIST: ["X", "Y"], TRACKNUMBER: "3/12", LYRICS: "La\nla" },
  { TITLE: "Two", TRACKNUMBER: "04", TRACKTOTAL: "12", REPLAYGAIN_TRACK_GAIN: "+1.00 dB" },
  { ARTIST: "Z", TRACKNUMBER: "B1", PRE_EMPHASIS: "1", CUESHEET: "Another's" },
].map((tags) => ({ ...tags, ALBUM: "Same", ISRC: "Same", REPLAYGAIN_ALBUM_GAIN: "-2.00 dB" }));

Deno.test("A split of joined files gives each back with its samples and tags", async () => {
  for (const format of [CD, { sampleRate: 32000, channels: 1, bitsPerSample: 24 }]) {
    const files = [1000, 1, 5001].map((length, at) =>
      encode(music(format, length), { format, tags: TAGS[at] })
    );
    using dir = workspace(Object.fromEntries(files.map((file, at) => [`${at}.flac`, file])));
    await dir.succeeds("-w --join @0.flac @1.flac @2.flac -o @all.flac");
    await dir.succeeds(`-w --split-cue=embedded ${OUT} @all.flac`);
    assertSame(outputs(dir).map(raw), files.map(raw));
    assert.deepEqual(outputs(dir).map(tagsOf), files.map(tagsOf));

    await dir.succeeds(`-f --to-bps=8 --split-cue=embedded ${OUT} @all.flac`);
    assert.doesNotMatch(JSON.stringify(outputs(dir).map(tagsOf)), /REPLAYGAIN/);
  }
});

Deno.test("The sheet of a join is true though an input's length is unknown or wrong", async () => {
  const piped = pipedWav(sectors(0, 7), 0xffffffff, { channels: 2, rate: 44100 });
  const cut = cdWav(sectors(0, 9)).subarray(0, -8 * SECTOR);
  for (const first of [piped, cut]) {
    using dir = workspace({ "b.wav": cdWav(sectors(7, 20)), "empty.wav": cdWav(sectors(0, 0)) });
    await dir.succeeds("--join - @empty.wav @b.wav -o @all.flac", first);
    await dir.succeeds(`--split-cue=embedded ${OUT} @all.flac`);
    assertSame(outputs(dir).map(raw), [sectors(0, 7), sectors(7, 20)]);
    await dir.succeeds("-d --cue=2.1- @all.flac");
    assertSame(raw(dir.read("all.wav")), sectors(7, 20));
  }
});

Deno.test("A part of a joined file does not keep the sheet of the whole", async () => {
  using dir = workspace({ "a.wav": cdWav(sectors(0, 9)) });
  await dir.succeeds("--join @a.wav @a.wav -o @all.flac");
  const { stderr } = await dir.succeeds("--skip=99 @all.flac -o @part.flac");
  assert.match(stderr, /cue sheet/);
  await dir.refuses("--split-cue=embedded @part.flac", /no CUESHEET/);
});
