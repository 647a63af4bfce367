/** What outputs are called: after their input, by `--output-name`, or by a template. */
import { splitPath } from "../../../fs/paths.ts";
import { modeOf, type Settings } from "../flags/settings.ts";
import { fileNameOfUrl, isUrl } from "../input/origin.ts";
import type { Task, Wanted } from "../job.ts";
import { withoutExtension } from "./file_kinds.ts";
import { fillTemplate, safeName, type TagValues } from "./template.ts";

/** The path of an output that is named after its input, without the extension. */
export function stemOf(settings: Settings, { argument, subfolder }: Wanted): string {
  const named = argument === "-" ? "audio" : isUrl(argument) ? fileNameOfUrl(argument) : argument;
  const { folder, name } = splitPath(named);
  return (prefixOf(settings)?.concat(subfolder) ?? folder) + withoutExtension(name);
}

/** The prefix of a tree or of a template is a folder. */
export function prefixOf({ outputPrefix, recursive, template }: Settings): string | undefined {
  return recursive || template ? outputPrefix?.replace(/[^/\\]$/, "$&/") : outputPrefix;
}

/** A part's number, with its dash, and the longest extension. */
const LONGEST_ENDING = "-000000.flac";

/** The path that the template gives audio with `tags`, without the extension. */
export function templateStem(settings: Settings, tags: TagValues): string {
  const extension = `.${extensionOf(settings)}`;
  const isNumbered = settings.splitBytes ?? settings.splitSeconds;
  const ending = isNumbered ? LONGEST_ENDING : ".flac";
  const template = settings.template!, last = template.at(-1)!.at(-1)!;
  const path = (prefixOf(settings) ?? "") + fillTemplate(template, { tags, ending });
  // The user may have written the extension, but a tag that ends like one is still a name.
  return typeof last === "string" && last.endsWith(extension)
    ? path.slice(0, -extension.length)
    : path;
}

/** That of an output, unless foreign metadata decides otherwise. */
export function extensionOf(settings: Settings): string {
  const mode = modeOf(settings);
  if (mode === "encode") return settings.ogg ? "oga" : "flac";
  if (mode === "analyze") return settings.json ? "json" : "ana";
  return ([...settings.forcedFormats][0] ?? "wav").split("-")[0];
}

const RESTORED_EXTENSIONS = ["wav", "rf64", "w64", "aiff", "aifc"];

/** The path of an input's one output or, if foreign metadata decides the format, each that it may get. */
export function wholePaths(
  settings: Settings,
  { argument, stem }: Pick<Task, "argument" | "stem">,
): string[] {
  const { outputName, toStdout, foreignMetadata } = settings;
  if (outputName !== undefined) return [outputName === "/dev/stdout" ? "-" : outputName];
  if (toStdout || argument === "-") return ["-"];
  const others = foreignMetadata && modeOf(settings) === "decode" ? RESTORED_EXTENSIONS : [];
  return [...new Set([extensionOf(settings), ...others])].map((ending) => `${stem}.${ending}`);
}

/** What tells a part from the others in its name. */
export interface Label {
  number: number;
  /** Present for a track of a cue sheet. */
  tags?: TagValues;
}

/** Leaves most of the 255 bytes that a name may have to the input's own. */
const TITLE_BYTES = 100;

/** The paths of a split's parts. Their numbers get as many digits as the last needs. */
export function partPaths(
  settings: Settings,
  { stem, labels }: { stem: string; labels: readonly Label[] },
): string[] {
  const last = labels.at(-1)!, digits = Math.max(last.tags ? 2 : 3, String(last.number).length);
  const stems = labels.map(({ number, tags }) => {
    if (tags && settings.template) return templateStem(settings, tags);
    const title = safeName(tags?.TITLE?.[0] ?? "", TITLE_BYTES).replace(/^[\s.]+|[\s.]+$/g, "");
    return `${stem}-${String(number).padStart(digits, "0")}${title && `-${title}`}`;
  });
  return stems.map((stem) => `${stem}.${extensionOf(settings)}`);
}

/** The path of a task's output. `extension` chooses, where the plan had to leave that open. */
export function plannedPath({ outputs }: Task, extension?: string): string {
  return (outputs.find(({ path }) => path.endsWith(`.${extension}`)) ?? outputs[0]).path;
}

/**
 * The folder whose files are one album with a task's: that of its output, unless a template gathers
 * all outputs in one. `isOwn` says that every FLAC file in it belongs to the album.
 */
export function albumOf({ template }: Settings, task: Task): { folder: string; isOwn: boolean } {
  const isOwn = !template || template.slice(0, -1).flat().some(Array.isArray);
  const path = isOwn ? task.outputs[0]?.path ?? task.stem : task.argument;
  return { folder: splitPath(path).folder, isOwn };
}

/** Some disks take names that differ in case, or in how an accent is coded, for one. */
export function folded(path: string): string {
  return path.normalize().toLowerCase();
}
