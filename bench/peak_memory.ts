/** The peak memory of a process that streams a file through the codec. */
import { ROOT, run } from "../tests/support/tools.ts";
import type { Corpus } from "./corpora.ts";
import { FLAC } from "./native_flac.ts";
import { repeatCorpus } from "./whole_commands.ts";

/** Peak resident bytes, for 100 MB and for 1 GB of audio. */
export interface Peaks {
  encode: number[];
  decode: number[];
}

/** The median of five processes, since the collector's timing moves each by several percent. */
function peakOf(path: string): number {
  const args = ["run", "-A", `${ROOT}/bench/stream_file.ts`, path];
  const peaks = Array.from(
    { length: 5 },
    () => Number(new TextDecoder().decode(run(Deno.execPath(), args))),
  );
  return peaks.sort((a, b) => a - b)[2];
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
