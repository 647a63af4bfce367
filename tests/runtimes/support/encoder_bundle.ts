import { gzipSync } from "node:zlib";
import type { Project } from "./project.ts";

export const MAX_BUNDLE_BYTES = 70_000;

/** What an edge function that only encodes ships: its path, and its size once gzipped. */
export function encoderBundle(project: Project) {
  const entry = 'export { FlacEncoderStream } from "@flacstream/flacstream";';
  Deno.writeTextFileSync(project.file("encoder.js"), entry);
  const path = project.bundle("encoder.js");
  return { path, gzipped: gzipSync(Deno.readFileSync(path), { level: 9 }).length };
}
