/** What the flags ask for, and the job through which their operations reach one file. */
import type { WarningHandler } from "../../format/warning.ts";
import { isSameFile } from "../../fs/paths.ts";
import { writeOutput } from "../../fs/with_output_file.ts";
import type { MetadataBlock } from "../../metadata/blocks/block.ts";
import type { SeekPointRequest } from "../../metadata/blocks/seek_table_builder.ts";
import type { StreamInfoBlock } from "../../metadata/blocks/stream_info.ts";
import { encodeUtf8 } from "../../metadata/utf8.ts";
import { CommandError, type Flag } from "../shared/flags.ts";
import type { Terminal } from "../shared/terminal.ts";

export type BlockTest = (block: MetadataBlock) => boolean;

/** What the command line asks for. Operations read the other flags as they run. */
export interface Settings {
  /** In the order given, each with the name of its flag. */
  operations: (Operation & { flag: string })[];
  print?: "help" | "version";
  output?: string;
  recursive?: boolean;
  preserveModtime?: boolean;
  /** By default, only with several files. */
  withFileName?: boolean;
  /** Text goes out as it is stored, even where it is not valid UTF-8. */
  raw?: boolean;
  encoding?: string;
  usePadding: boolean;
  cuedSeekPoints: boolean;
  /** Absent unless points are to be added. */
  seekPoints?: SeekPointRequest[];
  finalize?: boolean;
  recover?: boolean;
  removeForeignTags?: boolean;
  addReplayGain?: boolean;
  scanReplayGain?: boolean;
  replayGainVersion?: 1 | 2;
  blockNumbers: number[];
  /** The first number of the latest `--block-number`. */
  pictureNumber?: number;
  blockTypes: BlockTest[];
  exceptBlockTypes: BlockTest[];
  dataFormat: "text" | "binary" | "binary-headerless" | "json";
  hexdumpApplications?: boolean;
  appendFrom?: string;
}

/** Something to do to each file. */
export interface Operation {
  /** A major operation must be the only one. */
  isMajor?: boolean;
  /** Whether it may change the file. */
  edits?: boolean;
  /** Whether it makes sense only with a single FLAC file. */
  takesOneFile?: boolean;
  /** Absent if the flag only takes note of work that is done after the other operations. */
  run?(job: Job): void | Promise<void>;
}

export function defaultSettings(): Settings {
  return {
    operations: [],
    usePadding: true,
    cuedSeekPoints: true,
    blockNumbers: [],
    blockTypes: [],
    exceptBlockTypes: [],
    dataFormat: "text",
  };
}

/** A flag that asks for an operation. `plan` checks its value, before any file is opened. */
export function operationFlag(
  flag: Omit<Flag<Settings>, "apply"> & { plan(value: string, settings: Settings): Operation },
): Flag<Settings> {
  return {
    ...flag,
    apply(settings, value): void {
      settings.operations.push({ ...flag.plan(value, settings), flag: `--${flag.name}` });
    },
  };
}

/** A file, and all that the command line asks for it. */
export interface JobContext {
  path: string;
  settings: Settings;
  terminal: Terminal;
  onWarning: WarningHandler;
  /** Hears what the user should know, though nothing has gone wrong. */
  onNote(message: string): void;
}

/** Text is sent in pieces of about this many characters. */
const BATCH_LENGTH = 1 << 16;

/** The work on one file: what operations read, change and print through. */
export class Job {
  readonly path: string;
  readonly settings: Settings;
  readonly terminal: Terminal;
  readonly onWarning: WarningHandler;
  readonly onNote: JobContext["onNote"];
  /** Points to add once the other operations are done; absent if there is no call for a table. */
  seekPoints: SeekPointRequest[] | undefined;
  #blocks: readonly MetadataBlock[];
  #isChanged = false;

  constructor(blocks: readonly MetadataBlock[], context: JobContext) {
    this.#blocks = blocks;
    this.path = context.path;
    this.settings = context.settings;
    this.terminal = context.terminal;
    this.onWarning = context.onWarning;
    this.onNote = context.onNote;
    this.seekPoints = context.settings.seekPoints;
  }

  get blocks(): readonly MetadataBlock[] {
    return this.#blocks;
  }

  set blocks(blocks: readonly MetadataBlock[]) {
    this.#blocks = blocks;
    this.#isChanged = true;
  }

  get isChanged(): boolean {
    return this.#isChanged;
  }

  get streamInfo(): StreamInfoBlock {
    return this.#blocks[0] as StreamInfoBlock;
  }

  /** What starts each line of a report. */
  get prefix(): string {
    return this.settings.withFileName ? `${this.path}:` : "";
  }

  /** Puts `block` in the place of `old`, or at the end if there is none. */
  put(block: MetadataBlock, old?: MetadataBlock): void {
    const { blocks } = this;
    this.blocks = old ? blocks.map((other) => other === old ? block : other) : [...blocks, block];
  }

  /** A tag as `metaflac` prints it: up to its first zero, and with `#` for each invalid byte. */
  printable(text: string): string {
    return this.settings.raw ? text : text.split("\0", 1)[0].replace(/[\udc80-\udcff]/gu, "#");
  }

  /** Prints each of `lines` after the prefix. */
  printLines(lines: readonly string[]): Promise<void> {
    return this.print(lines.map((line) => `${this.prefix}${line}\n`));
  }

  /** Prints text of any length, in bounded memory. */
  async print(pieces: Iterable<string>): Promise<void> {
    let batch = "";
    for (const piece of pieces) {
      batch += piece;
      if (batch.length < BATCH_LENGTH) continue;
      await this.terminal.write(encodeUtf8(batch));
      batch = "";
    }
    if (batch !== "") await this.terminal.write(encodeUtf8(batch));
  }

  /** Writes a whole file, or standard output if `path` is `-`. */
  async export(path: string, bytes: Uint8Array): Promise<void> {
    if (path === "-") return await this.terminal.write(bytes);
    if (await isSameFile(path, this.path)) {
      throw new CommandError("An export would overwrite the FLAC file itself: name another file");
    }
    await writeOutput(path, (file) => file.writeFile(bytes), { signal: this.terminal.signal });
  }
}
