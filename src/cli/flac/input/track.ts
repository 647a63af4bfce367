/** An input that is a media file. Its audio track is read in its place. */
import fs, { type FileHandle } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Track } from "../../../formats/media.ts";
import { trackOpener } from "../../../mediabunny/open_track.ts";
import { floatDepth } from "../../../reader/audio_reader.ts";
import { concat } from "../../../streams/bytes.ts";
import { seekableSource } from "../../../streams/seekable_source.ts";
import { CommandError } from "../../shared/flags.ts";
import { takesAnyAudio } from "../flags/settings.ts";
import type { Job } from "../job.ts";
import type { Input, Origin } from "./input.ts";
import { lazyCodecs, loadMediabunny } from "./packages.ts";
import { encodingWarnings } from "./warnings.ts";

/** Packets are a few kilobytes, and each chunk costs a turn of every stream that it passes. */
const CHUNK_BYTES = 1 << 18;

/** The track of a job's input, to be read in its place. Closing it closes the container too. */
export async function openTrackOrigin(job: Job): Promise<Origin> {
  const open = trackOpener({ media: loadMediabunny, codecs: lazyCodecs(job) });
  const { settings, input: { origin } } = job;
  const file = origin.path ? await fs.open(origin.path, "r") : await spool(job.input);
  let track: Track | undefined;
  const close = async (): Promise<void> => {
    await track?.chunks.return(undefined);
    await Promise.all([file.close().catch(() => {}), origin.close()]);
  };
  try {
    track = await open(await seekableSource(file), {
      // A recording that Ctrl-C has stopped may end anywhere.
      recover: Boolean(settings.recover || origin.stopped?.aborted),
      onWarning: encodingWarnings(job),
      signal: job.session.console.signal,
    });
    const { number, audioTracks, holdsMore, size, format, known } = track;
    if (audioTracks > 1) job.note(`Only audio track ${number} of ${audioTracks} is read`);
    if (known?.isLossy) job.lose("it is lossy");
    if (holdsMore) job.lose("it holds more than that audio");
    if (format && settings.analyze) {
      throw new CommandError("Its track is not one whole FLAC stream, so it cannot be analyzed");
    }
    const floatToBits = floatDepth({ floatToBits: settings.floatToBits, to: settings.to, known });
    if (format?.encoding === "float" && !takesAnyAudio(settings)) {
      if (!floatToBits) {
        throw new CommandError(
          "Its track holds floats: decode it with --to-bps, or encode it with --float-to-bits",
        );
      }
      job.lose("its float samples are rounded");
    }
    const samples = format ? { format, known, floatToBits } : {};
    return { ...origin, read: joining(track), close, size, track: samples };
  } catch (error) {
    await close();
    throw error;
  }
}

/** An index may come last, so a pipe or download is kept in a file. That has no name to clean up. */
async function spool(input: Input): Promise<FileHandle> {
  const path = join(tmpdir(), `flacstream-${crypto.randomUUID()}`);
  const file = await fs.open(path, "wx+", 0o600);
  try {
    await fs.unlink(path);
    for (let chunk; (chunk = await input.read());) {
      const failure = await file.writeFile(chunk).catch((error: Error) => error);
      if (!failure) continue;
      Object.assign(failure, { path: tmpdir() });
      if (!input.origin.stop) throw failure;
      input.origin.stop(failure);
      break;
    }
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}

function joining({ chunks }: Track): Origin["read"] {
  return async () => {
    const parts = [];
    for (let length = 0; length < CHUNK_BYTES;) {
      const { done, value } = await chunks.next();
      if (done) break;
      parts.push(value);
      length += value.length;
    }
    return parts.length > 0 ? concat(parts) : undefined;
  };
}
