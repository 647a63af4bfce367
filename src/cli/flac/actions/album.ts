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
import { files, realOf } from "../../shared/own_files.ts";
import type { Outcome } from "../display/display.ts";
import type { Settings } from "../flags/settings.ts";
import { type Session, type Task, warnOf } from "../job.ts";
import { restamp } from "../plan/journal.ts";
import { albumOf } from "../plan/names.ts";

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
 * Tells whether all went well. An album that is not whole gets only its tracks' tags. In a tree, the
 * files that an earlier run wrote belong to it too, and are measured unless all have its tags. `task`
 * is any of the album's.
 */
export async function tagAlbum(
  session: Session,
  { outcomes, task }: { outcomes: readonly Track[]; task: Task },
): Promise<boolean> {
  const { settings, console: { signal }, display } = session, version = settings.replayGainVersion;
  const tallies = new Map(
    outcomes.flatMap(({ outputs = [], loudness }) => outputs.map((path) => [path, loudness])),
  );
  if (tallies.size === 0) return true;
  for (const path of await othersBeside(settings, { task, known: [...tallies.keys()] })) {
    tallies.set(path, undefined);
  }
  const isOld = outcomes.every(({ loudness }) => loudness === undefined);
  if (isOld && await areTagged([...tallies.keys()], version)) return true;

  let succeeded = true;
  const onError = (error: unknown, path: string): void => {
    signal.throwIfAborted();
    display.error(error, path);
    succeeded = false;
  };
  const measured: Measured[] = [];
  for (const [path, known] of tallies) {
    if (!known) display.note("It is measured and tagged with the rest of its album", path);
    const loudness = known ??
      await measureTrack(path, { version, signal }).catch((error) => onError(error, path));
    if (loudness) measured.push({ path, loudness });
  }
  const isWhole = succeeded && outcomes.every(({ failure }) => !failure);
  if (!isWhole && measured.length > 0) {
    display.note(
      "Its album gets no album gain, since another of its files failed",
      measured[0].path,
    );
  }
  await tagTracks(session, measured, { isWhole, onError });
  return succeeded;
}

/** The FLAC files in an album's own folder that are no task's output: their inputs may be deleted. */
async function othersBeside(
  settings: Settings,
  { task, known }: { task: Task; known: string[] },
): Promise<string[]> {
  const { folder, isOwn } = albumOf(settings, task);
  if (!settings.recursive || !isOwn || task.joined) return [];
  const seen = new Set(await Promise.all(known.map(realOf))), others = [];
  for (const name of (await files.list(folder || ".").catch(() => [])).sort()) {
    // A link may lead to a file of another album.
    const stats = /^[^.].*\.flac$/is.test(name) && await files.lstat(folder + name);
    if (stats && stats.isFile() && !seen.has(await realOf(folder + name))) {
      others.push(folder + name);
    }
  }
  return others;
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
  session: Session,
  tracks: readonly Measured[],
  { isWhole, onError }: { isWhole: boolean; onError?(error: unknown, path: string): void },
): Promise<void> {
  const { replayGainVersion: version, preserveModtime } = session.settings;
  const { gainOf, sumOf } = versionOf({ version }), { signal } = session.console;
  const album = isWhole ? gainOf(sumOf(tracks.map(({ loudness }) => loudness))) : undefined;
  for (const { path, name = path, loudness } of tracks) {
    const onWarning = (warning: FlacWarning): void => warnOf(session, warning, name);
    try {
      const tags = tagsOfTrack({ version, track: gainOf(loudness), album }, onWarning);
      await whileWritable(path, () => editFileMetadata(path, { preserveModtime, signal, tags }));
      await restamp(session, path);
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
