import type { FlacInputOptions } from "../decode/decode_options.ts";
import { FlacSampleStream } from "../decode/flac_sample_stream.ts";
import type { ReplayGain, ReplayGainAnalyzer } from "../replaygain/replay_gain_analyzer.ts";
import { fileStream } from "./file_stream.ts";

/** Gives `analyzer` all the audio of a file, as one track. */
export async function measureTrack(
  path: string,
  analyzer: ReplayGainAnalyzer,
  { limits, onWarning, signal }: FlacInputOptions & { signal?: AbortSignal },
): Promise<ReplayGain> {
  await fileStream(path).pipeThrough(new FlacSampleStream({ limits, onWarning }))
    .pipeTo(new WritableStream({ write: (block) => analyzer.add(block) }), { signal });
  return analyzer.endTrack();
}
