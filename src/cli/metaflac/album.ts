/** `--add-replay-gain` and `--scan-replay-gain`, which take all the files as one album. */
import { type AudioFormat, describeFormat, sameFormat } from "../../format/audio_format.ts";
import { fs } from "../../fs/builtins.ts";
import { editFileMetadata } from "../../fs/edit_file_metadata.ts";
import { measureTrack } from "../../fs/measure_track.ts";
import { readFileMetadata } from "../../fs/read_file_metadata.ts";
import { encodeUtf8 } from "../../metadata/utf8.ts";
import { formatFloat } from "../../replaygain/format_float.ts";
import { tagsOfTrack } from "../../replaygain/replay_gain_tags.ts";
import type { ReplayGainOptions } from "../../replaygain/version.ts";
import { singlePrecisionGain } from "../../replaygain/version_1.ts";
import { versionOf } from "../../replaygain/version_of.ts";
import { CommandError } from "../shared/flags.ts";
import { Reporter } from "../shared/reporter.ts";
import { shareOut, type Turn, WORTH_SHARING } from "../shared/share_out.ts";
import type { Terminal } from "../shared/terminal.ts";
import { defaultThreads } from "../shared/threads.ts";
import type { JobContext } from "./job.ts";
import { saveOptions } from "./process_files.ts";
import { METAFLAC_TABLE } from "./table.ts";

/** Does `step` to every file, reports those that fail, and tells whether none did. */
export type ForEachFile = (
  step: (file: JobContext, index: number) => Promise<void>,
) => Promise<boolean>;

/** Tells whether it succeeded. No file is changed until all have been measured. */
export async function processAlbum(
  paths: readonly string[],
  { forEachFile, terminal, version }: ReplayGainOptions & {
    forEachFile: ForEachFile;
    terminal: Terminal;
  },
): Promise<boolean> {
  const { check, gainOf, sumOf } = versionOf({ version });
  let first: AudioFormat | undefined;
  let bytes = 0;
  const isAlbum = await forEachFile(async ({ path }) => {
    const { streamInfo } = await readFileMetadata(path);
    bytes += (await fs.stat(path)).size;
    check(streamInfo);
    if (version === 2 || sameFormat(first ??= streamInfo, streamInfo)) return;
    throw new CommandError(
      `An album must be of one format, but this file is ${describeFormat(streamInfo)}, ` +
        `and the first is ${describeFormat(first)}: ` +
        "ReplayGain 2.0 takes such an album, with --replay-gain-version=2",
    );
  });
  if (!isAlbum) return false;

  const tallies = await shareOut(paths, {
    work: measureOnThread,
    shared: { version },
    threads: bytes >= WORTH_SHARING ? defaultThreads() : 1,
    entry: terminal.entry,
    signal: terminal.signal,
    onText: terminal.writeError,
  });
  if (!tallies.every((tally) => tally !== undefined)) return false;

  const album = gainOf(sumOf(tallies));
  return await forEachFile(async (file, index) => {
    const { path, settings } = file, results = { version, album, track: gainOf(tallies[index]) };
    if (settings.scanReplayGain) {
      const figures = [results.album, results.track]
        .flatMap(({ gain, peak }) => [version === 2 ? gain : singlePrecisionGain(gain), peak])
        .map((figure) => figure === Infinity ? "inf" : formatFloat(figure, 6));
      await terminal.write(encodeUtf8(`${path}: ${figures.join(" ")}\n`));
    }
    if (!settings.addReplayGain) return;
    // If other operations have made the output, it is the one to go on from.
    const source = settings.operations.some(({ edits }) => edits) && settings.output || path;
    await editFileMetadata(source, {
      ...saveOptions(file),
      tags: tagsOfTrack(results, file.onWarning),
    });
  });
}

/** Gives the tally, or undefined for a file that fails, after telling the user why. */
export async function measureOnThread(
  path: string,
  { shared, signal, writeError }: Turn<ReplayGainOptions>,
): Promise<unknown> {
  try {
    return await measureTrack(path, { ...shared, signal });
  } catch (error) {
    signal.throwIfAborted();
    new Reporter(METAFLAC_TABLE, { writeError }).error(error, path);
  }
}
