/**
 * `deno task bench:measure` times measuring beside ffmpeg, loudgain and flac, and prints a table.
 * The sides take turns, and the fastest turn of each counts. `--report` writes the table into
 * docs/performance.md.
 */
import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { AudioMeter, FlacEncoderStream } from "../mod.ts";
import { installProject, type Project } from "../tests/runtimes/support/project.ts";
import { attempt, run, tempDir } from "../tests/support/tools.ts";
import { type Corpus, loadCorpus } from "./corpora.ts";
import { FLAC, METAFLAC } from "./native_flac.ts";
import { onBothRuntimes, race, raceTable, timerOf } from "./race.ts";
import { describeMachine } from "./tables.ts";
import { streamTimer } from "./timing.ts";
import { installedCommand, repeatCorpus } from "./whole_commands.ts";
import { writeSections } from "./write_report.ts";

const LONG_MINUTES = 10;
const ALBUM_SONGS = 4;
const TURNS = { command: 3, warm: 15 };

const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

/** Throws unless two programs found the same figure. */
function assertAgree(ours: number, theirs: string | undefined, tolerance: number): void {
  assert.ok(Math.abs(ours - Number(theirs)) <= tolerance, `${ours} is not ${theirs}`);
}

function longFile(project: Project, corpus: Corpus): Promise<string[][]> {
  const wav = repeatCorpus(corpus, LONG_MINUTES * 60 * 44100 * 4), path = `${wav}.flac`;
  run(FLAC, ["-s", wav, "-o", path]);
  const filter = ["-af", "ebur128=peak=true:framelog=verbose", "-f", "null", "-"];
  const [program, ...first] = installedCommand(project, { runtime: "node", command: "flac" });
  const { loudness } = JSON.parse(
    text(run(program, [...first, "--measure", "--json", corpus.path])),
  );
  const { stderr } = attempt("ffmpeg", ["-nostats", "-i", corpus.path, ...filter]);
  assertAgree(loudness, /I: +(\S+) LUFS/.exec(stderr)?.[1], 0.1);
  return race(`\`--measure\`, ${LONG_MINUTES} minutes of CD FLAC`, {
    rival: [
      "`ffmpeg -af ebur128=peak=true`",
      timerOf(["ffmpeg", "-nostats", "-i", path, ...filter]),
    ],
    ours: onBothRuntimes(project, "flac", ["-s", "--measure", path]),
    turns: TURNS.command,
  });
}

async function album(project: Project, corpus: Corpus): Promise<string[][]> {
  const song = `${corpus.path}.flac`;
  run(FLAC, ["-s", corpus.path, "-o", song]);
  const [ours, theirs] = ["ours", "theirs"].map((whose) =>
    Array.from({ length: ALBUM_SONGS }, (_, track) => {
      const path = `${corpus.path}.${whose}-${track}.flac`;
      copyFileSync(song, path);
      return path;
    })
  );
  // Or else the first sync to be timed would wait for all of these.
  run("sync", []);
  const minutes = Math.round(ALBUM_SONGS * corpus.seconds / 60);
  const rows = await race(`ReplayGain 2.0, ${ALBUM_SONGS} songs, ${minutes} minutes`, {
    rival: ["`loudgain -a -s e`", timerOf(["loudgain", "-qa", "-s", "e", ...theirs])],
    ours: onBothRuntimes(project, "metaflac", [
      "--add-replay-gain",
      "--replay-gain-version=2",
      ...ours,
    ]),
    turns: TURNS.command,
  });
  const gainOf = ([path]: string[]): string | undefined =>
    /=(\S+) dB/.exec(text(run(METAFLAC, ["--show-tag=REPLAYGAIN_ALBUM_GAIN", path])))?.[1];
  assertAgree(Number(gainOf(ours)), gainOf(theirs), 0.05);
  return rows;
}

function encoding(corpus: Corpus): Promise<string[][]> {
  const metered = (): FlacEncoderStream => {
    const meter = new AudioMeter({ truePeak: false, waveform: { samplesPerPoint: 512 } });
    const encoder = new FlacEncoderStream({ meter });
    encoder.result.then(() => assert.ok(meter.result.waveform!.length > 0));
    return encoder;
  };
  return race("Encode the cd corpus at level 5, warm", {
    rival: ["`flac -5`", timerOf([FLAC, "-5", "-sc", corpus.path])],
    ours: [
      ["With loudness and a waveform", streamTimer(corpus.wav, metered)],
      ["With no meter", streamTimer(corpus.wav, () => new FlacEncoderStream())],
    ],
    turns: TURNS.warm,
  });
}

if (import.meta.main) {
  using folder = tempDir();
  using project = installProject();
  const corpus = loadCorpus("cd", folder.path);
  const rows = [
    ...await longFile(project, corpus),
    ...await album(project, corpus),
    ...await encoding(corpus),
  ];
  const [ffmpeg] = /ffmpeg version [\d.]+/.exec(text(run("ffmpeg", ["-version"])))!;
  const [loudgain] = /loudgain [\d.]+/.exec(text(run("loudgain", ["--version"])))!;
  const measuring = raceTable(rows);
  console.log(measuring);
  if (Deno.args.includes("--report")) writeSections({ measuring });
  console.log(`\n${ffmpeg.replace("version ", "")}, ${loudgain}, ${describeMachine()}`);
}
