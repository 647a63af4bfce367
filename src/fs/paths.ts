import { type Check, isInstance, satisfying } from "../format/arguments.ts";
import { fs, nodePath, nodeUrl, onWindows } from "./builtins.ts";
import type { Files, FileStats } from "./files.ts";

export const isPath: Check = satisfying(
  "a string or a file URL",
  (value) => typeof value === "string" || isInstance(value, URL),
);

/** Checks a public `path` argument, and gives it as a string. */
export function pathOf(path: string | URL): string {
  isPath(path, "path");
  return typeof path === "string" ? path : nodeUrl.fileURLToPath(path);
}

/** A path as its folder, which is empty or ends in a separator, and its last part. */
export function splitPath(path: string): { folder: string; name: string } {
  const at = path.search(onWindows() ? /[^/\\:]*$/ : /[^/]*$/);
  return { folder: path.slice(0, at), name: path.slice(at) };
}

/** Whether `error` is a system error with one of `codes`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as { code?: string } | undefined)?.code ?? "");
}

/** Whether `path` names a descriptor that is open already, and so is not to be replaced or removed. */
export function isDescriptorPath(path: string): boolean {
  if (!/(^|\/)(std(in|out|err)|\d+)$/.test(path)) return false;
  return /^\/(dev\/(std(in|out|err)$|fd\/)|proc\/[^/]+\/fd\/)/.test(nodePath.resolve(path));
}

/** Whether two paths lead to one file that exists. */
export async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all(
    [a, b].map((path) => fs.realpath(path).catch(() => {})),
  );
  return first !== undefined && first === second;
}

/** Where `path` leads, even through a link to a file that is yet to be made. */
export async function followLinks(path: string, files: Files): Promise<string> {
  const stats = await files.lstat(path).catch(unlessMissing);
  if (!stats?.isSymbolicLink()) return path;
  await files.stat(path).catch(unlessMissing); // It throws for links that lead in a circle.
  const folder = await files.realpath(nodePath.dirname(path));
  return await followLinks(nodePath.resolve(folder, await fs.readlink(path)), files);
}

export function unlessMissing(error: unknown): undefined {
  if (!hasCode(error, "ENOENT")) throw error;
}

/** Whether two looks at a path saw one file, unchanged. An editor can put back all but `ctime`. */
export function isSameVersion(a: FileStats, b: FileStats): boolean {
  return a.ino === b.ino && a.size === b.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs;
}
