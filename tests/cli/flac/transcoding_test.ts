/** The flags that change, split, join and tag audio, and that walk a tree. */
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { createPicture, decode, encode, getTags } from "../../../mod.ts";
import { main as meta } from "../../../src/cli/metaflac/main.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { runInProcess } from "../../support/command.ts";
import { bytesOf, chunk, fmt, pipedWav, riff, wav } from "../../support/containers.ts";
import { metadataOf } from "../../support/encoding.ts";
import { MONO, music } from "../../support/signals.ts";
import { assertSame, cdWav, FLAC, PCM, WAV, workspace } from "./workspace.ts";

const SPEECH = "--to-sample-rate=16000 --to-channels=1 --to-bps=8";
const to = { sampleRate: 16000, channels: 1, bitsPerSample: 8 };
const raw = (flac, options = {}) => decode(flac, { output: "raw", ...options });
const tagsOf = (flac) => getTags(metadataOf(flac).metadata);

Deno.test("--to-… changes audio when encoding and decoding, with a range and from a pipe", async () => {
  using dir = workspace({ "a.wav": WAV, "b.flac": FLAC });
  await dir.succeeds(`${SPEECH} --no-dither @a.wav`);
  assertSame(dir.pcm("a.flac"), raw(FLAC, { to: { ...to, dither: false } }));
  await dir.succeeds(`-d ${SPEECH} @b.flac`);
  assertSame(dir.read("b.wav"), decode(FLAC, { to }));
  await dir.succeeds(`-df ${SPEECH} --skip=5000 --until=9001 @b.flac`);
  assertSame(dir.read("b.wav"), decode(FLAC, { to, start: 5000, end: 9001 }));
  const piped = pipedWav(PCM, 0xffffffff, { channels: 2, rate: 44100 });
  await dir.succeeds(`${SPEECH} --until=9001 -o @c.flac -`, piped);
  assertSame(dir.pcm("c.flac"), raw(FLAC, { to, end: 9001 }));
  await dir.refuses("--to-sample-rate=0 @a.wav", /from 1 to 1048575/);
  await dir.refuses("-f --to-channels=6 @a.wav", /set --to-channels to 1 or 2/);
});

Deno.test("--to-gain is applied once, and its output takes no input's place", async () => {
  using dir = workspace({ "a.wav": WAV, "b.flac": FLAC });
  const quieter = raw(FLAC, { to: { gain: -4.5 } });
  await dir.refuses(
    "-f --to-gain=-4.5 @b.flac",
    /not replace the input, since its audio is changed/,
  );
  await dir.refuses("-f --to-gain=-4.5 --join -o @b.flac @b.flac", /input/);
  for (const input of ["@a.wav", "-d @b.flac"]) {
    const { stderr } = await dir.succeeds(`--delete-input-file --to-gain=-4.5dB ${input}`);
    assert.match(stderr, /not deleted, since its audio is changed/);
  }
  assertSame(dir.read("b.flac"), FLAC);
  assertSame(dir.read("b.wav"), decode(FLAC, { to: { gain: -4.5 } }));
  await dir.succeeds("--to-gain=-4.5 --join -o @c.flac @a.wav");
  await dir.succeeds("--to-gain=-4.5 --join --split-seconds=99 @a.wav");
  for (const name of ["a.flac", "c.flac", "a-001.flac"]) assertSame(dir.pcm(name), quieter);
  await dir.refuses("--to-gain=loud @a.wav", /expected decibels from -200 to 200/);
});

Deno.test("The warning of clipping names the --to-gain that avoids it, for joined inputs too", async () => {
  const floats = (peak) =>
    wav(new Uint8Array(Float32Array.of(0, peak, -1).buffer), { tag: 3, bits: 32 });
  using dir = workspace({ "a.wav": floats(2), "b.wav": floats(4), "c.wav": wav([0, 0x40]) });
  const one = await dir.succeeds("--to-bps=16 @a.wav");
  assert.match(one.stderr, /Clipped 1 float sample: set --to-gain to -6.1 dB/);
  const join = "-f --to-bps=16 --no-dither --join -o @all.flac @a.wav @b.wav @c.wav";
  assert.match((await dir.succeeds(join)).stderr, /Clipped 2 float samples: .* -12.1 dB/);
  assert.doesNotMatch((await dir.succeeds(`--to-gain=-12.1 ${join}`)).stderr, /Clipped/);
  const wanted = Int16Array.from(
    [0, 2, -1, 0, 4, -1, 0.5],
    (x) => Math.round(x * 32768 * 10 ** -0.605),
  );
  assertSame(dir.pcm("all.flac"), new Uint8Array(wanted.buffer));
});

