import type { FlacWarning } from "../../../format/warning.ts";
import { Display as CommandDisplay } from "../../shared/display.ts";
import { Reporter } from "../../shared/reporter.ts";
import type { Console } from "../console.ts";
import { RAW_FLAG_NAMES } from "../flags/format.ts";
import type { Settings } from "../flags/settings.ts";
import { FLAC_TABLE } from "../flags/table.ts";

/** The display of `flacstream`, which gives the library's advice in its own terms. */
export class Display extends CommandDisplay<Settings> {
  constructor(console: Console, settings: Pick<Settings, "shows">) {
    super(FLAC_TABLE, { terminal: console, settings });
  }

  override error(error: unknown, file?: string): void {
    super.error(inFlagTerms(error), file);
  }

  override warning(warning: Pick<FlacWarning, "message" | "option">, file?: string): void {
    super.warning(inFlagTerms(warning), file);
  }

  /** The words in which {@linkcode error} tells of a failure, for a later message or for JSON. */
  explain(error: unknown): string {
    return new Reporter(FLAC_TABLE, { writeError(): void {} }).explain(inFlagTerms(error)).text;
  }
}

/** What became of an input. A test leaves none of it. */
export interface Outcome {
  /** The files that hold its audio, where `-` is standard output. */
  outputs?: string[];
  /** Of those that were written. */
  bytes?: number;
  /** Of an encoding: the output's size over the input's. */
  ratio?: number;
  /** Whether the output is the input, byte for byte. */
  isCopy?: boolean;
  /** Why nothing was written. It follows "since". */
  skipped?: string;
  /** Why it failed. */
  failure?: string;
}

export const EXISTS = "its output exists already";

/** The summary line, after the input's name. */
export function describeOutcome({ outputs = [], bytes, ratio, skipped }: Outcome): string {
  if (skipped === EXISTS) return `skipped, since ${outputs[0]} exists already`;
  if (skipped) return `skipped, since ${skipped}`;
  if (outputs.length === 0) return "ok";
  const compared = ratio === undefined ? "" : `, ratio=${ratio.toFixed(3)}`;
  return `wrote ${bytes} bytes to ${describePaths(outputs)}${compared}`;
}

export function describePaths(paths: string[]): string {
  if (paths.length === 1) return nameOfOutput(paths[0]);
  return `${paths.length} files, ${paths[0]} to ${paths.at(-1)}`;
}

/** What messages call an output. */
export function nameOfOutput(path: string): string {
  return path === "-" ? "standard output" : path;
}

/** What an error and a warning have in common. */
interface Problem {
  message: string;
  option?: string;
}

const SUBSET_FLAGS: Record<string, string> = {
  blockSize: "--blocksize",
  maxLpcOrder: "--max-lpc-order",
  minPartitionOrder: "--rice-partition-order",
  maxPartitionOrder: "--rice-partition-order",
};

/** Rewords the library's advice where no single flag stands for its option. */
function inFlagTerms<T>(problem: T): T | Problem {
  const { message, option } = Object(problem) as Partial<Problem>;
  if (typeof message !== "string") return problem;
  const fact = message.slice(0, message.lastIndexOf(": "));
  if (option === "format") return { message: `${fact}: if it is raw PCM, give ${RAW_FLAG_NAMES}` };
  if (option === "output" && message.includes('"rf64"')) {
    return { message: `${fact}: use --force-rf64-format or --force-wave64-format` };
  }
  const [, setting, rest] = /^(\w+)( \d+ is above the streamable subset.*)/.exec(message) ?? [];
  return setting ? { message: SUBSET_FLAGS[setting] + rest, option: "lax" } : problem;
}
