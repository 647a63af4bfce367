import type { Stats } from "node:fs";
import { realpath } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type Check, satisfying } from "../format/arguments.ts";

export const isPath: Check = satisfying(
  "a string or a file URL",
  (value) => typeof value === "string" || value instanceof URL,
);

/** Checks a public `path` argument, and gives it as a string. */
export function pathOf(path: string | URL): string {
  isPath(path, "path");
  return typeof path === "string" ? path : fileURLToPath(path);
}

/** Whether `error` is a system error with one of `codes`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as { code?: string } | undefined)?.code ?? "");
}

/** Whether `path` names a descriptor that is open already, and so is not to be replaced or removed. */
export function isDescriptorPath(path: string): boolean {
  return /^\/(dev\/(std(in|out|err)$|fd\/)|proc\/[^/]+\/fd\/)/.test(resolve(path));
}

/** Whether two paths lead to one file that exists. */
export async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all([a, b].map((path) => realpath(path).catch(() => {})));
  return first !== undefined && first === second;
}

/** Whether two looks at a path saw one file, unchanged. */
export function isSameVersion(a: Stats, b: Stats): boolean {
  return a.ino === b.ino && a.size === b.size && a.mtimeMs === b.mtimeMs;
}
