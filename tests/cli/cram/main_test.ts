import assert from "node:assert/strict";
import fs from "node:fs";
import { main } from "../../../src/cli/cram/main.ts";
import { packArchive } from "../../support/archives.ts";
import { runInProcess } from "../../support/command.ts";
import { bytesOf, wav } from "../../support/containers.ts";
import { MONO, music } from "../../support/signals.ts";
import { attempt, ROOT, tempDir } from "../../support/tools.ts";

const TAKE = wav(music(MONO, 9000));

/** A folder with `kit` in it, and its archive. In arguments, `@` stands for the folder. */
async function workspace() {
  const dir = tempDir();
  const cram = (line: string) =>
    runInProcess(main, line.split(" ").map((arg) => arg.replace("@", dir.path)));
  fs.mkdirSync(dir.file("kit/empty"), { recursive: true });
  fs.writeFileSync(dir.file("kit/a.wav"), TAKE, { mode: 0o600 });
  fs.utimesSync(dir.file("kit/a.wav"), 1e9, 1e9);
  fs.writeFileSync(dir.file("kit/b.txt"), "notes");
  assert.match((await cram("pack @/kit.cram @/kit --comment=Drums")).stderr, /packed 2 files/);
  return {
    ...dir,
    cram,
    under: (name: string) => fs.readdirSync(dir.file(name), { recursive: true }).sort(),
  };
}

Deno.test("A folder comes back with its bytes, times and modes, whole or in part", async () => {
  using dir = await workspace();
  assert.equal((await dir.cram("unpack @/kit.cram -C @/out")).code, 0);
  assert.deepEqual(dir.under("out/kit"), ["a.wav", "b.txt", "empty"]);
  assert.deepEqual(Deno.readFileSync(dir.file("out/kit/a.wav")), TAKE);
  const { mtimeMs, mode } = fs.statSync(dir.file("out/kit/a.wav"));
  assert.deepEqual([mtimeMs, mode & 0o777], [1e12, 0o600]);
  await dir.cram("unpack @/kit.cram kit/b.txt -C @/one");
  assert.deepEqual(dir.under("one"), ["kit", "kit/b.txt"]);
  assert.equal((await dir.cram("unpack -c @/kit.cram kit/b.txt")).text, "notes");
  assert.match(
    (await dir.cram("list --spans @/kit.cram")).text,
    /^Comment: Drums\n[^]*18044 .* 2001-09-09 01:46 +kit\/a.wav\n.*binary at 0\n.*audio at 44/,
  );
  assert.equal(JSON.parse((await dir.cram("list --json @/kit.cram kit/")).text).entries.length, 4);
  assert.deepEqual(
    (await dir.cram("pack - @/kit --comment=Drums")).stdout,
    Deno.readFileSync(dir.file("kit.cram")),
  );
});

Deno.test("A relative folder keeps its name, and what cannot be packed is named", async () => {
  using dir = await workspace();
  fs.symlinkSync("..", dir.file("kit/empty/loop"));
  fs.symlinkSync("absent", dir.file("kit/broken"));
  fs.writeFileSync(dir.file("kit/empty/self.cram"), "old");
  const args = [
    "run",
    "-A",
    `${ROOT}/src/cli/cram.ts`,
    "pack",
    "-f",
    "kit/empty/self.cram",
    "kit/b.txt",
    "./kit/",
  ];
  const { code, stderr } = attempt(Deno.execPath(), args, { cwd: dir.path });
  assert.equal(code, 0, stderr);
  assert.match(stderr, /broken: Warning[^]*loop: Warning[^]*self.cram: Note/);
  const { entries } = JSON.parse((await dir.cram("list --json @/kit/empty/self.cram")).text);
  assert.deepEqual(entries.map(({ path }) => path), ["kit/b.txt", "kit", "kit/a.wav", "kit/empty"]);
});

Deno.test("Nothing is replaced without -f", async () => {
  using dir = await workspace();
  fs.writeFileSync(dir.file("kit/b.txt"), "mine");
  for (const line of ["unpack @/kit.cram -C @", "pack @/kit/b.txt @/kit/a.wav"]) {
    const { code, stderr } = await dir.cram(line);
    assert.deepEqual([code, /b.txt exists already: use -f/.test(stderr)], [1, true]);
    assert.equal(Deno.readTextFileSync(dir.file("kit/b.txt")), "mine");
  }
  assert.equal((await dir.cram("unpack -f @/kit.cram -C @")).code, 0);
  assert.equal(Deno.readTextFileSync(dir.file("kit/b.txt")), "notes");
});

Deno.test("Nothing is written through a link, even with -f", async () => {
  using dir = await workspace();
  fs.mkdirSync(dir.file("outside"));
  fs.mkdirSync(dir.file("out"));
  fs.symlinkSync("../outside", dir.file("out/folder"));
  fs.symlinkSync("../outside/new", dir.file("out/file"));
  const members = ["folder/a", "folder/deep/a", "file", "good"].map((path) => ({
    path,
    bytes: bytesOf("x"),
  }));
  fs.writeFileSync(
    dir.file("links.cram"),
    (await packArchive([{ path: "folder", mode: 0 }, ...members])).archive,
  );
  const { code, stderr } = await dir.cram("unpack -f @/links.cram -C @/out");
  assert.deepEqual([code, stderr.match(/is a symbolic link/g).length, dir.under("outside")], [
    1,
    4,
    [],
  ]);
  assert.ok(fs.existsSync(dir.file("out/good")) && fs.statSync(dir.file("outside")).mode & 0o700);
});

Deno.test("A damaged file is named and left out, and the others are unpacked", async () => {
  using dir = await workspace();
  const archive = Deno.readFileSync(dir.file("kit.cram"));
  assert.equal((await dir.cram("test @/kit.cram")).code, 0);
  fs.writeFileSync(dir.file("kit.cram"), archive.with(500, archive[500] ^ 1));
  for (const line of ["test @/kit.cram", "unpack @/kit.cram -C @/out"]) {
    const { code, stderr } = await dir.cram(line);
    assert.deepEqual([code, /kit\/a.wav: The archive is damaged/.test(stderr)], [1, true]);
  }
  assert.deepEqual(dir.under("out/kit"), ["b.txt", "empty"]);
});

Deno.test("A mistake gets one line that says what to do, and makes no file", async () => {
  using dir = await workspace();
  const mistakes = {
    "zip @/new.cram": /one of pack, unpack/,
    "pack @/new.cram": /what to put in it/,
    "pack @/new.cram @/absent": /absent: No such file/,
    "pack -f @/kit.cram @/kit.cram": /into itself/,
    "list -C @/new @/kit.cram": /--directory cannot be used with list/,
    "list @/kit/a.wav": /not a flacstream CRAM archive/,
    "unpack @/kit.cram ki -C @/new": /has no "ki"/,
    "unpack @/kit.cram --max-entries=3 -C @/new": /4 entries.*raise --max-entries/,
  };
  for (const [line, message] of Object.entries(mistakes)) {
    const { code, stderr } = await dir.cram(line);
    assert.match(stderr, message);
    assert.deepEqual([code, stderr.split("\n").length], [1, 2]);
  }
  assert.deepEqual(fs.readdirSync(dir.path).sort(), ["kit", "kit.cram"]);
});
