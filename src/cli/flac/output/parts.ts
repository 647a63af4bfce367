/**
 * Saves the parts of a split. They are written in a hidden folder and get their names at the end,
 * when it is known how many digits those need, and that nothing has failed.
 */
import { rmSync } from "node:fs";
import fs, { type FileHandle } from "node:fs/promises";
import { dirname, join } from "node:path";
import { syncFolder } from "../../../fs/with_output_file.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import { encodeUtf8 } from "../../../metadata/utf8.ts";
import type { PartEnd, SplitEvent } from "../../../split/splitter.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import type { Outcome } from "../display/display.ts";
import type { Job } from "../job.ts";
import { checkReplacement, copyTimes, outputStem, unlessUnsupported } from "./save.ts";

/** What tells a part from the others in its name. */
interface Label {
  number: number;
  title?: string;
}

interface Parts {
  events: AsyncIterable<SplitEvent>;
  extension: string;
  /** Throws if the parts, now that all are made, are not to be kept. */
  conclude(): void;
}

/** Leaves most of the 255 bytes that a name may have to the input's own. */
const TITLE_BYTES = 100;

export async function saveParts(
  job: Job,
  { events, extension, conclude }: Parts,
): Promise<Outcome> {
  const stem = outputStem(job), isCued = job.settings.splitCue !== undefined;
  const namesOf = (labels: Label[]): string[] => {
    const digits = Math.max(isCued ? 2 : 3, String(labels.at(-1)!.number).length);
    return labels.map(({ number, title }) =>
      `${stem}-${String(number).padStart(digits, "0")}${title ? `-${title}` : ""}.${extension}`
    );
  };
  // The usual first name, so that a second run ends before the work rather than after it.
  await checkFree(job, namesOf([{ number: 1 }])[0]);

  const folder = dirname(`${stem}-`), { signal } = job.session.console;
  let hidden = "";
  // Only for the first part, so that a bad cue sheet or limit leaves no empty folder.
  const openFolder = async (): Promise<string> => {
    if (!hidden) await fs.mkdir(folder, { recursive: true });
    return hidden ||= await fs.mkdtemp(join(folder, ".flacstream-"));
  };
  const discard = (): void => void (hidden && rmSync(hidden, { recursive: true, force: true }));
  signal.addEventListener("abort", discard);
  try {
    const { labels, bytes } = await writeParts(job, { events, openFolder }).catch(blaming(folder));
    conclude();
    const names = namesOf(labels);
    for (const name of names) await checkFree(job, name);
    await publish(hidden, names);
    await syncFolder(folder, files);

    const next = namesOf([...labels, { number: labels.length + 1 }]).at(-1)!;
    if (!isCued && await fs.stat(next).catch(() => undefined)) {
      job.session.display.warning({ message: `${next} is left from an earlier split` });
    }
    const path = names.length > 1
      ? `${names.length} files, ${names[0]} to ${names.at(-1)}`
      : names[0];
    return { path, bytes };
  } finally {
    signal.removeEventListener("abort", discard);
    discard();
  }
}

/** The user has never heard of the hidden folder, and a failed write names no file at all. */
function blaming(folder: string): (error: { code?: string; path?: string }) => never {
  return (error) => {
    const isOurs = /^E[A-Z]+$/.test(error.code ?? "") &&
      error.path?.includes(".flacstream-") !== false;
    throw isOurs ? Object.assign(error, { path: folder }) : error;
  };
}

async function checkFree(job: Job, path: string): Promise<void> {
  const old = await fs.stat(path).catch(() => undefined);
  if (old && !old.isFile()) throw new CommandError(`${path} is in the way, and is not a file`);
  if (old) await checkReplacement(job, { path, old });
}

async function writeParts(
  job: Job,
  { events, openFolder }: Pick<Parts, "events"> & { openFolder(): Promise<string> },
): Promise<{ labels: Label[]; bytes: number }> {
  const { origin } = job.input, labels: Label[] = [];
  const model = job.settings.preserveModtime && origin.path ? origin.stats : undefined;
  let file: FileHandle | undefined, bytes = 0;
  try {
    for await (const event of events) {
      file ??= await fs.open(join(await openFolder(), String(labels.length)), "wx");
      if (event instanceof Uint8Array) {
        await file.writeFile(event);
        continue;
      }
      for (let at = 0; at < event.header.length;) {
        at += (await file.write(event.header, at, event.header.length - at, at)).bytesWritten;
      }
      if (model) await unlessUnsupported(file.chmod(model.mode & 0o777));
      if (model) await copyTimes(model, file);
      await file.sync();
      await file.close();
      file = undefined;
      bytes += event.outputBytes;
      labels.push(labelOf(event, labels.length));
    }
  } finally {
    await file?.close().catch(() => {});
  }
  return { labels, bytes };
}

function labelOf({ track, metadata }: PartEnd, index: number): Label {
  if (track === undefined) return { number: index + 1 };
  // Nothing that any system takes for part of a path, and nothing that a terminal acts on.
  const safe = (getTags(metadata).TITLE?.[0] ?? "").replace(
    /[\p{Cc}\p{Cf}\p{Cs}/\\:*?"<>|]/gu,
    "_",
  );
  const letters = [...safe.replace(/\.{2,}/g, "_")].slice(0, TITLE_BYTES);
  while (encodeUtf8(letters.join("")).length > TITLE_BYTES) letters.pop();
  return { number: track, title: letters.join("").replace(/^[\s.]+|[\s.]+$/g, "") };
}

/** Gives each part its name or, if one cannot have it, none. */
async function publish(hidden: string, names: string[]): Promise<void> {
  for (const [index, path] of names.entries()) {
    try {
      await fs.rename(join(hidden, String(index)), path);
    } catch (error) {
      for (const done of names.slice(0, index)) await fs.rm(done, { force: true });
      throw Object.assign(error as Error, { path });
    }
  }
}
