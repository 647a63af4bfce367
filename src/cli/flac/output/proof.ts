/** An input may be someone's only copy. This is the one place that lets it be deleted or replaced. */
import type { FlacWarning, FlacWarningCode } from "../../../format/warning.ts";
import type { FileStats } from "../../../fs/files.ts";
import { isSameVersion } from "../../../fs/paths.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import type { Input } from "../input/input.ts";

/** Any other warning, and so any that is added later, means that something is missing. */
const HARMLESS: readonly FlacWarningCode[] = [
  "not_subset",
  "header_repaired",
  "header_as_audio",
  "channel_order",
];

/** The same for every path or link to a file. Some file systems number none, and leave size and time. */
export function idOf({ dev, ino, size, mtimeMs }: FileStats): string {
  return ino ? `${dev} ${ino}` : `${dev} ${size} ${mtimeMs}`;
}

/** Changes when a file is replaced or written to, but not when it is renamed. */
export function stampOf(stats: FileStats): string {
  return `${idOf(stats)} ${stats.size} ${stats.mtimeMs}`;
}

/**
 * Whether an output holds all of its input. It does if
 *
 * - nothing was recorded as lost, by a warning or by {@linkcode Proof.lose};
 * - the input is still as it was when it was opened;
 * - and, for a deletion, the output was seen whole on a disk, and is still there.
 */
export class Proof {
  readonly #input: Input;
  #loss: string | undefined;
  #replacesInput = false;
  #output: { id: string; look(): Promise<FileStats> } | undefined;

  constructor(input: Input) {
    this.#input = input;
  }

  get replacesInput(): boolean {
    return this.#replacesInput;
  }

  /** Whether nothing has been recorded as lost so far. */
  get isFaithful(): boolean {
    return this.#loss === undefined;
  }

  /**
   * Records why the output cannot stand for the input: only a part is taken, samples are changed, or
   * the input is lossy and could not be made again from its samples. `reason` follows "since".
   */
  lose(reason: string): void {
    this.#loss ??= reason;
    if (!this.#replacesInput) return;
    throw new CommandError(
      `Will not replace the input, since ${reason}: name another output with -o`,
    );
  }

  hear({ code, message }: FlacWarning): void {
    if (HARMLESS.includes(code)) return;
    if (code !== "metadata_dropped") this.lose("it was not read without a fault");
    // A seek table can be made again from the audio.
    else if (!message.includes("seektable")) this.lose("some of its metadata is left out");
  }

  /** Records that the output is the input's own file, which makes any loss an error. */
  replaceInput(): void {
    this.#replacesInput = true;
    if (this.#loss) this.lose(this.#loss);
  }

  /** The last step before an output gets its name. Throws if it may not take the input's. */
  async checkReplacement(): Promise<void> {
    const doubt = this.#replacesInput && await this.#doubt();
    if (doubt) this.lose(doubt);
  }

  /** Records that the whole output is on a disk, where `look` finds it. */
  async witness(look: () => Promise<FileStats>): Promise<void> {
    this.#output = { id: idOf(await look()), look };
  }

  /** Deletes the input, which is a named file, or gives the reason why not. */
  async deleteInput(): Promise<string | undefined> {
    if (this.#replacesInput) return undefined;
    const doubt = await this.#doubt(), output = await this.#output?.look().catch(() => undefined);
    if (doubt) return doubt;
    if (!output || idOf(output) !== this.#output!.id) return "its output is gone or replaced";
    files.unlinkSync(this.#input.origin.path!);
  }

  /** Another program may have written to the input: a recorder, a download, a tagger. */
  async #doubt(): Promise<string | undefined> {
    const { path, stats } = this.#input.origin;
    if (this.#loss || path === undefined) return this.#loss;
    const now = await files.stat(path).catch(() => undefined);
    return now && isSameVersion(now, stats!) ? undefined : "it changed while it was read";
  }
}
