/** Cue sheets among the inputs: each is read, and the files that it names are found. */
import { show } from "../../../format/arguments.ts";
import type { FlacWarning } from "../../../format/warning.ts";
import { nodePath } from "../../../fs/builtins.ts";
import { splitPath } from "../../../fs/paths.ts";
import { decodeSheet, filesOf } from "../../../split/cue_text.ts";
import { CommandError } from "../../shared/flags.ts";
import { readWholeFile } from "../../shared/metadata_files.ts";
import { files, realOf } from "../../shared/own_files.ts";
import { isSheetName } from "../flags/settings.ts";
import { type Command, type Wanted, warnOf } from "../job.ts";
import { type FileKind, kindOf, withoutExtension } from "./file_kinds.ts";
import { folded } from "./names.ts";

/** The one task of `--split-cue=FILE`. The `inputs`, if there are any, hold the sheet's audio. */
export async function splitByFlag(command: Command, inputs: Wanted[]): Promise<Wanted[]> {
  const { splitCue, join } = command.settings, sheet = { argument: splitCue!, subfolder: "" };
  const cue = await readSheet(command, sheet.argument), listed = filesOf(cue);
  const isImage = listed.filter(({ songs }) => songs.length > 0).length <= 1;
  if (join || isImage && inputs.length === 1) return inputs.map((input) => ({ ...input, cue }));

  const named = inputs.map(({ argument }) => argument), paths: string[] = [];
  for (const { name } of listed) {
    paths.push(namesake(name, named) ?? await findFile(name, { sheet: sheet.argument, named }));
  }
  const stray = named.find((path) => !paths.includes(path));
  if (stray) throw new CommandError(`${stray} is none of the files that the cue sheet names`);
  return [withAudio({ ...sheet, cue }, paths)];
}

/** `inputs` with each sheet among them made a task, which takes up the inputs that are its audio. */
export async function splitByOperands(command: Command, inputs: Wanted[]): Promise<Wanted[]> {
  const named = inputs.map(({ argument }) => argument).filter((path) => !isSheetName(path));
  const tasks: Wanted[] = [], taken = new Set<string>();
  for (const input of inputs) {
    const sheet = input.argument;
    if (!isSheetName(sheet) || input.isCopied) {
      tasks.push(input);
      continue;
    }
    try {
      const cue = await readSheet(command, sheet), paths = [];
      for (const { name } of filesOf(cue)) paths.push(await findFile(name, { sheet, named }));
      tasks.push(withAudio({ ...input, cue }, paths));
      for (const path of paths) taken.add(nodePath.resolve(path));
    } catch (error) {
      command.console.signal.throwIfAborted();
      tasks.push({ ...input, refusal: command.display.explain(error) });
    }
  }
  return tasks.filter(({ argument, cue }) => cue || !taken.has(nodePath.resolve(argument)));
}

async function readSheet(command: Command, path: string): Promise<string> {
  const onWarning = (warning: FlacWarning): void => warnOf(command, warning, path);
  const { textEncoding } = command.settings;
  return decodeSheet(await readWholeFile(path, command.console), { textEncoding, onWarning });
}

/** The tracks of an image are named after it, and those of several files after their sheet. */
function withAudio(sheet: Wanted, paths: string[]): Wanted {
  if (paths.length > 1) return { ...sheet, joined: paths };
  if (paths.length === 1) return { ...sheet, argument: paths[0] };
  throw new CommandError("There is no FILE of audio in it, so it may not be a cue sheet");
}

function lastPart(path: string): string {
  return path.slice(path.search(/[^/\\]*$/));
}

function foldedStem(path: string): string {
  return folded(withoutExtension(lastPart(path)));
}

/** The one of `paths` whose name is the sheet's for a file, but for its case and extension. */
function namesake(name: string, paths: readonly string[]): string | undefined {
  const alike = paths.filter((path) => foldedStem(path) === foldedStem(name));
  return alike.length === 1 ? alike[0] : undefined;
}

/**
 * The path of the file that a sheet calls `name`. A sheet is a stranger's text, so it leads out of
 * its own folder only to a file that the user has `named` too.
 */
async function findFile(
  name: string,
  { sheet, named }: { sheet: string; named: readonly string[] },
): Promise<string> {
  const advice = `give it as an input, with --split-cue=${sheet}`;
  if (name === "") throw new CommandError(`The cue sheet names no FILE for its audio: ${advice}`);
  const { folder } = splitPath(sheet);
  const literal = name.replaceAll("\\", "/");
  const exact = nodePath.isAbsolute(literal) ? literal : folder + literal;
  // A ripper may have written the path that the file had on its own machine.
  const found = await isFile(exact)
    ? exact
    : await search(folder, literal.split("/")) ?? await search(folder, [lastPart(name)]);
  if (found === undefined) {
    const other = namesake(name, named);
    if (other) return other;
    throw new CommandError(`Cannot find the FILE ${show(name)} beside the cue sheet: ${advice}`);
  }

  const real = await realOf(found);
  const [up] = nodePath.relative(await realOf(folder || "."), real).split(/[/\\]/);
  // Neither "-" nor the like of a URL is anything but a file's name here.
  if (up !== ".." && !/^[a-z]:$/i.test(up)) {
    return /^(-$|\w+:\/)/.test(found) ? `./${found}` : found;
  }
  for (const path of named) if (await realOf(path) === real) return path;
  throw new CommandError(
    `The FILE ${show(name)} is outside the cue sheet's folder: to read it, name it as an input too`,
  );
}

function isFile(path: string): Promise<boolean> {
  return files.stat(path).then((stats) => stats.isFile(), () => false);
}

/** The kinds of file that may stand for one with another extension, the likeliest first. */
const STAND_INS: FileKind[][] = [["plain", "flac"], ["media"], ["unreadable"], ["lossy", "video"]];

/** Follows `parts` down from `folder` in any letter case. The last may have another audio extension. */
async function search(folder: string, [part, ...rest]: string[]): Promise<string | undefined> {
  const entries = (await files.list(folder || ".").catch(() => [])).sort();
  const same = entries.filter((entry) => folded(entry) === folded(part));
  if (rest.length > 0) {
    const next = part === "." ? part : same.length === 1 ? same[0] : undefined;
    return next && await search(`${folder}${next}/`, rest);
  }
  const alike = entries.filter((entry) => foldedStem(entry) === foldedStem(part));
  const others = STAND_INS.map((kinds) => alike.filter((entry) => kinds.includes(kindOf(entry)!)));
  const candidates = [same, ...others].find(({ length }) => length > 0) ?? [];
  if (candidates.length > 1) {
    throw new CommandError(
      `The FILE ${show(part)} could be ${candidates.join(" or ")}: ` +
        "give one as the input, and the sheet with --split-cue",
    );
  }
  return candidates.length > 0 && await isFile(folder + candidates[0])
    ? folder + candidates[0]
    : undefined;
}
