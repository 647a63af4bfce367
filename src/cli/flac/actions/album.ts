/** `--replay-gain`: files are measured as they are encoded, and tagged once the last is known. */
import type { FlacWarning } from "../../../format/warning.ts";
import { fs } from "../../../fs/builtins.ts";
import { editFileMetadata } from "../../../fs/edit_file_metadata.ts";
import { measureTrack } from "../../../fs/measure_track.ts";
import { readFileMetadata } from "../../../fs/read_file_metadata.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { replayGainTags, tagsOfTrack } from "../../../replaygain/replay_gain_tags.ts";
import type { TrackMeter } from "../../../replaygain/version.ts";
import { versionOf } from "../../../replaygain/version_of.ts";
import type { Outcome } from "../display/display.ts";
import type { Settings } from "../flags/settings.ts";
import { type Command, warnOf } from "../job.ts";

/** What became of an input that was encoded. */
export interface Track extends Outcome {
  /** Its tally. */
  loudness?: unknown;
}

/** A file that has been measured. */
export interface Measured {
  path: string;
  /** What messages call it, if not by its path. */
  name?: string;
  loudness: unknown;
}

export function meterFor({ replayGainVersion: version }: Settings): TrackMeter {
  return versionOf({ version }).createMeter();
}

/**
 * Tells whether all went well. An album that is not whole gets only its tracks' tags. Outputs that an
 * earlier run wrote belong to the album too, and are measured unless that run has tagged them all.
 */
export async function tagAlbum(command: Command, outcomes: readonly Track[]): Promise<boolean> {
  const { settings: { replayGainVersion: version }, console: { signal }, display } = command;
  const tracks = outcomes.filter(({ outputs }) => outputs?.length);
  const isOld = tracks.every(({ loudness }) => loudness === undefined);
  if (isOld && await areTagged(tracks.map(({ outputs }) => outputs![0]), version)) return true;

  let succeeded = true;
  const onError = (error: unknown, path: string): void => {
    signal.throwIfAborted();
    display.error(error, path);
    succeeded = false;
  };
  const measured: Measured[] = [];
  for (const { outputs: [path] = [], loudness: known } of tracks) {
    const loudness = known ??
      await measureTrack(path, { version, signal }).catch((error) => onError(error, path));
    if (loudness) measured.push({ path, loudness });
  }
  const isWhole = succeeded && outcomes.every(({ failure }) => !failure);
  await tagTracks(command, measured, { isWhole, onError });
  return succeeded;
}

/** Whether the files have the tags of one album, in that version of ReplayGain. */
async function areTagged(
  paths: string[],
  version: Settings["replayGainVersion"],
): Promise<boolean> {
  const wanted = replayGainTags({ version }) as Record<string, string>, albums = new Set<string>();
  for (const path of paths) {
    const tags = getTags(await readFileMetadata(path).then((file) => file.metadata, () => []));
    const isTagged = tags.REPLAYGAIN_TRACK_GAIN && tags.REPLAYGAIN_ALBUM_GAIN &&
      `${tags.REPLAYGAIN_REFERENCE_LOUDNESS}` === wanted.REPLAYGAIN_REFERENCE_LOUDNESS;
    if (!isTagged) return false;
    albums.add(`${tags.REPLAYGAIN_ALBUM_GAIN} ${tags.REPLAYGAIN_ALBUM_PEAK}`);
  }
  return albums.size <= 1;
}

/** Tags files as one album, if that `isWhole`. Without `onError`, the first failure is thrown. */
export async function tagTracks(
  command: Command,
  tracks: readonly Measured[],
  { isWhole, onError }: { isWhole: boolean; onError?(error: unknown, path: string): void },
): Promise<void> {
  const { replayGainVersion: version, preserveModtime } = command.settings;
  const { gainOf, sumOf } = versionOf({ version }), { signal } = command.console;
  const album = isWhole ? gainOf(sumOf(tracks.map(({ loudness }) => loudness))) : undefined;
  for (const { path, name = path, loudness } of tracks) {
    const onWarning = (warning: FlacWarning): void => warnOf(command, warning, name);
    try {
      const tags = tagsOfTrack({ version, track: gainOf(loudness), album }, onWarning);
      await whileWritable(path, () => editFileMetadata(path, { preserveModtime, signal, tags }));
    } catch (error) {
      if (!onError) throw error;
      onError(error, name);
    }
  }
}

const OWNER_WRITES = 0o200;

/** The output of a read-only input is read-only too. */
async function whileWritable(path: string, edit: () => Promise<void>): Promise<void> {
  const mode = (await fs.stat(path)).mode & 0o7777;
  if (mode & OWNER_WRITES) return await edit();
  await fs.chmod(path, mode | OWNER_WRITES);
  await edit().finally(() => fs.chmod(path, mode));
}
