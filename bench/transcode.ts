/**
 * `deno task bench:transcode` takes hires audio to 16 kHz mono 16-bit FLAC with the installed
 * command, sox and ffmpeg. With `--report` it rewrites those figures in docs/performance.md.
 */
import assert from "node:assert/strict";
import { installProject, type Project } from "../tests/runtimes/support/project.ts";
import { attempt, run, tempDir } from "../tests/support/tools.ts";
import { loadCorpus } from "./corpora.ts";
import { describeMachine, table, times } from "./tables.ts";
import { medians, type Timer } from "./timing.ts";
import { installedCommand, repeatCorpus } from "./whole_commands.ts";
import { writeSections } from "./write_report.ts";

const RUNS = 5;
const MINUTES = [4, 20];
const RATE = 16000;

const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

function commandsFor(project: Project, input: string, output: string): Record<string, string[]> {
  const flags = [
    `--to-sample-rate=${RATE}`,
    "--to-channels=1",
    "--to-bps=16",
    "-so",
    output,
    input,
  ];
  const ours = (runtime: "node" | "deno"): string[] =>
    installedCommand(project, { runtime, command: "flac" }).concat(flags);
  return {
    "`flacstream` on Node": ours("node"),
    "`flacstream` on Deno": ours("deno"),
    // Mixing first halves its work. Left to itself it would also encode at level 8.
    "`sox`": ["sox", "-V1", input, "-b", "16", "-C", "5", output]
      .concat("channels", "1", "rate", "-h", `${RATE}`),
    "`ffmpeg`": ["ffmpeg", "-v", "error", "-i", input]
      .concat("-ar", `${RATE}`, "-ac", "1", "-sample_fmt", "s16", output),
  };
}

/** Throws unless `flac` accepts the file, and it has the format and the length that were asked for. */
function judge(path: string, minutes: number): void {
  run("flac", ["-st", path]);
  const fields = ["sample-rate", "channels", "bps", "total-samples"].map((name) =>
    `--show-${name}`
  );
  assert.equal(
    text(run("metaflac", [...fields, path])),
    `${RATE}\n1\n16\n${60 * minutes * RATE}\n`,
  );
}

/** Times a command, and adds its peak resident bytes to `peaks`. The first output is judged. */
function timerOf(
  command: string[],
  { output, minutes, peaks }: { output: string; minutes: number; peaks: number[] },
): Timer {
  return () => {
    const { code, stderr } = attempt("/usr/bin/time", ["-f", "%e %M", ...command]);
    if (code !== 0) throw new Error(`${command.join(" ")} failed:\n${stderr}`);
    const [seconds, kibibytes] = stderr.split(" ").map(Number);
    if (peaks.push(1024 * kibibytes) === 1) judge(output, minutes);
    Deno.removeSync(output);
    return seconds;
  };
}

function versions(): string {
  const [sox] = /SoX v[\d.]+/.exec(text(run("sox", ["--version"])))!;
  const [, ffmpeg] = /version ([\d.]+)/.exec(text(run("ffmpeg", ["-version"])))!;
  return `${sox.replace("v", "")}, ffmpeg ${ffmpeg}, ${describeMachine().replace(/^.*?, /, "")}`;
}

if (import.meta.main) {
  using folder = tempDir();
  using project = installProject();
  const corpus = loadCorpus("hires", folder.path), output = folder.file("out.flac"), rows = [];
  for (const minutes of MINUTES) {
    const bytes = Math.round(60 * minutes * corpus.pcm.length / corpus.seconds);
    const commands = Object.entries(commandsFor(project, repeatCorpus(corpus, bytes), output));
    // Or else the first command to sync its output would wait for the input too.
    run("sync", []);
    const peaks = commands.map((): number[] => []);
    const timers = commands.map(([, command], i) =>
      timerOf(command, { output, minutes, peaks: peaks[i] })
    );
    const seconds = await medians(timers, RUNS), [sox, ffmpeg] = seconds.slice(-2);
    rows.push(...commands.map(([name], i) => [
      i === 0 ? `${minutes} minutes, ${Math.round(bytes / 1e6)} MB` : "",
      name,
      `${seconds[i].toFixed(2)} s`,
      times(sox / seconds[i]),
      times(ffmpeg / seconds[i]),
      `${Math.round(peaks[i].slice(1).sort((a, b) => a - b)[RUNS >> 1] / 1e6)} MB`,
    ]));
  }
  const head = ["Input", "Command", "Time", "Speed against sox", "Against ffmpeg", "Peak memory"];
  const transcoding = `${table(head, rows)}\n\n${versions()}`;
  if (Deno.args.includes("--report")) writeSections({ transcoding });
  console.log(transcoding);
}
