import type { FlacWarning } from "../../format/warning.ts";
import { CommandError } from "../shared/flags.ts";
import type { Console } from "./console.ts";
import type { Display } from "./display/display.ts";
import type { Settings } from "./flags/settings.ts";
import type { Input } from "./input/input.ts";
import { Proof } from "./output/proof.ts";

/** What all the files of one command share. */
export interface Session {
  settings: Settings;
  console: Console;
  display: Display;
  /** The files that the command reads, by `idOf`. No output goes over another's input. */
  inputFiles: Set<string>;
  /** Hears that an input is coded, and that its output only has to reach the disk. */
  release?(): void;
}

/** One input, and where the plan has its output go. It is plain data, since threads are sent it. */
export interface Task {
  /** As given on the command line. */
  argument: string;
  /** With `--join`, all the inputs. */
  joined?: string[];
  /** Of the input, or 0. */
  size: number;
  /** The path of an output that is named after its input, without the extension. */
  stem: string;
  /**
   * One path, where `-` is standard output, and the stamp of what is there. A test has none. A split
   * has that of its first part, which stands for all: other stems give other names. Where foreign
   * metadata decides the format, there is one for each that it could choose.
   */
  outputs: { path: string; found?: string }[];
  /** Why the task must not be done. */
  refusal?: string;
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
    if (!this.settings.warningsAreErrors) {
      return this.session.display.warning(warning, this.input.origin.name);
    }
    const error = new CommandError(`A warning, taken as an error: ${warning.message}`);
    throw Object.assign(error, { option: warning.option });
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
