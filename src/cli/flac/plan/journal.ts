/**
 * Lets a run over a tree go on where it was interrupted. Mostly the outputs that exist tell where that
 * was. They do not with `-f`, where inputs are deleted, or where one has many outputs. Such a run lists
 * each output in a hidden file, just before the output gets its name, and removes the list at its end.
 */
import { fs, nodePath } from "../../../fs/builtins.ts";
import { shortHash } from "../../../fs/leftovers.ts";
import { splitPath } from "../../../fs/paths.ts";
import { encodeUtf8 } from "../../../metadata/utf8.ts";
import { files, isFolder } from "../../shared/own_files.ts";
import { isSplitting, type Settings, writesFiles } from "../flags/settings.ts";
import type { Job, Journal, Session, Wanted } from "../job.ts";
import { idOf, stampOf } from "../output/proof.ts";
import { prefixOf } from "./names.ts";

export const JOURNAL_NAME = ".flacstream-journal";

/** A file, and what tells whether it is still the one that it was. */
interface Listed {
  path: string;
  stamp: string;
}

/** A line of the journal. One without an input says that an output has been tagged since. */
interface Entry {
  command: string;
  input?: Listed;
  outputs: Listed[];
}

/** The stamp of an input, or of an output in `journal`. */
async function stampAt(path: string, journal?: Journal): Promise<string | undefined> {
  const stats = await files.stat(path).catch(() => undefined);
  return stats && (journal?.isTagging ? `${idOf(stats)} ${stats.size}` : stampOf(stats));
}

/** The journal that a command keeps, if it needs one: at the top of its outputs. */
export async function journalFor(
  settings: Settings,
  operands: readonly string[],
): Promise<Journal | undefined> {
  const { recursive, force, deleteInput, join, toStdout, template } = settings;
  const isNeeded = force || deleteInput || isSplitting(settings);
  if (!recursive || !isNeeded || join || toStdout || !writesFiles(settings)) return undefined;
  const top = await isFolder(operands[0]) ? `${operands[0]}/` : splitPath(operands[0]).folder;
  // How a path is spelled may differ between the runs, and so may flags that change no output.
  const free = { outputPrefix: "", shows: "", threads: 0, json: false, dryRun: false };
  const paths = [".", ...operands].map((path) => nodePath.resolve(path));
  const flags = Object.entries({ ...settings, ...free }).sort(([a], [b]) => a < b ? -1 : 1);
  const request = [paths, flags, ...settings.forcedFormats];
  return {
    path: (prefixOf(settings) ?? (template ? "" : top)) + JOURNAL_NAME,
    command: shortHash(JSON.stringify(request)),
    isTagging: Boolean(settings.addReplayGain),
  };
}

/** Lists the outputs of a job. `at` is where each is now, and `path` where it is about to be. */
export async function record(job: Job, made: { at: string; path: string }[]): Promise<void> {
  const { journal } = job.session;
  if (!journal) return;
  const outputs = await Promise.all(
    made.map(async ({ at, path }) => ({ path, stamp: await stampAt(at, journal) ?? "" })),
  );
  const input = { path: job.argument, stamp: await stampAt(job.argument) ?? "" };
  await append(journal, { input, outputs });
}

/** Lists an output anew, after it has been tagged. It is another file if its padding was too small. */
export async function restamp({ journal }: Session, path: string): Promise<void> {
  if (journal) {
    await append(journal, { outputs: [{ path, stamp: await stampAt(path, journal) ?? "" }] });
  }
}

async function append({ path, command }: Journal, entry: Omit<Entry, "command">): Promise<void> {
  // The line end comes first, so that a line that was cut short spoils no other.
  const line = encodeUtf8(`\n${JSON.stringify({ command, ...entry })}`);
  // Without a journal the outputs are still right, and a second run merely knows less.
  const file = await files.open(path, "a").catch(() => undefined);
  await file?.write(line).catch(() => {}).finally(() => file.close());
}

export function closeJournal({ path }: Journal): void {
  try {
    files.unlinkSync(path);
  } catch {
    // The run had nothing to write in it.
  }
}

const RESUMED = "an interrupted run has done it";

/** `wanted`, with what an interrupted run of the same command has done marked as such. */
export async function resume(
  wanted: Wanted[],
  { journal, settings }: { journal: Journal; settings: Settings },
): Promise<Wanted[]> {
  const entries = await readEntries(journal);
  if (entries.length === 0) return wanted;
  const byPath = new Map(wanted.map((each) => [nodePath.resolve(each.argument), each]));

  for (const { input, outputs } of entries) {
    const key = nodePath.resolve(input.path), own = byPath.get(key), made: string[] = [];
    const stamp = await stampAt(input.path), isDeleted = !stamp;
    for (const output of outputs) {
      const found = await stampAt(output.path, journal);
      if (isDeleted ? found : found === output.stamp) made.push(output.path);
    }
    const others = made.map((path) => nodePath.resolve(path)).filter((path) => path !== key);
    // An output that lies in the tree is no input.
    for (const path of others) byPath.delete(path);
    if (made.length === 0 || !own && !isDeleted) continue;
    // An input that is yet to be deleted is done again, since the proof went with the run.
    const isLeft = others.length > 0 && !isDeleted &&
      (settings.deleteInput && !own!.isCopied || stamp !== input.stamp);
    const skipped = made.length === outputs.length && !isLeft ? RESUMED : undefined;
    byPath.set(key, { argument: input.path, subfolder: "", ...own, made, skipped });
  }
  return [...byPath.values()];
}

/** The latest entry of this command for each input, with the latest stamp of each output. */
async function readEntries({ path, command }: Journal): Promise<Required<Entry>[]> {
  const entries = new Map<string, Required<Entry>>(), stamps = new Map<string, string>();
  for (const line of (await fs.readFile(path, "utf8").catch(() => "")).split("\n")) {
    try {
      const { input, ...entry }: Entry = JSON.parse(line);
      if (entry.command !== command) continue;
      if (input) entries.set(input.path, { ...entry, input });
      for (const { path, stamp } of entry.outputs) stamps.set(path, stamp);
    } catch {
      // A power cut may leave a line unfinished.
    }
  }
  return [...entries.values()].map((entry) => {
    const outputs = entry.outputs.map(({ path }) => ({ path, stamp: stamps.get(path)! }));
    return { ...entry, outputs };
  });
}
