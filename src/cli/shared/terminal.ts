/** A command's link with the world. Tests supply their own, to run one in process. */
export interface Terminal {
  /** Standard input. It is not touched until this is called. */
  stdin(): ReadableStream<Uint8Array>;
  /** Writes to standard output, and settles once the bytes are taken. */
  write(bytes: Uint8Array): Promise<void>;
  /** Writes to standard error. */
  writeError(text: string): void;
  /** Aborted by Ctrl-C, just before the process ends. */
  signal: AbortSignal;
}

/** A command: it takes the arguments after its name, and gives its exit code. */
export type Command = (args: readonly string[], terminal: Terminal) => Promise<number>;

/** What a shell reports for a program that is killed by a closed pipe, as `flac` is. */
export const CLOSED_PIPE_EXIT_CODE = 141;
