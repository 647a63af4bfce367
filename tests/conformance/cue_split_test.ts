/** Albums that are split, joined and split again, beside shnsplit and the reference programs. */
import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { decode, encode } from "../../mod.ts";
import { formatCueTime } from "../../src/metadata/cue/cue_time.ts";
import { filesBelow, SECTOR } from "../cli/flac/albums.ts";
import { assertSame, cdWav, workspace } from "../cli/flac/workspace.ts";
import { CD, music, random } from "../support/signals.ts";
import { run } from "../support/tools.ts";

const ALBUMS = Number(Deno.env.get("CUE_ALBUMS") ?? 12);
const MUSIC = music(CD, 700 * SECTOR);
const WORDS = [
  "Blue",
  "Caf\u00e9",
  "\u5922",
  "A/B",
  "It's",
  "100%",
  "?",
  "(Live)",
  "REM",
  "..",
  "=",
];

/** An image and its sheet, with gaps, flags and, now and then, a last sector that is not whole. */
function randomAlbum(seed: number) {
  const next = random(seed), below = (limit: number) => Math.floor(next() * limit);
  const text = () =>
    Array.from({ length: 1 + below(3) }, () => WORDS[below(WORDS.length)]).join(" ");
  const maybe = (line: string) => next() < 0.5 ? [line] : [];
  const lines = [...maybe(`REM DATE ${1950 + below(70)}`), ...maybe(`PERFORMER "${text()}"`)];
  lines.push(`TITLE "${text()}"`, 'FILE "image.wav" WAVE');
  let sector = next() < 0.3 ? 1 + below(20) : 0;
  for (let number = 1, count = 2 + below(11); number <= count; number++) {
    lines.push(`  TRACK ${String(number).padStart(2, "0")} AUDIO`);
    lines.push(...maybe(`TITLE "${text()}"`), ...maybe(`PERFORMER "${text()}"`));
    lines.push(...maybe("FLAGS PRE"), ...maybe(`ISRC ZZAAA010000${below(10)}`));
    const gap = number === 1 ? sector : below(4);
    if (gap > 0) lines.push(`INDEX 00 ${formatCueTime((sector - gap) * SECTOR)}`);
    lines.push(`INDEX 01 ${formatCueTime(sector * SECTOR)}`);
    sector += 5 + below(50);
  }
  const samples = sector * SECTOR + (next() < 0.3 ? below(SECTOR) : 0);
  return {
    "image.cue": `${lines.join("\n")}\n`,
    "image.wav": cdWav(MUSIC.subarray(0, 4 * samples)),
  };
}

const RAW = ["-sdc", "--force-raw-format", "--endian=little", "--sign=signed"];
const linesOf = (bytes: Uint8Array) => new TextDecoder().decode(bytes).split("\n").sort();

for (let seed = 1; seed <= ALBUMS; seed++) {
  Deno.test(`Album ${seed} is cut as by shnsplit, and comes back whole from a join`, async () => {
    using dir = workspace(randomAlbum(seed));
    const paths = (folder) =>
      filesBelow(dir.file(folder)).map((name) => dir.file(`${folder}/${name}`));
    const audio = (folder) => paths(folder).map((path) => run("flac", [...RAW, path]));
    const tags = (folder) =>
      paths(folder).map((path) => linesOf(run("metaflac", ["--export-tags-to=-", path])));

    await dir.succeeds("-w --hidden-track --output-prefix=@first/ @image.cue");
    mkdirSync(dir.file("shn"));
    run("shnsplit", ["-q", "-d", "shn", "-f", "image.cue", "image.wav"], { cwd: dir.path });
    const theirs = paths("shn").map((path) => encode(Deno.readFileSync(path), { level: 0 }));
    assertSame(audio("first"), theirs.map((flac) => decode(flac, { output: "raw" })));

    await dir.succeeds(["-w", "--join", "-o", "@joined.flac", ...paths("first")]);
    await dir.succeeds("-w --split-cue=embedded --output-prefix=@second/ @joined.flac");
    assertSame(audio("second"), audio("first"));
    assert.deepEqual(tags("second"), tags("first"));

    // Other programs find the same tracks in the joined file: by its block, and by its tag.
    const joined = dir.file("joined.flac"), count = theirs.length;
    const last = run("flac", [...RAW, `--cue=${count}.1-`, joined]);
    assertSame(last, audio("first").at(-1));
    const sheet = new TextDecoder().decode(run("metaflac", ["--show-tag=CUESHEET", joined]));
    Deno.writeTextFileSync(dir.file("joined.cue"), sheet.slice("CUESHEET=".length));
    mkdirSync(dir.file("again"));
    run("shnsplit", ["-q", "-d", "again", "-f", "joined.cue", "joined.flac"], { cwd: dir.path });
    const read = (folder) => paths(folder).map((path) => Deno.readFileSync(path));
    assertSame(read("again"), read("shn"));
  });
}
