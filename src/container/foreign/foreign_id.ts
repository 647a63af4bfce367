import type { Dialect } from "../iff/dialect.ts";

/** The ids of the APPLICATION blocks in which `flac` keeps the chunks of each dialect. */
export const FOREIGN_IDS: Readonly<Record<Dialect["name"], string>> = {
  "WAV": "riff",
  "RF64": "riff",
  "Wave64": "w64 ",
  "AIFF": "aiff",
  "AIFF-C": "aiff",
};
