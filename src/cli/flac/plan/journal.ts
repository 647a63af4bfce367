/**
 * Lets a run over a tree go on where it was interrupted. Mostly the outputs that exist tell where that
 * was. They do not with `-f`, where inputs are deleted, or where one has many outputs. Such a run lists
 * each output in a hidden file, just before the output gets its name, and removes the list at its end.
 */
import { fs, nodePath } from "../../../fs/builtins.ts";
import type { FileStats } from "../../../fs/files.ts";
import { shortHash } from "../../../fs/leftovers.ts";
import { splitPath } from "../../../fs/paths.ts";
import { encodeUtf8 } from "../../../metadata/utf8.ts";
import { files } from "../../shared/own_files.ts";
import { isSplitting, type Settings, writesFiles } from "../flags/settings.ts";
import type { Job, Journal, Wanted } from "../job.ts";
import { stampOf } from "../output/proof.ts";
import { prefixOf } from "./names.ts";

export const JOURNAL_NAME = ".flacstream-journal";

/** A line of the journal. A stamp tells whether a file is still the one that it was. */
interface Entry {
  command: string;
  input: { path: string; stamp: string };
  outputs: { path: string; stamp: string }[];
}

/** The journal that a command keeps, if it needs one: at the top of its outputs. */
export async function journalFor(
  settings: Settings,
  operands: readonly string[],
): Promise<Journal | undefined> {
  const { recursive, force, deleteInput, join, toStdout, template } = settings;
  const isNeeded = force || deleteInput || isSplitting(settings);
  if (!recursive || !isNeeded || join || toStdout || !writesFiles(settings)) return undefined;
  const isFolder = await files.list(operands[0]).then(() => true, () => false);
  const top = isFolder ? `${operands[0]}/` : splitPath(operands[0]).folder;
  // Flags that change no output may differ between the runs.
  const { shows: _shows, threads: _threads, json: _json, dryRun: _dryRun, ...rest } = settings;
  const request = [await files.realpath("."), operands, rest, ...settings.forcedFormats];
  return {
    path: (prefixOf(settings) ?? (template ? "" : top)) + JOURNAL_NAME,
    command: shortHash(JSON.stringify(request)),
  };
}

/** Lists the outputs of a job. `at` is where each is now, and `path` where it is about to be. */
export async function record(job: Job, made: { at: string; path: string }[]): Promise<void> {
  const { journal } = job.session, { stats } = job.input.origin;
  if (!journal || !stats) return;
  const outputs = await Promise.all(
    made.map(async ({ at, path }) => ({ path, stamp: stampOf(await files.stat(at)) })),
  );
  const input = { path: job.argument, stamp: stampOf(stats) };
  const entry: Entry = { command: journal.command, input, outputs };
  // The line end comes first, so that a line that was cut short spoils no other.
  const line = encodeUtf8(`\n${JSON.stringify(entry)}`);
  // Without a journal the outputs are still right, and a second run merely knows less.
  const file = await files.open(journal.path, "a").catch(() => undefined);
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
  const statOf = (path: string): Promise<FileStats | undefined> =>
    files.stat(path).catch(() => undefined);
  const isAsListed = async ({ path, stamp }: Entry["input"]): Promise<boolean> =>
    await statOf(path).then((stats) => stats && stampOf(stats)) === stamp;

  for (const { input, outputs } of entries) {
    const key = nodePath.resolve(input.path), own = byPath.get(key), made: string[] = [];
    const isDeleted = !await statOf(input.path);
    for (const output of outputs) {
      if (isDeleted ? await statOf(output.path) : await isAsListed(output)) made.push(output.path);
    }
    const others = made.map((path) => nodePath.resolve(path)).filter((path) => path !== key);
    // An output that lies in the tree is no input.
    for (const path of others) byPath.delete(path);
    if (made.length === 0 || !own && !isDeleted) continue;
    // An input that is yet to be deleted is done again, since the proof went with the run.
    const isLeft = others.length > 0 && !isDeleted &&
      (settings.deleteInput && !own!.isCopied || !await isAsListed(input));
    const skipped = made.length === outputs.length && !isLeft ? RESUMED : undefined;
    byPath.set(key, { argument: input.path, subfolder: "", ...own, made, skipped });
  }
  return [...byPath.values()];
}

/** The latest entry of this command for each input. */
async function readEntries({ path, command }: Journal): Promise<Entry[]> {
  const entries = new Map<string, Entry>();
  for (const line of (await fs.readFile(path, "utf8").catch(() => "")).split("\n")) {
    try {
      const entry: Entry = JSON.parse(line);
      if (entry.command === command) entries.set(entry.input.path, entry);
    } catch {
      // A power cut may leave a line unfinished.
    }
  }
  return [...entries.values()];
}
