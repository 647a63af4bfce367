import type { FlacWarning } from "../../format/warning.ts";
import { CommandError } from "../shared/flags.ts";
import type { Console } from "./console.ts";
import type { Display } from "./display/display.ts";
import { isSplitting, OWN_SHEET, type Settings } from "./flags/settings.ts";
import type { Input } from "./input/input.ts";
import { Proof } from "./output/proof.ts";

/** A command, before its plan is made. */
export interface Command {
  settings: Settings;
  console: Console;
  display: Display;
}

/** What all the files of one command share. */
export interface Session extends Command {
  /** The files that the command reads, by `idOf`. No output goes over another's input. */
  inputFiles: Set<string>;
  journal?: Journal;
  /** Hears that an input is coded, and that its output only has to reach the disk. */
  release?(): void;
}

/** Where a run over a tree lists what it has written, and what tells its lines from another's. */
export interface Journal {
  path: string;
  command: string;
  /** Whether outputs are tagged after they are listed, which may change their times. */
  isTagging: boolean;
}

/** One input, and what is wanted of it. */
export interface Wanted {
  /** As given on the command line, or found in a tree or by a cue sheet. */
  argument: string;
  /** Where it lies below the folder that was named, with a separator at the end; or `""`. */
  subfolder: string;
  /** The inputs that make one stream: those of `--join`, or the files of a cue sheet. */
  joined?: string[];
  /** The text of the cue sheet to split it by. */
  cue?: string;
  /** True of a cover, a log or the like, for `--copy-other-files`. */
  isCopied?: boolean;
  /** The outputs that an interrupted run of this command has made of it. */
  made?: string[];
  /** Why there is nothing to do. It follows "since". */
  skipped?: string;
  /** Why it must not be done. */
  refusal?: string;
}

/** That, and where the plan has its output go. It is plain data, since threads are sent it. */
export interface Task extends Wanted {
  /** Of the input, or 0. */
  size: number;
  /** The path of an output that is named after its input, without the extension. */
  stem: string;
  /**
   * Each path, where `-` is standard output, and the stamp of what is there. A test has none. `doubt`
   * says when one is written that may not be: a hidden track, or a format that foreign metadata decides.
   */
  outputs: { path: string; found?: string; doubt?: string }[];
  /** True of a split whose parts cannot be counted yet. Its one output is its first part. */
  hasMoreParts?: boolean;
}

export function cutsByCue({ splitCue }: Settings, { cue }: Wanted): boolean {
  return cue !== undefined || splitCue === OWN_SHEET;
}

/** Whether an input's audio goes into several files. */
export function isSplit(settings: Settings, wanted: Wanted): boolean {
  return isSplitting(settings) || cutsByCue(settings, wanted);
}

/** Tells of a warning about the file called `name`. Throws, if warnings are errors. */
export function warnOf(
  { settings, display }: Command,
  warning: Pick<FlacWarning, "message" | "option">,
  name: string,
): void {
  if (!settings.warningsAreErrors) return display.warning(warning, name);
  const error = new CommandError(`A warning, taken as an error: ${warning.message}`);
  throw Object.assign(error, { option: warning.option });
}

/** Where an input stands among the others. */
export interface Place {
  index: number;
  isLast: boolean;
}

/** The work on one input. */
export class Job {
  readonly session: Session;
  readonly settings: Settings;
  readonly task: Task;
  /** As given on the command line. */
  readonly argument: string;
  readonly input: Input;
  readonly proof: Proof;

  constructor(session: Session, { task, input }: { task: Task; input: Input }) {
    this.session = session;
    this.settings = session.settings;
    this.task = task;
    this.argument = task.argument;
    this.input = input;
    this.proof = new Proof(input);
  }

  /** Hears the library's warnings about the input. */
  readonly onWarning = (warning: FlacWarning): void => {
    this.warn(warning);
    this.proof.hear(warning);
  };

  /** Throws, if warnings are errors. */
  warn(warning: Pick<FlacWarning, "message" | "option">): void {
    warnOf(this.session, warning, this.input.origin.name);
  }

  /** For what `flac` warns of though all is well: it fails under `-w`, and `-s` hides it. */
  caution(message: string): void {
    if (this.settings.warningsAreErrors) this.warn({ message });
    this.note(message);
  }

  note(message: string): void {
    this.session.display.note(message, this.input.origin.name);
  }

  /** Records that the output lacks something of the input. `reason` follows "since". */
  lose(reason: string): void {
    this.proof.lose(reason);
  }
}
