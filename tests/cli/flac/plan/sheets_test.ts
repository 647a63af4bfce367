/** Cue sheets as inputs, and how the files that they name are found. */
import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { decode, encode } from "../../../../mod.ts";
import { pipedWav } from "../../../support/containers.ts";
import { filesBelow, flacOf, index, sectors, sheet, tagsOf, track } from "../albums.ts";
import { assertSame, cdWav, workspace } from "../workspace.ts";

const IMAGE = cdWav(sectors(0, 30)), TRACKS = [sectors(0, 10), sectors(10, 30)];
const OUT = "--output-prefix=@out/";
const tracksIn = (dir) => filesBelow(dir.file("out")).map((name) => dir.pcm(`out/${name}`));

Deno.test("A sheet finds its FILE in another case, form, extension or folder", async () => {
  for (
    const [written, name] of [
      ['"My Album.wav" WAVE', "My Album.wav"],
      ["My Album.wav WAVE", "My Album.wav"],
      ['"my album.WAV"', "My Album.wav"],
      ['"Caf\u00e9.wav" WAVE', "Cafe\u0301.wav"],
      ['"Vol. 2.ape" WAVE', "vol. 2.flac"],
      ['"C:\\Rips\\a.wav" WAVE', "a.flac"],
      ['"/home/gone/a.wav" WAVE', "a.wav"],
      ['".\\cd1\\A.wav" WAVE', "CD1/a.wav"],
      ['"-" WAVE', "-"],
    ]
  ) {
    const cue = sheet("?", 0, 10).replace('"?" WAVE', written);
    using dir = workspace({ "x.CUE": cue, [name]: name.endsWith("flac") ? encode(IMAGE) : IMAGE });
    for (const input of ["@x.CUE", "-f --split-cue=@x.CUE"]) {
      await dir.succeeds(`${OUT} ${input}`);
      assertSame(tracksIn(dir), TRACKS, written);
    }
  }
});

Deno.test("A FILE that is missing, or could be two, is an error that says what to do", async () => {
  using dir = workspace({
    "gone.cue": sheet("gone.wav", 0),
    "two.cue": sheet("a.ape", 0, 10),
    "bare.cue": track(1, 0),
    "text.cue": "Hello",
    "packed.cue": sheet("packed.wav", 0),
    "packed.wv": "wvpk".padEnd(99),
    "colour.cue": sheet("a.wav", 0).replace("TITLE", "\x1b[1mTITLE"),
    "a.wav": IMAGE,
    "a.flac": encode(IMAGE),
  });
  await dir.refuses("@gone.cue", /gone.cue: Cannot find the FILE "gone.wav".*--split-cue=@gone/);
  await dir.refuses("@two.cue", /could be a.flac or a.wav/);
  await dir.refuses("@bare.cue", /names no FILE/);
  await dir.refuses("@text.cue", /may not be a cue sheet/);
  await dir.refuses("@colour.cue", /line 2.*escape codes/);
  await dir.refuses("@packed.cue", /packed.wv: .*WavPack/);
  await dir.refuses("@none.cue", /none.cue: No such file/);
  await dir.refuses("--skip=9 @two.cue", /cue sheet as an input cannot be used with --skip/);
  const { code } = await dir.run("--output-prefix=@p- @gone.cue @a.wav");
  assertSame([code, dir.pcm("p-a.flac")], [1, sectors(0, 30)]);
});

