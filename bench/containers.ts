/**
 * `deno task bench:containers` times a mediabunny conversion on our coders beside one on
 * @mediabunny/flac-encoder, and counts what a seek in a large Ogg file reads. With `--report` it
 * rewrites those figures in docs/.
 */
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { encode, openFlac } from "../mod.ts";
import { concat } from "../src/streams/bytes.ts";
import { rangeServer } from "../tests/seek/range_server.ts";
import { ffmpegHashes } from "../tests/support/judges.ts";
import { collect, md5 } from "../tests/support/streams.ts";
import { run, tempDir } from "../tests/support/tools.ts";
import { type Corpus, loadCorpus, wavHeader } from "./corpora.ts";
import { change, milliseconds, table, times } from "./tables.ts";
import { medians, type Timer } from "./timing.ts";
import { writeSections } from "./write_report.ts";

const RUNS = 5;

/** Starts convert_process.ts, which stays warm from one conversion to the next. */
function startConverter(name: string): { timerOf(path: string): Timer; stop(): void } {
  const script = fileURLToPath(new URL("convert_process.ts", import.meta.url));
  const child = spawn(Deno.execPath(), ["run", "-A", script, name], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    timerOf: (path) => async () => {
      child.stdin.write(`${path}\n`);
      const { done, value } = await lines.next();
      if (done) throw new Error(`The conversion on ${name} failed`);
      return Number(value);
    },
    stop: () => void child.stdin.end(),
  };
}

/** The table of WAV to MP4 conversions. ffmpeg must find each corpus in each output. */
export async function compareConversions(corpora: Corpus[]): Promise<string> {
  const names = ["ours", "rival"], converters = names.map(startConverter), rows = [];
  for (const { name, path } of corpora) {
    const [ours, rival] = await medians(converters.map(({ timerOf }) => timerOf(path)), RUNS);
    const outputs = names.map((name) => `${path}.${name}.mp4`);
    if (new Set(ffmpegHashes([path, ...outputs])).size > 1) {
      throw new Error(`A conversion of ${name} does not give the corpus`);
    }
    const [ourBytes, rivalBytes] = outputs.map((output) => Deno.statSync(output).size);
    const size = change(ourBytes, rivalBytes);
    rows.push([name, milliseconds(ours), milliseconds(rival), times(rival / ours), size]);
  }
  for (const { stop } of converters) stop();
  return table(["Corpus", "Ours", "@mediabunny/flac-encoder", "Speed", "Size"], rows);
}

/** Enough copies of the cd corpus to make over 100 MB of FLAC. */
const COPIES = 10;
const SEEKS = 25;

/** The table of what opening a file over HTTP and reading one second of it costs, at worst. */
export async function measureOggSeeks({ pcm: once, format, path }: Corpus): Promise<string> {
  const pcm = concat(Array(COPIES).fill(once)), long = `${path}.long.wav`;
  const wav = concat([wavHeader(format, pcm.length), pcm]);
  Deno.writeFileSync(long, wav);
  const makers = {
    flacstream: () => encode(wav, { output: "ogg" }),
    flac: () => run("flac", ["-sc", "--ogg", long]),
    ffmpeg: () => run("ffmpeg", ["-i", long, "-c:a", "flac", "-f", "ogg", "-"]),
  };
  const stride = format.channels * format.bitsPerSample / 8, rows = [];
  for (const [name, make] of Object.entries(makers)) {
    await using server = rangeServer(make());
    const { state } = server;
    let bytes = 0, requests = 0;
    for (let seek = 0; seek < SEEKS; seek++) {
      state.sent = state.requests = 0;
      const start = Math.floor((seek + 0.5) / SEEKS * pcm.length / stride);
      const end = start + format.sampleRate;
      const audio = await collect((await openFlac(server.url)).read({ start, end, output: "raw" }));
      if (md5(audio) !== md5(pcm.subarray(start * stride, end * stride))) {
        throw new Error(`A seek to ${start} in ${name}'s Ogg does not give the corpus`);
      }
      bytes = Math.max(bytes, state.sent);
      requests = Math.max(requests, state.requests);
    }
    const sizes = [(state.bytes.length / 1e6).toFixed(0), (bytes / 1e6).toFixed(2)];
    rows.push([name, ...sizes.map((size) => `${size} MB`), String(requests)]);
  }
  return table(["Written by", "File", "Read", "Requests"], rows);
}

if (import.meta.main) {
  using folder = tempDir();
  const corpora = (["cd", "hires"] as const).map((name) => loadCorpus(name, folder.path));
  const sections = {
    conversions: await compareConversions(corpora),
    "ogg seeks": await measureOggSeeks(corpora[0]),
  };
  if (Deno.args.includes("--report")) writeSections(sections);
  console.log(Object.values(sections).join("\n\n"));
}
