import type { FlacWarning } from "../../format/warning.ts";
import type { CommandTable } from "./flags.ts";
import { type FileProgress, percentLine, progressLine } from "./progress_line.ts";
import { printable, Reporter } from "./reporter.ts";
import type { Screens } from "./screen.ts";
import type { Terminal } from "./terminal.ts";

const REDRAW_MILLISECONDS = 100;
/** For work that ends sooner, a bar would only flicker, and Node takes 8 ms to find the screen. */
const QUIET_MILLISECONDS = 250;
/** With wrapping off, a screen that has just narrowed cuts the line and does not scroll. */
const BAR_START = "\r\x1b[?7l";
/** Counted in audio, so that short files write none, and a log is the same on any machine. */
const SECONDS_PER_LINE = 10;
const COLORS = { red: 31, yellow: 33, dim: 2 };

export type Verbosity = "everything" | "problems" | "nothing";

/** All that goes to standard error: messages, summaries and progress. */
export class Display<Settings> {
  readonly #table: CommandTable<Settings>;
  readonly #terminal: Terminal & Screens;
  readonly #settings: { shows: Verbosity };
  #hasBar = false;

  constructor(
    table: CommandTable<Settings>,
    { terminal, settings }: { terminal: Terminal & Screens; settings: { shows: Verbosity } },
  ) {
    this.#table = table;
    this.#terminal = terminal;
    this.#settings = settings;
  }

  error(error: unknown, file?: string): void {
    if (this.#settings.shows !== "nothing") this.#in("red").error(error, file);
  }

  warning(warning: Pick<FlacWarning, "message" | "option">, file?: string): void {
    if (this.#settings.shows !== "nothing") this.#in("yellow").warning(warning, file);
  }

  note(message: string, file?: string): void {
    if (this.#settings.shows === "everything") this.#in("dim").note(message, file);
  }

  summary(text: string): void {
    this.clear();
    if (this.#settings.shows === "everything") this.#terminal.writeError(`${printable(text)}\n`);
  }

  /** Gives the function that hears of one file's progress. It shows that only now and then. */
  track(name: string): (progress: FileProgress) => void {
    if (this.#settings.shows !== "everything") return () => {};
    const draw = this.#barFor(printable(name)), log = this.#linesFor(printable(name));
    return (progress) => {
      if (this.#terminal.signal.aborted) return;
      draw(progress);
      log(progress);
    };
  }

  /** Progress for a person at a screen. */
  #barFor(name: string): (progress: FileProgress) => void {
    const started = Date.now();
    let drawn = started + QUIET_MILLISECONDS - REDRAW_MILLISECONDS;
    return (progress) => {
      const now = Date.now();
      if (now - drawn < REDRAW_MILLISECONDS) return;
      drawn = now;
      const screen = this.#terminal.errorScreen;
      if (!screen) return;
      const options = { ...screen, name, elapsed: (now - started) / 1000 };
      this.#terminal.writeError(`${BAR_START}${progressLine(progress, options)}\x1b[K\x1b[?7h`);
      this.#hasBar = true;
    };
  }

  /**
   * Progress for a front end. Where `flac` backspaces, these are whole lines, so that no message,
   * even another process's, starts in the middle of one.
   */
  #linesFor(name: string): (progress: FileProgress) => void {
    let last = { percent: 0, seconds: 0 };
    return ({ fraction = 0, seconds = 0, ratio }) => {
      const percent = Math.floor(100 * fraction);
      const isDue = percent > last.percent && seconds >= last.seconds + SECONDS_PER_LINE;
      // The summary tells of the end, once the output is safe.
      if (!isDue || percent >= 100) return;
      last = { percent, seconds };
      if (this.#terminal.errorScreen) return;
      this.#terminal.writeError(`${percentLine(name, { percent, ratio })}\n`);
    };
  }

  /** Shows what another thread's display wrote. A progress bar that comes late is of no use. */
  relay(text: string, isLate: boolean): void {
    const isBar = text.startsWith(BAR_START);
    if (isBar && isLate) return;
    if (isLate) this.clear();
    this.#terminal.writeError(text);
    this.#hasBar = isBar;
  }

  /** Takes the progress bar away. */
  clear(): void {
    if (this.#hasBar) this.#terminal.writeError("\r\x1b[K");
    this.#hasBar = false;
  }

  #in(color: keyof typeof COLORS): Reporter<Settings> {
    this.clear();
    const plain = this.#terminal;
    const writeError = (line: string): void =>
      plain.writeError(`\x1b[${COLORS[color]}m${line.trimEnd()}\x1b[0m\n`);
    const terminal = plain.errorScreen?.hasColor ? { ...plain, writeError } : plain;
    return new Reporter(this.#table, terminal);
  }
}