Deno.test("A FILE outside the sheet's folder is read only if it is named too", async () => {
  using dir = workspace({ "private.wav": IMAGE, "rip/readme": "" });
  symlinkSync("../private.wav", dir.file("rip/link.wav"));
  for (const name of ["../private.wav", "..\\private.wav", dir.file("private.wav"), "link.wav"]) {
    Deno.writeTextFileSync(dir.file("rip/a.cue"), sheet(name, 0, 10));
    for (const input of ["@rip/a.cue", "--split-cue=@rip/a.cue"]) {
      const { code, stderr } = await dir.run(`${OUT} ${input}`);
      assert.match(stderr, /outside the cue sheet's folder/);
      assert.deepEqual([code, dir.names()], [1, ["private.wav", "rip"]]);
    }
    await dir.succeeds(`${OUT} @rip/a.cue @private.wav`);
    assertSame(tracksIn(dir), TRACKS);
    Deno.removeSync(dir.file("out"), { recursive: true });
  }
});

Deno.test("Each sheet takes up its own image, though others have that name", async () => {
  const cue = sheet("image.wav", 0, 10), other = cdWav(sectors(50, 80));
  using dir = workspace({
    "a/x.cue": cue,
    "a/image.wav": IMAGE,
    "b/x.cue": cue,
    "b/image.wav": other,
  });
  await dir.succeeds("@b/image.wav @a/x.cue @b/x.cue @a/image.wav");
  const names = ["image-01-Song 1.flac", "image-02-Song 2.flac", "image.wav", "x.cue"];
  assert.deepEqual([filesBelow(dir.file("a")), filesBelow(dir.file("b"))], [names, names]);
  assertSame([dir.pcm(`a/${names[0]}`), dir.pcm(`b/${names[0]}`)], [TRACKS[0], sectors(50, 60)]);
});

const GAPS = [
  'PERFORMER "Various"\nFILE "0.wav" WAVE\nTRACK 1 AUDIO',
  index(0, 0),
  'FILE "1.wav" WAVE',
  index(1, 0),
  'TRACK 2 AUDIO\nTITLE "Sheet\'s"',
  index(0, 8),
  'FILE "2.wav" WAVE',
  index(1, 0),
  'FILE "data.bin" BINARY\nTRACK 3 MODE1/2352',
  index(1, 0),
].join("\n");

Deno.test("With a file a track, gaps stay at the end of the track before, and tags are kept", async () => {
  using dir = workspace({
    "a.cue": GAPS,
    "0.flac": flacOf(sectors(0, 5), { LYRICS: "Hush" }),
    // It does not state its length.
    "1.wav": pipedWav(sectors(5, 15), 0xffffffff, { channels: 2, rate: 44100 }),
    "2.flac": flacOf(sectors(15, 40), { TITLE: "File's", LYRICS: "La", ARTIST: "Guest" }),
  });
  await dir.succeeds(`--hidden-track ${OUT} @a.cue`);
  assertSame(tracksIn(dir), [sectors(0, 5), sectors(5, 15), sectors(15, 40)]);
  const { TITLE, LYRICS, ARTIST } = tagsOf(dir.read("out/a-02-Sheet's.flac"));
  assert.deepEqual([TITLE, LYRICS, ARTIST], [["Sheet's"], ["La"], ["Guest"]]);
  const hidden = tagsOf(dir.read("out/a-00-Hidden Track.flac"));
  assert.deepEqual([hidden.LYRICS, hidden.ARTIST], [["Hush"], ["Various"]]);
  assert.equal(tagsOf(dir.read("out/a-01.flac")).LYRICS, undefined);
});

const SIDES = ['FILE "a.wav" WAVE', track(1, 0), track(2, 10), 'FILE "b.wav" WAVE', track(3, 0)];

Deno.test("The files of a sheet may be named in any order, and be resampled as one", async () => {
  using dir = workspace({
    "x.cue": [...SIDES, track(4, 3)].join("\n"),
    "a.wav": IMAGE,
    "far/B.flac": flacOf(sectors(30, 45)),
  });
  await dir.succeeds(`--to-sample-rate=48000 ${OUT} --split-cue=@x.cue @far/B.flac @a.wav`);
  const whole = decode(flacOf(sectors(0, 45)), { to: { sampleRate: 48000 }, output: "raw" });
  const cuts = [0, 10, 30, 33, 45].map((sector) => 4 * 640 * sector);
  assertSame(tracksIn(dir), cuts.slice(1).map((end, at) => whole.subarray(cuts[at], end)));
});

Deno.test("Files that do not fit their sheet are refused, and nothing is written", async () => {
  using dir = workspace({
    "x.cue": SIDES.join("\n"),
    "late.cue": SIDES.join("\n").replace("00:00:10", "00:00:30"),
    "cut.cue": SIDES.join("\n").replace("a.wav", "cut.wav"),
    "a.wav": IMAGE,
    "cut.wav": IMAGE.subarray(0, -400),
    "b.wav": IMAGE,
  });
  await dir.refuses("@late.cue", /line 7.*past the end of its FILE/);
  await dir.refuses("@cut.cue", /cut.wav: It declares 17640 samples and holds 17540/);
  await dir.refuses("--split-cue=@x.cue @cut.wav", /cut.wav is none of the files/);
});