Deno.test("Changed audio never deletes or replaces its input", async () => {
  using dir = workspace({ "a.wav": WAV, "b.flac": FLAC });
  await dir.refuses("-f --to-bps=24 @b.flac", /not replace the input, since its audio is changed/);
  for (const input of ["@a.wav", "-d @b.flac"]) {
    const { stderr } = await dir.succeeds(`--delete-input-file --to-channels=1 ${input}`);
    assert.match(stderr, /not deleted, since its audio is changed/);
  }
  assert.deepEqual(dir.names(), ["a.flac", "a.wav", "b.flac", "b.wav"]);
  await dir.succeeds("-f --delete-input-file --to-bps=16 @a.wav");
  assertSame([dir.names().includes("a.wav"), dir.pcm("a.flac")], [false, PCM]);
});

Deno.test("Stale ReplayGain is dropped with one warning, and --replay-gain measures anew", async () => {
  using dir = workspace({ "a.flac": encode(FLAC, { tags: { REPLAYGAIN_TRACK_PEAK: "9" } }) });
  const { stderr } = await dir.succeeds("--to-channels=1 --replay-gain @a.flac -o @b.flac");
  assert.equal(stderr.match(/Dropped the input's REPLAYGAIN_TRACK_PEAK/g).length, 1);
  const { TITLE, REPLAYGAIN_TRACK_PEAK: [peak] } = tagsOf(dir.read("b.flac"));
  assert.ok(TITLE[0] === "Song" && peak > 0.5 && peak < 0.8);
});

Deno.test("Split and then join gives the source's samples and tags", async () => {
  for (const rule of ["--split-bytes=9000", "--split-seconds=0.1"]) {
    using dir = workspace({ "a.flac": FLAC });
    await dir.succeeds(`${rule} -T ALBUM=B --output-prefix=@p- @a.flac`);
    const parts = dir.names().slice(1);
    assert.deepEqual(parts.slice(0, 2), ["p-a-001.flac", "p-a-002.flac"]);
    assertSame(concat(parts.map(dir.pcm)), PCM);
    await dir.refuses(`${rule} --output-prefix=@p- @a.flac`, /p-a-001.flac exists already/);
    await dir.succeeds(["--join", "-o", "@z.flac", ...parts.map((name) => `@${name}`)]);
    assertSame(dir.pcm("z.flac"), PCM);
    const { CUESHEET, ...tags } = tagsOf(dir.read("z.flac"));
    assert.deepEqual(tags, { TITLE: ["Song"], ALBUM: ["B"] });
    assert.equal(CUESHEET[0].match(/TRACK/g).length, parts.length);
    const { stderr } = await dir.succeeds("-f --split-seconds=9 --output-prefix=@p- @a.flac");
    assert.match(stderr, /p-a-002.flac is left from an earlier split/);
  }
});

Deno.test("The names of a thousand parts sort in order", async () => {
  const pcm = music(MONO, 1001);
  using dir = workspace({});
  await dir.succeeds("--split-seconds=0.000125 -P0 --output-prefix=@ -", wav(pcm));
  assert.deepEqual([dir.names()[0], dir.names().at(-1)], ["audio-0001.flac", "audio-1001.flac"]);
  assertSame(concat(dir.names().map(dir.pcm)), pcm);
});

Deno.test("Cue titles stay whole in the tags, and cannot steer the path", async () => {
  const titles = ["../Three", "A / B", "..", "C:\\x\u202e", "é".repeat(300)];
  const sheet = titles.map((title, i) =>
    `TRACK ${i + 1} AUDIO\nTITLE "${title}"\nINDEX 01 0:0:${5 * i}`
  );
  using dir = workspace({ "a.wav": WAV, "a.cue": sheet.join("\n") });
  await dir.succeeds("--split-cue=@a.cue @a.wav");
  const names = dir.names().slice(0, -2);
  const endings = ["01-__Three", "02-A _ B", "03-_", "04-C__x_", `05-${"é".repeat(50)}`];
  assert.deepEqual(names, endings.map((ending) => `a-${ending}.flac`));
  assert.deepEqual(names.map((name) => tagsOf(dir.read(name)).TITLE[0]), titles);
  assertSame(concat(names.map(dir.pcm)), PCM);
});

Deno.test("A split that fails, at the start or half-way, leaves nothing", async () => {
  const damaged = FLAC.slice();
  damaged[damaged.length - 99] ^= 1;
  using dir = workspace({
    "a.wav": WAV,
    "bad.flac": damaged,
    "long.cue": "TRACK 1 AUDIO\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nINDEX 1 0:1:0",
    "1251.cue": bytesOf('TRACK 1 AUDIO\nTITLE "\xca\xe8\xed\xee"\nINDEX 1 0:0:0'),
    "a-003.flac": "mine",
  });
  await dir.refuses("--split-bytes=900 @a.wav", /too small.*set --split-bytes to \d+ or more/);
  await dir.refuses("--split-cue=@long.cue @a.wav", /runs past the end/);
  await dir.refuses("--split-cue=@long.cue --output-prefix=@new/ @a.wav", /runs past the end/);
  assert.ok(!existsSync(dir.file("new")));
  await dir.refuses("--split-cue=@1251.cue @a.wav", /set --text-encoding to its code page/);
  await dir.refuses("--split-seconds=0.1 @bad.flac", /checksum|CRC|damaged/);
  await dir.refuses("--split-seconds=0.1 @a.wav", /a-003.flac exists already/);
  await dir.refuses("--split-at-silence @a.wav", /add --split-seconds or --split-bytes/);
  await dir.refuses("--split-at-silence --split-cue=@a.cue @a.wav", /cannot be used with/);
  await dir.refuses("--split-seconds=0 @a.wav", /above 0/);
  await dir.refuses("--split-seconds=1 --delete-input-file @a.wav", /cannot be used with/);
  await dir.refuses("--split-seconds=1 -t @bad.flac", /cannot be used when testing/);
});

Deno.test("--join names the file that differs and the flags that would mend it", async () => {
  const mono = music(MONO, 999);
  using dir = workspace({ "a.wav": WAV, "b.wav": wav(mono), "c.flac": FLAC });
  await dir.refuses(
    "--join @a.wav @b.wav -o @z.flac",
    /@b.wav: It is 8000 Hz.*add --to-sample-rate=44100 --to-channels=2$/,
  );
  await dir.refuses("--join @a.wav @gone.wav -o @z.flac", /@gone.wav: No such file/);
  await dir.refuses("--join -f @a.wav @c.flac -o @c.flac", /output is one of the inputs/);
  await dir.refuses("--join @a.wav @c.flac", /needs a name/);

  // Inputs of one format pass through one filter, as if they had been joined first.
  const flags = "--join --to-sample-rate=8000 --to-channels=1";
  await dir.succeeds(`${flags} - @c.flac @b.wav -o @z.flac`, WAV);
  const twice = raw(encode(cdWav(concat([PCM, PCM])), { to: MONO }));
  assertSame(dir.pcm("z.flac"), concat([twice, mono]));
});

Deno.test("--join leaves out the tags that differ, where it writes no cue sheet", async () => {
  const file = (TITLE) => encode(FLAC, { tags: { TITLE, ALBUM: "Same" } });
  using dir = workspace({ "1.flac": file("One"), "2.flac": file("Two") });
  const { stderr } = await dir.succeeds("--join --skip=1 -T DATE=1 @1.flac @2.flac -o @z.flac");
  assert.match(stderr, /Tags that differ are left out: TITLE/);
  assert.deepEqual(tagsOf(dir.read("z.flac")), { ALBUM: ["Same"], DATE: ["1"] });
});

Deno.test("--join says when it leaves out a picture", async () => {
  const file = (width) =>
    encode(FLAC, { metadata: [createPicture(bytesOf("GIF89a", [width, 0, 3, 0, 0x80, 0, 0]))] });
  using dir = workspace({ "1.flac": file(1), "2.flac": file(2) });
  assert.match((await dir.succeeds("--join @1.flac @2.flac -o @y.flac")).stderr, /Pictures/);
  assert.doesNotMatch((await dir.succeeds("--join @1.flac @1.flac -o @z.flac")).stderr, /Pictures/);
});

Deno.test("TIME_REFERENCE follows the first sample through a cut, a split and a join", async () => {
  using dir = workspace({ "a.flac": encode(FLAC, { tags: { TIME_REFERENCE: 44100 } }) });
  const timeOf = (name) => tagsOf(dir.read(name)).TIME_REFERENCE.join();
  await dir.succeeds("--skip=441 --to-sample-rate=8000 @a.flac -o @b.flac");
  await dir.succeeds("--split-seconds=0.25 @b.flac");
  await dir.succeeds("--join --to-sample-rate=16000 @b-001.flac @b-002.flac -o @c.flac");
  const names = ["b.flac", "b-001.flac", "b-002.flac", "c.flac"];
  assert.deepEqual(names.map(timeOf), ["8080", "8080", "10080", "16160"]);
  await dir.succeeds("--skip=441 -T TIME_REFERENCE=7 @a.flac -o @d.flac");
  assert.equal(timeOf("d.flac"), "7");
});

Deno.test("--tags-from-input takes a file's tags, and of a pipe those before the audio", async () => {
  const info = (id, text) => chunk("LIST", bytesOf("INFO", chunk(id, text)));
  const file = riff([fmt(), info("INAM", "Early"), chunk("data", PCM), info("IART", "A late one")]);
  using dir = workspace({ "a.wav": file });
  await dir.succeeds("-w --tags-from-input -T TITLE=Mine @a.wav");
  assert.deepEqual(tagsOf(dir.read("a.flac")), { ARTIST: ["A late one"], TITLE: ["Mine"] });
  const { stderr } = await dir.succeeds("--tags-from-input -o @b.flac -", file);
  assert.match(stderr, /Left out the tags that follow the audio/);
  assertSame([tagsOf(dir.read("b.flac")), dir.pcm("b.flac")], [{ TITLE: ["Early"] }, PCM]);
  await dir.succeeds("--tags-from-input --split-seconds=9 @a.wav");
  assert.deepEqual(tagsOf(dir.read("a-001.flac")), { TITLE: ["Early"], ARTIST: ["A late one"] });
});

function tree(files: Record<string, Uint8Array | string>) {
  const dir = workspace({});
  for (const [name, data] of Object.entries(files)) {
    mkdirSync(dirname(dir.file(name)), { recursive: true });
    writeFileSync(dir.file(name), data);
  }
  const below = (name) =>
    readdirSync(dir.file(name), { recursive: true }).filter((name) => name.includes(".")).sort();
  return { ...dir, below };
}

Deno.test("--recursive mirrors a tree once, past links, other files and its own outputs", async () => {
  using dir = tree({
    "in/a.WAV": WAV,
    "in/x/y/a.flac": FLAC,
    "in/x/._a.wav": "",
    "in/x/b.txt": "",
  });
  symlinkSync("..", dir.file("in/x/up"));
  const line = "--recursive --output-prefix=@in/out @in";
  await dir.succeeds(line);
  assert.deepEqual(dir.below("in/out"), ["a.flac", "x/y/a.flac"]);
  assertSame(dir.pcm("in/out/x/y/a.flac"), PCM);

  const { ino } = statSync(dir.file("in/out/a.flac"));
  const { stderr } = await dir.succeeds(`--delete-input-file ${line}`);
  assert.match(stderr, /a.WAV: skipped, since @in\/out\/a.flac exists already/);
  assert.deepEqual([dir.below("in/out").length, statSync(dir.file("in/out/a.flac")).ino], [2, ino]);
  assertSame(dir.read("in/a.WAV"), WAV);

  assert.equal((await dir.succeeds("-t --recursive @in")).stderr.match(/: ok/g).length, 3);
  await dir.succeeds("-d --recursive --output-prefix=@wav/ @in/out");
  assert.deepEqual(dir.below("wav"), ["a.wav", "x/y/a.wav"]);
});

Deno.test("--recursive goes on past a bad file and two inputs with one output, and fails", async () => {
  using dir = tree({
    "t/a.aif": decode(FLAC, { output: "aiff" }),
    "t/a.wav": WAV,
    "t/b.wav": "?",
    "t/c.wav": WAV,
  });
  const { code, stderr } = await dir.run("--recursive @t");
  assert.equal(code, 1);
  assert.match(stderr, /a.wav: Its output would be that of @t\/a.aif[^]*b.wav: /);
  assert.deepEqual(dir.below("t").filter((name) => name.endsWith("flac")), ["a.flac", "c.flac"]);
});

Deno.test("--recursive tags each file once, and takes each folder for an album", async () => {
  const soft = PCM.map((byte, i) => i % 2 ? 0 : byte);
  using dir = tree({ "t/x/a.wav": WAV, "t/y/a.wav": cdWav(soft) });
  const albumPeaks = () =>
    ["x", "y"].map((name) => tagsOf(dir.read(`t/${name}/a.flac`)).REPLAYGAIN_ALBUM_PEAK[0] > 0.5);
  await dir.succeeds("--recursive --replay-gain @t");
  assert.deepEqual(albumPeaks(), [true, false]);
  symlinkSync("a.flac", dir.file("t/x/b.flac"));
  symlinkSync(".", dir.file("t/self"));
  const args = ["--recursive", "--remove-all-tags", "--set-tag=A=1", "--add-replay-gain"];
  assert.equal((await runInProcess(meta, [...args, dir.file("t")])).code, 0);
  await runInProcess(meta, ["--recursive", "--set-tag=A=2", dir.file("t")]);
  assert.deepEqual([tagsOf(dir.read("t/x/a.flac")).A, albumPeaks()], [["1", "2"], [true, false]]);
});
