import type { FlacWarning } from "../../format/warning.ts";
import { hasCode } from "../../fs/paths.ts";
import { type CommandTable, flagsOf } from "./flags.ts";
import type { Terminal } from "./terminal.ts";

const SYSTEM_ERRORS: Record<string, string | undefined> = {
  EACCES: "Permission denied",
  EDQUOT: "The disk quota is used up",
  EEXIST: "The file exists already",
  EFBIG: "The file would be larger than the system allows",
  EIO: "The device reported an error",
  EISDIR: "This is a folder, not a file",
  ELOOP: "Too many symbolic links",
  ENAMETOOLONG: "The name is too long",
  ENOENT: "No such file or folder",
  ENOSPC: "The disk is full",
  ENOTDIR: "Part of the path is not a folder",
  EPERM: "Permission denied",
  EROFS: "The file system is read-only",
};

export const NEEDS_RECURSIVE = "This is a folder: add --recursive to take the files in it";

/** Whether `error` means that the reader of our output has gone, which calls for no message. */
export function isClosedPipe(error: unknown): boolean {
  return hasCode(error, "EPIPE") || (error as Error | undefined)?.name === "BrokenPipe";
}

/** Tells the user of errors and warnings: one line each, in terms of the command's own flags. */
export class Reporter<Settings> {
  readonly #table: CommandTable<Settings>;
  readonly #terminal: Pick<Terminal, "writeError">;

  constructor(table: CommandTable<Settings>, terminal: Pick<Terminal, "writeError">) {
    this.#table = table;
    this.#terminal = terminal;
  }

  /** `file` is the one that was being worked on. */
  error(error: unknown, file?: string): void {
    const { text, path = file } = this.explain(error);
    this.#say(path, text);
  }

  /** What went wrong and, if the system has named it, at which path. */
  explain(error: unknown): { text: string; path?: string } {
    const { message = String(error), code, option, path } = Object(error) as Record<string, string>;
    const permission = /Requires (\w+) access/.exec(message)?.[1];
    if (permission) {
      return { text: `Deno denied ${permission} access: run it again with --allow-${permission}` };
    }
    const system = SYSTEM_ERRORS[code];
    return system ? { text: system, path } : { text: this.#withFlag(message, option) };
  }

  warning({ message, option }: Pick<FlacWarning, "message" | "option">, file?: string): void {
    this.#say(file, `Warning: ${this.#withFlag(message, option)}`);
  }

  /** Something that the user should know, though nothing is amiss with the result. */
  note(message: string, file?: string): void {
    this.#say(file, `Note: ${message}`);
  }

  #withFlag(message: string, option: string | undefined): string {
    if (option === undefined) return message;
    const flag = flagsOf(this.#table).find((flag) => [flag.option].flat().includes(option));
    // Advice comes last in a message, after a colon. With no flag to follow it by, it is left out.
    const at = message.lastIndexOf(option);
    if (at < 0) return message;
    if (flag) return `${message.slice(0, at)}--${flag.name}${message.slice(at + option.length)}`;
    const advice = message.lastIndexOf(": ", at);
    return advice < 0 ? message : message.slice(0, advice);
  }

  #say(file: string | undefined, text: string): void {
    const line = [this.#table.name, file, text].filter((part) => part !== undefined).join(": ");
    this.#terminal.writeError(`${printable(line)}\n`);
  }
}

/** Names and quoted input are strangers' text, which must not move the cursor or add a line. */
export function printable(text: string): string {
  const escape = (control: string): string =>
    `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return text.replace(/\p{Cc}/gu, escape);
}
