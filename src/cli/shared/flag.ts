/** A command's flags as one table, from which parsing, help and the reference page all come. */

export interface Flag<Settings> {
  /** The long name, without its dashes. */
  name: string;
  /** One character, for use after a single dash. */
  short?: string;
  /** Former long names, which still work. */
  aliases?: readonly string[];
  /** What help calls the flag's value: "FILE". A flag without this takes none. */
  value?: string;
  /** The value may be left out, and so can be given only as `--name=value`. */
  optional?: boolean;
  /** A sentence or two of plain text. */
  help: string;
  /** The library option that the flag sets: messages that recommend it name the flag instead. */
  option?: string;
  /** Takes note of the flag. `value` is "" if there is none. Any error is shown after its name. */
  apply(settings: Settings, value: string): void;
}

interface FlagSection<Settings> {
  title: string;
  flags: readonly Flag<Settings>[];
}

export interface CommandTable<Settings> {
  /** The name under which the command is installed. */
  name: string;
  /** What follows the name in a line of usage. */
  usage: string;
  summary: string;
  sections: readonly FlagSection<Settings>[];
}

export function flagsOf<Settings>(table: CommandTable<Settings>): Flag<Settings>[] {
  return table.sections.flatMap((section) => section.flags);
}

/** A mistake on the command line, or a request that cannot be met. */
export class CommandError extends Error {
  override readonly name: string = "CommandError";
}
