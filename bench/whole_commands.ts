/** Our command beside `flac`, as processes on a long file: start-up and threads included. */
import { ROOT, run } from "../tests/support/tools.ts";
import { type Corpus, wavHeader } from "./corpora.ts";
import { FLAC } from "./native_flac.ts";
import { medians, processTimer } from "./timing.ts";

export const LONG_BYTES = 300_000_000;

/** Seconds for each way to run one level. */
export interface CommandTimes {
  level: number;
  ours: number;
  oursOneThread: number;
  oursTwoThreads: number;
  flacTwoThreads: number;
}

/** Saves the corpus, over and over, as a WAV of about `bytes`. Gives the path. */
export function repeatCorpus(corpus: Corpus, bytes: number): string {
  const path = `${corpus.path}.${bytes}.wav`;
  Deno.writeFileSync(path, wavHeader(corpus.format, bytes));
  for (let left = bytes; left > 0; left -= corpus.pcm.length) {
    Deno.writeFileSync(path, corpus.pcm.subarray(0, left), { append: true });
  }
  return path;
}

export async function compareCommands(corpus: Corpus, runs: number): Promise<CommandTimes[]> {
  const path = repeatCorpus(corpus, LONG_BYTES), results = [];
  for (const level of [5, 8]) {
    const command = ["run", "-A", `${ROOT}/src/cli/flac.ts`, `-s${level}`, path];
    run(Deno.execPath(), [...command, "-fo", `${path}.flac`]);
    run(FLAC, ["-st", `${path}.flac`]);
    const timers = [[], ["-j1"], ["-j2"]].map((flags) =>
      processTimer(Deno.execPath(), [...command, "-c", ...flags])
    );
    timers.push(processTimer(FLAC, [`-s${level}c`, "-j2", path]));
    const [ours, oursOneThread, oursTwoThreads, flacTwoThreads] = await medians(timers, runs);
    results.push({ level, ours, oursOneThread, oursTwoThreads, flacTwoThreads });
  }
  return results;
}
