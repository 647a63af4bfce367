import type { FlacInputOptions } from "../decode/flac_info.ts";
import { AudioReader } from "../reader/audio_reader.ts";
import { type Tally, TrackMeter } from "../replaygain/tally.ts";
import { sameRoom } from "../streams/reuse.ts";
import { fs } from "./builtins.ts";
import { readingAhead } from "./read_ahead.ts";

/** Measures the loudness of all the audio of a file. */
export async function measureTrack(
  path: string,
  { limits, onWarning, signal }: FlacInputOptions & { signal?: AbortSignal },
): Promise<Tally> {
  const meter = new TrackMeter();
  const reader = new AudioReader({ limits, onWarning, room: sameRoom(), asItComes: true });
  const file = await fs.open(path, "r");
  try {
    const read = readingAhead(file, path);
    while (!reader.done) {
      const chunk = await read();
      signal?.throwIfAborted();
      for (const event of chunk ? reader.push(chunk) : reader.finish()) {
        if ("pcm" in event) meter.add(event.pcm, event.format);
      }
    }
    return meter.tally;
  } finally {
    await file.close().catch(() => {});
  }
}
