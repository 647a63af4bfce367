import { fileURLToPath } from "node:url";
import { satisfying } from "../format/arguments.ts";

/** Checks a public `path` argument, and gives it as a string. */
export function pathOf(path: string | URL): string {
  satisfying("a string or a file URL", () => typeof path === "string" || path instanceof URL)(
    path,
    "path",
  );
  return typeof path === "string" ? path : fileURLToPath(path);
}

/** Whether `error` is a system error with one of `codes`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as { code?: string } | undefined)?.code ?? "");
}
