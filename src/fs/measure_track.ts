import type { FlacInputOptions } from "../output/decode_options.ts";
import { DecoderCore } from "../output/decoder_core.ts";
import type { Renderer } from "../output/renderer.ts";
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
  const renderer: Renderer<never> = { render: ({ pcm, format }) => (meter.add(pcm, format), []) };
  const options = { limits, onWarning, room: sameRoom() };
  const core = new DecoderCore(renderer, options);
  const file = await fs.open(path, "r");
  try {
    const read = readingAhead(file, path);
    while (!core.done) {
      const chunk = await read();
      signal?.throwIfAborted();
      Array.from(chunk ? core.push(chunk) : core.finish());
    }
    return meter.tally;
  } finally {
    await file.close().catch(() => {});
  }
}
