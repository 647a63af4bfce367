import { basename } from "node:path";
import type { Job } from "./job.ts";
import { fileNameOfUrl, isUrl } from "./open_url.ts";

/** The path of a job's output, or `-` for standard output. */
export function outputName({ argument, settings }: Job, extension: string): string {
  const { outputName, outputPrefix, toStdout } = settings;
  if (outputName !== undefined) return outputName === "/dev/stdout" ? "-" : outputName;
  if (toStdout || argument === "-") return "-";
  const path = isUrl(argument) ? fileNameOfUrl(argument) : argument;
  const name = basename(path), dot = name.lastIndexOf(".");
  const folder = outputPrefix ?? path.slice(0, path.length - name.length);
  return `${folder}${dot < 0 ? name : name.slice(0, dot)}.${extension}`;
}

/** What messages call an output. */
export function nameOfOutput(path: string): string {
  return path === "-" ? "standard output" : path;
}
