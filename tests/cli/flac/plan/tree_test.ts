import assert from "node:assert/strict";
import { encode } from "../../../../mod.ts";
import { main as meta } from "../../../../src/cli/metaflac/main.ts";
import { runInProcess } from "../../../support/command.ts";
import { bytesOf } from "../../../support/containers.ts";
import { CONTAINERS, convert } from "../../../support/media.ts";
import { filesBelow, sheet, tagsOf } from "../albums.ts";
import { assertSame, cdWav, FLAC, PCM, WAV, workspace } from "../workspace.ts";

const OGG = encode(WAV, { output: "ogg" });

Deno.test("-t --recursive tests each .ogg that does not say that it holds another codec", async () => {
  using files = workspace({
    "good.ogg": OGG,
    "flipped.ogg": OGG.with(20000, ~OGG[20000]),
    "headless.OGG": OGG.slice().fill(0, 0, 200),
    "vorbis.ogg": bytesOf(OGG.subarray(0, 28), "\x01vorbis", new Uint8Array(99)),
  });
  const { code, stderr } = await files.run("-t --recursive @");
  assert.equal(code, 1);
  assert.match(stderr, /^flacstream: @flipped.ogg: .*damaged/m);
  assert.match(stderr, /^flacstream: @headless.OGG: (?!Note|Warning)/m);
  assert.match(stderr, /^@good.ogg: ok/m);
  assert.match(stderr, /@vorbis.ogg: Note: Passed over/);
});

const VORBIS = bytesOf(OGG.subarray(0, 28), "\x01vorbis", new Uint8Array(99));
const SOFT = cdWav(PCM.map((byte, at) => at % 2 ? 0 : byte));
const LIBRARY = {
  "t/a/1.wav": WAV,
  "t/a/2.flac": FLAC,
  "t/a/Scans/cover.jpg": "JPEG",
  "t/a/rip.cue": "FILE",
  "t/b/3.ape": "MAC ",
  "t/b/4.mp3": "",
  "t/b/5.ogg": VORBIS,
  "t/b/6.wav": "Not audio",
};
const MIRROR = "--recursive --copy-other-files --output-prefix=@out @t";

