/**
 * `deno task bench:codecs` takes an hour of Opus and of MP3 to 16 kHz mono FLAC, beside ffmpeg. With
 * `--report` it rewrites those figures in docs/performance.md. `--minutes=5` makes it a shorter trial.
 */
import assert from "node:assert/strict";
import { ROOT, run, tempDir } from "../tests/support/tools.ts";
import { type CorpusName, loadCorpus } from "./corpora.ts";
import type { Measured } from "./codecs_process.ts";
import { describeMachine, table, times } from "./tables.ts";
import { medians, processTimer } from "./timing.ts";
import { writeSections } from "./write_report.ts";

const RUNS = 1;
const MINUTES = Number(/--minutes=(\d+)/.exec(Deno.args.join(" "))?.[1] ?? 60);

const INPUTS: [name: string, corpus: CorpusName, rate: string, extension: string][] = [
  ["Opus, stereo music at 128 kbit/s", "cd", "128k", "opus"],
  ["Opus, mono speech at 32 kbit/s", "speech", "32k", "opus"],
  ["MP3, stereo music at 128 kbit/s", "cd", "128k", "mp3"],
  ["MP3, mono speech at 32 kbit/s", "speech", "32k", "mp3"],
];

const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);
const QUIET = ["-v", "error", "-y"];

using folder = tempDir();
const output = folder.file("ours.flac"), theirs = folder.file("theirs.flac"), rows = [];
for (const [name, corpus, rate, extension] of INPUTS) {
  const input = folder.file(`input.${extension}`), { path } = loadCorpus(corpus, folder.path);
  const looped = ["-stream_loop", "-1", "-i", path, "-t", `${60 * MINUTES}`];
  run("ffmpeg", [...QUIET, ...looped, "-b:a", rate, input]);

  const results: Measured[] = [];
  const ours = (): number => {
    const start = performance.now(), script = `${ROOT}/bench/codecs_process.ts`;
    results.push(JSON.parse(text(run(Deno.execPath(), ["run", "-A", script, input, output]))));
    return (performance.now() - start) / 1000;
  };
  const flags = ["-i", input, "-ar", "16000", "-ac", "1", "-sample_fmt", "s16", theirs];
  const [seconds, ffmpeg] = await medians(
    [ours, processTimer("ffmpeg", [...QUIET, ...flags])],
    RUNS,
  );

  run("flac", ["-st", output]);
  const raw = run("flac", [
    "-sdc",
    "--force-raw-format",
    "--endian=little",
    "--sign=signed",
    output,
  ]);
  assert.equal(raw.length / 2, 60 * MINUTES * 16000);
  const outside = results.slice(1).map(({ outside }) => outside).sort((a, b) => a - b)[RUNS >> 1];
  rows.push([
    name,
    `${seconds.toFixed(1)} s`,
    `${ffmpeg.toFixed(1)} s`,
    times(ffmpeg / seconds),
    `${Math.round(100 * outside)}%`,
    ...(["peak", "resident"] as const)
      .map((key) => `${Math.round(Math.max(...results.map((result) => result[key])) / 1e6)} MB`),
  ]);
}

const head = [`${MINUTES} minutes of`, "Time", "ffmpeg's", "Speed against it"]
  .concat("Outside the decoder", "Peak heap and buffers", "Peak of the process");
const [, version] = /version ([\d.]+)/.exec(text(run("ffmpeg", ["-version"])))!;
const codecs = `${table(head, rows)}\n\nffmpeg ${version}, ${
  describeMachine().replace(/^.*?, /, "")
}`;
if (Deno.args.includes("--report")) writeSections({ codecs });
console.log(codecs);
