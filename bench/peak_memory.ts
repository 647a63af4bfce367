/** The peak memory of a process that streams a file through the codec. It runs itself for each figure. */
import { fileURLToPath } from "node:url";
import { FlacDecoderStream, FlacEncoderStream } from "../mod.ts";
import { run } from "../tests/support/tools.ts";
import type { Corpus } from "./corpora.ts";
import { FLAC } from "./native_flac.ts";
import { repeatCorpus } from "./whole_commands.ts";

/** Peak resident bytes, for 100 MB and for 1 GB of audio. */
export interface Peaks {
  encode: number[];
  decode: number[];
}

function peakOf(path: string): number {
  const args = ["run", "-A", fileURLToPath(import.meta.url), path];
  return Number(new TextDecoder().decode(run(Deno.execPath(), args)));
}

export function measurePeaks(corpus: Corpus): Peaks {
  const peaks: Peaks = { encode: [], decode: [] };
  for (const bytes of [1e8, 1e9]) {
    const path = repeatCorpus(corpus, bytes);
    run(FLAC, ["-sf5", path, "-o", `${path}.flac`]);
    peaks.encode.push(peakOf(path));
    peaks.decode.push(peakOf(`${path}.flac`));
    Deno.removeSync(path);
    Deno.removeSync(`${path}.flac`);
  }
  return peaks;
}

if (import.meta.main) {
  const [path] = Deno.args;
  const codec = path.endsWith(".flac") ? new FlacDecoderStream() : new FlacEncoderStream();
  await (await Deno.open(path)).readable.pipeThrough(codec).pipeTo(new WritableStream());
  const [, kibibytes] = /VmHWM:\s+(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))!;
  console.log(String(1024 * Number(kibibytes)));
}
