/** An input that is MP4 or Matroska. Its lossless track is read in its place. */
import fs, { type FileHandle } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type * as Mediabunny from "mediabunny";
import type { Track } from "../../../formats/media.ts";
import { trackOpener } from "../../../mediabunny/open_track.ts";
import { concat } from "../../../streams/bytes.ts";
import { seekableSource } from "../../../streams/seekable_source.ts";
import { CommandError } from "../../shared/flags.ts";
import { modeOf } from "../flags/settings.ts";
import type { Job } from "../job.ts";
import type { Input, Origin } from "./input.ts";
import { encodingWarnings } from "./warnings.ts";

/** Packets are a few kilobytes, and each chunk costs a turn of every stream that it passes. */
const CHUNK_BYTES = 1 << 18;

/** The track of a job's input, to be read in its place. Closing it closes the container too. */
export async function openTrackOrigin(job: Job, kind: string): Promise<Origin> {
  const open = trackOpener({ media: () => loadMediabunny(kind) }), { origin } = job.input;
  const file = origin.path ? await fs.open(origin.path, "r") : await spool(job.input);
  const close = async (): Promise<void> => {
    await Promise.all([file.close().catch(() => {}), origin.close()]);
  };
  try {
    const track = await open(await seekableSource(file), {
      // A recording that Ctrl-C has stopped may end anywhere.
      recover: Boolean(job.settings.recover || origin.stopped?.aborted),
      onWarning: encodingWarnings(job),
      signal: job.session.console.signal,
    });
    const { number, audioTracks, holdsMore, size, format, known } = track;
    if (audioTracks > 1) job.note(`Only audio track ${number} of ${audioTracks} is read`);
    if (holdsMore) job.lose("it holds more than that audio");
    if (format && job.settings.analyze) {
      throw new CommandError("Its track is not one whole FLAC stream, so it cannot be analyzed");
    }
    if (format?.encoding === "float" && modeOf(job.settings) !== "encode") {
      throw new CommandError(
        "Its track holds floats: encode it, with --float-to-bits to round them",
      );
    }
    return { ...origin, read: joining(track), close, size, track: format ? { format, known } : {} };
  } catch (error) {
    await close();
    throw error;
  }
}

async function loadMediabunny(kind: string): Promise<typeof Mediabunny> {
  // Not a literal, since Deno would fetch the package before the command's first run.
  const name = "mediabunny";
  try {
    return await import(name);
  } catch (cause) {
    const line = "Deno" in globalThis
      ? "deno add npm:mediabunny"
      : "npm install mediabunny (with -g, if flacstream was installed so)";
    throw new CommandError(`This is ${kind}, which needs the mediabunny package: run ${line}`, {
      cause,
    });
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
