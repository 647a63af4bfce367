import type { FlacInputOptions } from "../decode/flac_info.ts";
import { AudioReader, type ReadAudio } from "../reader/audio_reader.ts";
import type { ReplayGainOptions } from "../replaygain/version.ts";
import { versionOf } from "../replaygain/version_of.ts";
import { sameRoom } from "../streams/reuse.ts";
import { fs } from "./builtins.ts";
import { readingAhead } from "./read_ahead.ts";

/** Gives the tally of all the audio of a file, for that version of ReplayGain. */
export async function measureTrack(
  path: string,
  { limits, onWarning, signal, version }: FlacInputOptions & ReplayGainOptions & {
    signal?: AbortSignal;
  },
): Promise<unknown> {
  const meter = versionOf({ version }).createMeter();
  const reader = new AudioReader({ limits, onWarning, room: sameRoom(), asItComes: true });
  const file = await fs.open(path, "r");
  try {
    const read = readingAhead(file, { name: path });
    let audio!: ReadAudio;
    while (!reader.done) {
      const chunk = await read();
      signal?.throwIfAborted();
      for (const event of chunk ? reader.push(chunk) : reader.finish()) {
        if (!("pcm" in event)) {
          audio = event;
          continue;
        }
        // The speakers that were described are those of the channels that the audio starts with.
        const speakers = event.format.channels === audio.format.channels && audio;
        meter.add({ ...speakers, format: event.format, samples: event.pcm });
      }
    }
    return meter.tally;
  } finally {
    await file.close().catch(() => {});
  }
}
