import fs from "node:fs/promises";
import type { AudioFormat } from "../../format/audio_format.ts";
import { editFileMetadata } from "../../fs/edit_file_metadata.ts";
import { toPlanar } from "../../kernel/pcm.ts";
import { type ReplayGain, ReplayGainAnalyzer } from "../../replaygain/replay_gain_analyzer.ts";
import { replayGainTags } from "../../replaygain/replay_gain_tags.ts";
import type { Session } from "./job.ts";

const OWNER_WRITES = 0o200;

/** Measures files as they are encoded, and tags them once the last is known. */
export class Album {
  readonly #analyzer = new ReplayGainAnalyzer();
  readonly #tracks = new Map<string, ReplayGain>();

  /** Forgets what a file that failed has left behind. */
  startTrack(): void {
    this.#analyzer.endTrack();
  }

  readonly hear = (pcm: Uint8Array, format: AudioFormat): void => {
    this.#analyzer.add({ format, samples: toPlanar(pcm, format) });
  };

  endTrack(path: string): void {
    this.#tracks.set(path, this.#analyzer.endTrack());
  }

  /** Tells whether all went well. An album that is not whole gets only its tracks' tags. */
  async tag({ settings, console, display }: Session, isWhole: boolean): Promise<boolean> {
    const options = { preserveModtime: settings.preserveModtime, signal: console.signal };
    const album = isWhole ? this.#analyzer.album : undefined;
    let succeeded = true;
    for (const [path, track] of this.#tracks) {
      const tags = replayGainTags({ track, album });
      await whileWritable(path, () => editFileMetadata(path, { ...options, tags })).catch(
        (error) => {
          console.signal.throwIfAborted();
          display.error(error, path);
          succeeded = false;
        },
      );
    }
    return succeeded;
  }
}

/** The output of a read-only input is read-only too. */
async function whileWritable(path: string, edit: () => Promise<void>): Promise<void> {
  const mode = (await fs.stat(path)).mode & 0o7777;
  if (mode & OWNER_WRITES) return await edit();
  await fs.chmod(path, mode | OWNER_WRITES);
  await edit().finally(() => fs.chmod(path, mode));
}
