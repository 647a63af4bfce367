/** What a run comes to: a line of JSON for each file with `--json`, and the summary of a tree. */
import { encodeUtf8 } from "../../../metadata/utf8.ts";
import { type Mode, modeOf } from "../flags/settings.ts";
import { nameOfInput } from "../input/origin.ts";
import type { Command, Task } from "../job.ts";
import type { Outcome } from "./display.ts";

const DONE: Record<Mode, string> = {
  encode: "converted",
  decode: "converted",
  test: "ok",
  analyze: "analyzed",
  measure: "measured",
};

export class Report {
  readonly #command: Command;
  readonly #done: string;
  readonly #counts = new Map<string, number>();
  readonly #reasons = new Map<string, number>();
  readonly #failed: string[] = [];
  /** Of the files that were converted. */
  readonly #bytes = { before: 0, after: 0 };
  #writing: Promise<void> = Promise.resolve();

  constructor(command: Command) {
    this.#command = command;
    this.#done = DONE[modeOf(command.settings)];
  }

  add(task: Task, { outputs = [], bytes, isCopy, skipped, failure }: Outcome): void {
    const input = nameOfInput(task.argument), { settings, console } = this.#command;
    const status = failure ? "failed" : skipped ? "skipped" : isCopy ? "copied" : this.#done;
    countIn(this.#counts, status);
    if (skipped) countIn(this.#reasons, skipped);
    if (failure) this.#failed.push(input);
    if (status === "converted") {
      this.#bytes.before += task.size;
      this.#bytes.after += bytes!;
    }
    // Analyzing and measuring have JSON of their own, and audio may be on standard output.
    const isTaken = settings.toStdout || task.outputs.some(({ path }) => path === "-");
    if (!settings.json || settings.analyze || settings.measure || isTaken) return;
    const sizes = { inputBytes: task.size || undefined, outputBytes: bytes };
    const line = JSON.stringify({ input, status, outputs, ...sizes, reason: failure ?? skipped });
    this.#writing = this.#writing.then(() => console.write(encodeUtf8(`${line}\n`)));
    this.#writing.catch(() => {}); // `finish` throws this failure.
  }

  async finish(): Promise<void> {
    const { settings, display } = this.#command;
    if (settings.recursive && !settings.measure) {
      for (const line of this.#summary()) display.summary(line);
    }
    await this.#writing;
  }

  #summary(): string[] {
    const statuses = [this.#done, ...this.#counts.has("copied") ? ["copied"] : []];
    const counts = [...statuses, "skipped", "failed"]
      .map((status) => `${this.#counts.get(status) ?? 0} ${status}`);
    const { before, after } = this.#bytes, share = (100 * after / before).toFixed(1);
    return [
      `Summary: ${counts.join(", ")}`,
      ...before > 0 ? [`  ${before} bytes became ${after} (${share}%)`] : [],
      ...[...this.#reasons].map(([reason, count]) => `  ${count} skipped, since ${reason}`),
      ...this.#failed.map((name) => `  failed: ${name}`),
    ];
  }
}

function countIn(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}
