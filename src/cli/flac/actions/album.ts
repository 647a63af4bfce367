/** `--replay-gain`: files are measured as they are encoded, and tagged once the last is known. */
import type { FlacWarning } from "../../../format/warning.ts";
import { fs } from "../../../fs/builtins.ts";
import { editFileMetadata } from "../../../fs/edit_file_metadata.ts";
import { tagsOfTrack } from "../../../replaygain/replay_gain_tags.ts";
import type { TrackMeter } from "../../../replaygain/version.ts";
import { versionOf } from "../../../replaygain/version_of.ts";
import { CommandError } from "../../shared/flags.ts";
import type { Outcome } from "../display/display.ts";
import type { Settings } from "../flags/settings.ts";
import type { Session } from "../job.ts";

/** What became of an input that was encoded. */
export interface Track extends Outcome {
  /** Its tally. */
  loudness?: unknown;
}

export function meterFor({ replayGainVersion: version }: Settings): TrackMeter {
  return versionOf({ version }).createMeter();
}

/** Tells whether all went well. An album that is not whole gets only its tracks' tags. */
export async function tagAlbum(
  { settings, console, display }: Session,
  outcomes: readonly (Track | undefined)[],
): Promise<boolean> {
  const version = settings.replayGainVersion, { gainOf, sumOf } = versionOf({ version });
  const options = { preserveModtime: settings.preserveModtime, signal: console.signal };
  const saved = outcomes.filter((outcome) => outcome?.loudness !== undefined) as Track[];
  const isWhole = saved.length === outcomes.length;
  const album = isWhole ? gainOf(sumOf(saved.map(({ loudness }) => loudness))) : undefined;
  let succeeded = true;
  for (const { path, loudness } of saved) {
    const onWarning = (warning: FlacWarning): void => {
      if (!settings.warningsAreErrors) return display.warning(warning, path);
      throw new CommandError(`A warning, taken as an error: ${warning.message}`);
    };
    try {
      const tags = tagsOfTrack({ version, track: gainOf(loudness), album }, onWarning);
      await whileWritable(path!, () => editFileMetadata(path!, { ...options, tags }));
    } catch (error) {
      console.signal.throwIfAborted();
      display.error(error, path);
      succeeded = false;
    }
  }
  return succeeded;
}

const OWNER_WRITES = 0o200;

/** The output of a read-only input is read-only too. */
async function whileWritable(path: string, edit: () => Promise<void>): Promise<void> {
  const mode = (await fs.stat(path)).mode & 0o7777;
  if (mode & OWNER_WRITES) return await edit();
  await fs.chmod(path, mode | OWNER_WRITES);
  await edit().finally(() => fs.chmod(path, mode));
}
