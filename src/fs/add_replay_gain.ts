import { arrayOf, checkOptions, isBoolean } from "../format/arguments.ts";
import { READ_METADATA_CHECKS, type ReadMetadataOptions } from "../metadata/read_metadata.ts";
import { tagsOfTrack } from "../replaygain/replay_gain_tags.ts";
import {
  REPLAY_GAIN_CHECKS,
  type ReplayGain,
  type ReplayGainOptions,
} from "../replaygain/version.ts";
import { versionOf } from "../replaygain/version_of.ts";
import { editFileMetadata } from "./edit_file_metadata.ts";
import { measureTrack } from "./measure_track.ts";
import { isPath, pathOf } from "./paths.ts";
import type { SaveOptions } from "./replace_metadata.ts";

/**
 * Measures FLAC files as one album, and sets the ReplayGain tags of each. No file is changed
 * until all have been measured. In version 2, a track that is silent or shorter than 400 ms gets no
 * tags, but a warning.
 *
 * @example
 * ```ts
 * import { addReplayGain } from "@flacstream/flacstream/fs";
 *
 * async function level(paths: string[]) {
 *   const { album } = await addReplayGain(paths, { version: 2 });
 *   console.log(`${album.gain} dB`);
 * }
 * ```
 */
export async function addReplayGain(
  paths: readonly (string | URL)[],
  options: ReplayGainOptions & ReadMetadataOptions & Omit<SaveOptions, "outputPath"> = {},
): Promise<{ album: ReplayGain; tracks: ReplayGain[] }> {
  arrayOf(isPath)(paths, "paths");
  checkOptions(options, {
    ...READ_METADATA_CHECKS,
    ...REPLAY_GAIN_CHECKS,
    preserveModtime: isBoolean,
  });
  const { version, onWarning, ...saving } = options, { gainOf, sumOf } = versionOf(options);
  const tallies = [];
  for (const path of paths) tallies.push(await measureTrack(pathOf(path), options));
  const tracks = tallies.map(gainOf), album = gainOf(sumOf(tallies));
  const tags = tracks.map((track, index) =>
    tagsOfTrack(
      { version, track, album },
      (warning) =>
        onWarning?.({ ...warning, message: `${pathOf(paths[index])}: ${warning.message}` }),
    )
  );
  // Whatever else there is to warn of was heard while the files were measured.
  for (const [index, path] of paths.entries()) {
    await editFileMetadata(path, { ...saving, tags: tags[index] });
  }
  return { album, tracks };
}