Deno.test("A tree's run tells of every file, in a summary and as JSON", async () => {
  using dir = workspace(LIBRARY);
  const { code, stderr, text } = await dir.run(`--json ${MIRROR}`);
  const lines = text.replaceAll(`${dir.path}/`, "").trim().split("\n").map((l) => JSON.parse(l));
  assert.deepEqual(lines.map(({ input, status }) => [input, status]), [
    ["t/a/1.wav", "converted"],
    ["t/a/2.flac", "converted"],
    ["t/a/Scans/cover.jpg", "copied"],
    ["t/a/rip.cue", "copied"],
    ["t/b/3.ape", "failed"],
    ["t/b/4.mp3", "skipped"],
    ["t/b/5.ogg", "skipped"],
    ["t/b/6.wav", "failed"],
  ]);
  const [one, two] = ["1", "2"].map((name) => dir.read(`out/a/${name}.flac`).length);
  const sizes = { inputBytes: WAV.length, outputBytes: one };
  assert.deepEqual(lines[0], { ...lines[0], outputs: ["out/a/1.flac"], ...sizes });
  assert.match(lines[4].reason, /Monkey's Audio, which cannot be read/);
  const before = WAV.length + FLAC.length, share = (100 * (one + two) / before).toFixed(1);
  assert.deepEqual(stderr.slice(stderr.indexOf("Summary")).trim().split("\n"), [
    "Summary: 2 converted, 2 copied, 2 skipped, 2 failed",
    `  ${before} bytes became ${one + two} (${share}%)`,
    "  2 skipped, since it is lossy",
    "  failed: @t/b/3.ape",
    "  failed: @t/b/6.wav",
  ]);
  assert.equal(code, 1);
  assert.match((await dir.run(MIRROR)).stderr, /4 skipped, since its output exists already/);
});

Deno.test("--copy-other-files copies what is not audio, and deletes none of it", async () => {
  using dir = workspace(LIBRARY);
  await dir.succeeds(`--delete-input-file --replay-gain ${MIRROR}/a`);
  const others = ["Scans/cover.jpg", "rip.cue"];
  assert.deepEqual(filesBelow(dir.file("out")), ["1.flac", "2.flac", ...others]);
  assert.deepEqual(filesBelow(dir.file("t/a")), others);
  assertSame(dir.read("out/Scans/cover.jpg"), bytesOf("JPEG"));
  assert.match((await dir.run("--recursive --copy-other-files @t")).stderr, /--output-prefix/);
});

Deno.test("A tree's media files are taken if they are lossless", async () => {
  const track = await convert(WAV, CONTAINERS.mkv(), { audio: { codec: "pcm-s16" } });
  using dir = workspace({ "t/a.mka": track, "t/b.mkv": track, "t/c.oga": VORBIS });
  const { stderr } = await dir.succeeds("--recursive @t");
  assert.match(
    stderr,
    /b.mkv: skipped, since it may be a video[^]*c.oga: skipped, since it is lossy/,
  );
  assertSame(dir.pcm("t/a.flac"), PCM);
});

Deno.test("--dry-run lists what would be written, replaced and deleted, and changes nothing", async () => {
  using dir = workspace({
    ...LIBRARY,
    "out/1.flac": "Old",
    "late.cue": sheet("t/a/1.wav", 0, 99),
    "a.cue": sheet("t/a/1.wav", 1, 5),
  });
  const before = filesBelow(dir.path);
  const plan = async (line) => {
    const { code, text } = await dir.run(`--dry-run ${line}`);
    assert.deepEqual(filesBelow(dir.path), before);
    return [code, ...text.replaceAll(`${dir.path}/`, "").split("\n").slice(0, -1)];
  };
  assert.deepEqual(await plan(`-f --delete-input-file ${MIRROR}/a`), [
    0,
    "replace out/1.flac",
    "delete t/a/1.wav (if its output holds all of it)",
    "write out/2.flac",
    "delete t/a/2.flac (if its output holds all of it)",
    "write out/Scans/cover.jpg",
    "write out/rip.cue",
  ]);
  assert.deepEqual(await plan("--hidden-track --output-template=@%title% @a.cue"), [
    0,
    "write Hidden Track.flac (unless it is silent)",
    "write Song 1.flac",
    "write Song 2.flac",
  ]);
  assert.equal((await plan(`${MIRROR}/a`))[1], "skip t/a/1.wav (its output exists already)");
  assert.match((await plan(`--replay-gain ${MIRROR}/a`))[2], /^tag out\/1.flac/);
  assert.deepEqual(await plan("@late.cue"), [1]);
  assert.deepEqual(await plan("@t/a/1.wav -o @out/1.flac"), [1]);
  assertSame(dir.read("out/1.flac"), bytesOf("Old"));
});

Deno.test("--keep-smaller keeps or copies a FLAC that would not shrink, and still tags it", async () => {
  const small = encode(WAV, { level: 8, padding: 500 });
  using dir = workspace({ "t/large.flac": FLAC, "t/small.flac": small });
  await dir.succeeds("-3 --keep-smaller --recursive --output-prefix=@out @t");
  const { stderr } = await dir.succeeds("-3f --keep-smaller --recursive @t");
  assert.match(stderr, /small.flac: skipped, since recompressing would not shrink it/);
  for (const folder of ["t", "out"]) {
    assertSame([dir.read(`${folder}/small.flac`), dir.pcm(`${folder}/large.flac`)], [small, PCM]);
    assert.ok(dir.read(`${folder}/large.flac`).length < FLAC.length);
  }
  await dir.succeeds("-3f --keep-smaller --replay-gain @t/small.flac");
  const tagged = dir.read("t/small.flac");
  assert.ok(tagged.length === small.length && tagsOf(tagged).REPLAYGAIN_ALBUM_GAIN);
  assert.match((await dir.run("--keep-smaller -T A=1 @t/small.flac")).stderr, /with --tag/);
});

Deno.test("A folder without --recursive gets a message that names the flag", async () => {
  using dir = workspace(LIBRARY);
  for (const flags of ["-5", "-t", "--join -o @z.flac @t/a/1.wav"]) {
    const { code, stderr } = await dir.run(`${flags} @t`);
    assert.match(stderr, /@t: This is a folder: add --recursive/);
    assert.equal(code, 1);
  }
  for (const flag of ["--list", "--set-tag=A=1"]) {
    assert.match((await runInProcess(meta, [flag, dir.path])).stderr, /add --recursive/);
  }
});

Deno.test("A track that is added to an album gives all of it a new album gain", async () => {
  using dir = workspace({ "t/1.wav": SOFT });
  const peakOf = (name) => Number(tagsOf(dir.read(`t/${name}.flac`)).REPLAYGAIN_ALBUM_PEAK);
  await dir.succeeds("--recursive --replay-gain @t");
  assert.ok(peakOf(1) < 0.01);
  Deno.writeFileSync(dir.file("t/2.wav"), WAV);
  await dir.succeeds("--recursive --replay-gain @t");
  assert.ok(peakOf(1) > 0.5 && peakOf(1) === peakOf(2));
  const { ctime } = Deno.statSync(dir.file("t/1.flac"));
  await dir.succeeds("--recursive --replay-gain @t");
  assert.deepEqual(Deno.statSync(dir.file("t/1.flac")).ctime, ctime);
});

Deno.test("An album's tracks whose inputs were deleted still count towards its gain", async () => {
  for (const prefix of [[], ["--output-prefix=@out"]]) {
    using dir = workspace({ "t/1.wav": WAV, "t/2.wav": "Damaged" });
    const line = ["--recursive", "--replay-gain", "--delete-input-file", ...prefix, "@t"];
    assert.match((await dir.run(line)).stderr, /1.flac: Note: Its album gets no album gain/);
    Deno.writeFileSync(dir.file("t/2.wav"), SOFT);
    await dir.succeeds(line);
    const folder = prefix.length > 0 ? "out" : "t";
    const [one, two] = [1, 2].map((name) => tagsOf(dir.read(`${folder}/${name}.flac`)));
    assert.deepEqual([one.REPLAYGAIN_ALBUM_PEAK, two.REPLAYGAIN_ALBUM_PEAK], [
      one.REPLAYGAIN_TRACK_PEAK,
      one.REPLAYGAIN_TRACK_PEAK,
    ]);
  }
});

Deno.test("Each folder that a template makes is an album, and its common folder is not", async () => {
  const song = (wav, ALBUM) => encode(wav, { tags: { ALBUM } });
  using dir = workspace({
    "t/1.flac": song(WAV, "A"),
    "t/2.flac": song(SOFT, "B"),
    "out/x.flac": FLAC,
  });
  const peakOf = (name) => Number(tagsOf(dir.read(`out/${name}.flac`)).REPLAYGAIN_ALBUM_PEAK);
  await dir.succeeds("--recursive --replay-gain --output-template=@out/%album%/song @t");
  assert.ok(peakOf("A/song") > 0.5 && peakOf("B/song") < 0.01);
  await dir.succeeds("--recursive --replay-gain --output-template=@out/%album% @t");
  assertSame([peakOf("B"), dir.read("out/x.flac")], [peakOf("A"), FLAC]);
});
