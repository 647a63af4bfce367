/** The commands' way to files, which is each runtime's quickest. */
import { ON_DENO, onWindows } from "../../fs/builtins.ts";
import { type Files, nodeFiles } from "../../fs/files.ts";
import { denoFiles } from "./files/deno_files.ts";
import { descriptorFiles } from "./files/descriptor_files.ts";

/** On Windows, Deno's own functions tell too little of a file to know it again, and `NUL` is special. */
export const files: Files = onWindows() ? nodeFiles : ON_DENO ? denoFiles : descriptorFiles;

/** `path` with all links followed or, if it leads nowhere, as it is. */
export function realOf(path: string): Promise<string> {
  return files.realpath(path).catch(() => path);
}

/** Whether `path` is a folder that can be listed. */
export function isFolder(path: string): Promise<boolean> {
  return files.list(path).then(() => true, () => false);
}
