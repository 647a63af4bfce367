/** The standard streams as `flacstream` sees them: each may be a screen, a pipe or a file. */
import { syncFs } from "../../fs/builtins.ts";
import type { FileStats } from "../../fs/files.ts";
import { processScreens, type Screens } from "../shared/screen.ts";
import type { Terminal } from "../shared/terminal.ts";

/** A terminal, with what only a real process can tell about it. */
export interface Console extends Terminal, Screens {
  /** The descriptors of standard input and output, through which a redirected file is reached. */
  descriptors?: { input: number; output: number };
}

/** The console of this process. */
export function processConsole(terminal: Terminal): Console {
  return Object.assign(processScreens(), terminal, { descriptors: { input: 0, output: 1 } });
}

/** Describes what a descriptor is open on, if that is a regular file. */
export function regularFileAt(descriptor: number | undefined): FileStats | undefined {
  try {
    const stats = descriptor === undefined ? undefined : syncFs.fstatSync(descriptor);
    return stats?.isFile() ? stats : undefined;
  } catch {
    return undefined; // Windows describes no console or pipe.
  }
}
