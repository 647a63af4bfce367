/**
 * `deno task bench:split` splits a CD image to tagged tracks, beside `shnsplit -o flac` on the `flac`
 * of FLAC_BIN. With `--report` it writes its table into docs/performance.md.
 */
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { formatCueTime, SECTOR_SAMPLES } from "../src/metadata/cue/cue_time.ts";
import { installProject } from "../tests/runtimes/support/project.ts";
import { run, tempDir } from "../tests/support/tools.ts";
import { loadCorpus } from "./corpora.ts";
import { FLAC, METAFLAC } from "./native_flac.ts";
import { onBothRuntimes, race, raceTable, timerOf } from "./race.ts";
import { describeMachine } from "./tables.ts";
import type { Timer } from "./timing.ts";
import { repeatCorpus } from "./whole_commands.ts";
import { writeSections } from "./write_report.ts";

const TRACKS = 12;
const TRACK_SAMPLES = 4 * 60 * 75 * SECTOR_SAMPLES;
const TURNS = 5;

using folder = tempDir();
using project = installProject();
const wav = repeatCorpus(loadCorpus("cd", folder.path), 4 * TRACKS * TRACK_SAMPLES);
const flac = `${wav}.flac`, sheet = folder.file("album.cue"), out = folder.file("tracks");
run(FLAC, ["-s", wav, "-o", flac]);
const lines = Array.from({ length: TRACKS }, (_, index) => [
  `TRACK ${String(index + 1).padStart(2, "0")} AUDIO`,
  `TITLE "Song ${index + 1}"`,
  `INDEX 01 ${formatCueTime(index * TRACK_SAMPLES)}`,
]);
Deno.writeTextFileSync(
  sheet,
  ['TITLE "Album"', 'FILE "image" WAVE', ...lines.flat(), ""].join("\n"),
);

let expected: Uint8Array | undefined;

/** Gives each turn an empty folder, and holds the first turn's tracks to the rival's. */
function judged([name, timer]: [string, Timer]): [string, Timer] {
  let isJudged = false;
  return [name, async () => {
    rmSync(out, { recursive: true, force: true });
    mkdirSync(out);
    // Or else our syncs would wait for what the rival has left unwritten.
    run("sync", []);
    const seconds = await timer();
    if (isJudged) return seconds;
    const tracks = readdirSync(out).sort().map((name) => `${out}/${name}`);
    run(FLAC, ["-st", ...tracks]);
    const md5s = run(METAFLAC, ["--no-filename", "--show-md5sum", ...tracks]);
    assert.deepEqual([tracks.length, md5s], [TRACKS, expected ??= md5s], `${name} cuts elsewhere`);
    isJudged = true;
    return seconds;
  }];
}

const rows = [];
for (const [kind, image] of [["WAV", wav], ["FLAC", flac]]) {
  const coders = ["-i", `flac ${FLAC} -cds %f`, "-o", `flac ${FLAC} -s -o %f -`];
  const rival = timerOf(["shnsplit", "-q", ...coders, "-d", out, "-f", sheet, image]);
  const args = ["-s", `--split-cue=${sheet}`, `--output-prefix=${out}/`, image];
  rows.push(
    ...await race(`Split a ${kind} image of 48 minutes`, {
      rival: judged(["`shnsplit -o flac`", rival]),
      ours: onBothRuntimes(project, "flac", args).map(judged),
      turns: TURNS,
    }),
  );
}
const splitting = raceTable(rows);
console.log(`${splitting}\n\n${describeMachine()}`);
if (Deno.args.includes("--report")) writeSections({ splitting });
