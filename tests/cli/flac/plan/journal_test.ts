/**
 * Runs over a tree that are killed at random moments, and run again each time. For a long run set
 * RESUME_FILES and RESUME_KILLS. RESUME_COMMAND starts another build or runtime.
 */
import assert from "node:assert/strict";
import { statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { random } from "../../../support/signals.ts";
import { md5 } from "../../../support/streams.ts";
import { ROOT } from "../../../support/tools.ts";
import { filesBelow, flacOf, sectors, sheet } from "../albums.ts";
import { start } from "../mishap_cases.ts";
import { cdWav, workspace } from "../workspace.ts";

const FILES = Number(Deno.env.get("RESUME_FILES") ?? 60);
const KILLS = Number(Deno.env.get("RESUME_KILLS") ?? 4);
const COMMAND = Deno.env.get("RESUME_COMMAND")?.split(" ") ??
  [Deno.execPath(), "run", "-A", join(ROOT, "src/cli/flac.ts")];

/** Albums of ten, each of another loudness than the next. Every third file is FLAC, with stale gains. */
function library(isImages: boolean) {
  const files = {};
  for (let n = 0; n < FILES; n++) {
    const pcm = new Int16Array(sectors(n % 50, n % 50 + 40).slice().buffer)
      .map((sample) => sample / (1 + n % 17));
    const bytes = new Uint8Array(pcm.buffer), stem = `t/${Math.floor(n / 10)}/${n}`;
    const gains = { REPLAYGAIN_REFERENCE_LOUDNESS: "89.0 dB", REPLAYGAIN_ALBUM_GAIN: "+9.00 dB" };
    const tags = { ...gains, REPLAYGAIN_TRACK_GAIN: "+9.00 dB" };
    if (isImages) files[`${stem}.flac`] = flacOf(bytes, { CUESHEET: sheet("", 0, 10, 20) });
    else if (n % 3) files[`${stem}.wav`] = cdWav(bytes);
    else files[`${stem}.flac`] = flacOf(bytes, tags);
    if (n % 10 === 0) files[`${stem}.log`] = `Log ${n}`;
  }
  const dir = workspace(files);
  for (const name of Object.keys(files)) utimesSync(dir.file(name), 1e9, 1e9 + 0.026);
  return dir;
}

const contents = (dir) => filesBelow(dir.path).map((name) => `${name} ${md5(dir.read(name))}`);

/** Kills the command once it has made so many changes to the tree, and tells whether it was in time. */
async function runUntil(dir, args: string[], changes: number) {
  const watcher = Deno.watchFs(dir.path);
  const { child, ended } = start([...COMMAND, ...args], { cwd: dir.path });
  const outcome = ended.finally(() => watcher.close());
  for await (const { kind } of watcher) {
    if (kind === "access" || --changes !== 0) continue;
    try {
      child.kill("SIGKILL");
    } catch {
      // It has ended by itself.
    }
  }
  const { code, signal, stderr } = await outcome;
  assert.ok(signal === "SIGKILL" || code === 0, stderr);
  const hasEnded = stderr.includes("Summary") && !`${filesBelow(dir.path)}`.includes("journal");
  return { wasKilled: !hasEnded, stderr, changesLeft: changes };
}

for (
  const [seed, flags] of [
    "--output-prefix=out --copy-other-files",
    "--output-prefix=out --delete-input-file",
    "-8f --delete-input-file",
    "-f -T COMMENT=New --no-preserve-modtime",
    "-f --split-cue=embedded",
  ].entries()
) {
  Deno.test(`--replay-gain ${flags} ends as an unbroken run does, however often it is killed`, async () => {
    const args = `--recursive --replay-gain ${flags} t`.split(" "), next = random(seed + 1);
    using unbroken = library(flags.includes("split"));
    using broken = library(flags.includes("split"));
    const changes = -(await runUntil(unbroken, args, 0)).changesLeft;
    let kills = 0, isDone = false;
    while (kills < KILLS && !isDone) {
      const { wasKilled } = await runUntil(broken, args, 1 + Math.floor(next() * changes / KILLS));
      if (wasKilled) kills++;
      else isDone = true;
    }
    assert.ok(kills > 0);
    if (!isDone) {
      const { stderr } = await runUntil(broken, args, 0);
      const converted = Number(/Summary: (\d+)/.exec(stderr)![1]);
      console.log(`${kills} kills, and ${converted} of ${FILES} files were left to convert`);
      assert.ok(converted < FILES);
    }
    assert.deepEqual(contents(broken), contents(unbroken));
    assert.deepEqual(contents(broken).filter((line) => line.includes(".flacstream-")), []);
  });
}

Deno.test("A journal vouches only for its own command, and for files that are unchanged", async () => {
  using dir = library(false);
  const args = "-f --recursive --output-prefix=out t/0".split(" ");
  const journal = dir.file("out/.flacstream-journal");
  // A second name for the journal lets it outlive the run.
  Deno.mkdirSync(dir.file("out"));
  Deno.writeTextFileSync(dir.file("kept"), "");
  const run = async (args: string[]) => {
    Deno.linkSync(dir.file("kept"), journal);
    const { stderr } = await runUntil(dir, args, 0);
    assert.equal(statSync(journal, { throwIfNoEntry: false }), undefined);
    return stderr.match(/\d+(?=\.\w+: wrote)/g);
  };
  assert.equal((await run(args))!.length, 10);
  utimesSync(dir.file("t/0/1.wav"), 2e9, 2e9);
  Deno.writeTextFileSync(dir.file("out/2.flac"), "Another's");
  assert.deepEqual(await run(["-j1", ...args.slice(0, -1), "./t/0/"]), ["1", "2"]);
  assert.equal((await run(["-8", ...args]))!.length, 10);
});
