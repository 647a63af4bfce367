/** A command's flags as one table, from which parsing, help and the reference page all come. */

export interface Flag<Settings> {
  /** The long name, without its dashes. */
  name: string;
  /** One character, for use after a single dash. */
  short?: string;
  /** Former long names, which still work. */
  aliases?: readonly string[];
  /** It cannot be shortened, since the start of its name stands for another flag. */
  spelledOut?: boolean;
  /** What help calls the flag's value: "FILE". A flag without this takes none. */
  value?: string;
  /** The value may be left out, and so can be given only as `--name=value`. */
  optional?: boolean;
  /** A sentence or two of plain text. */
  help: string;
  /** The library option that the flag sets: messages that recommend it name the flag instead. */
  option?: string | readonly string[];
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

/**
 * Applies each flag in `args` to `settings`, in order, and returns the other arguments. The rules
 * are those of GNU getopt_long: flags may follow operands, `-` is an operand, and `--` ends the
 * flags.
 */
export function parseFlags<Settings>(
  args: readonly string[],
  { table, settings }: { table: CommandTable<Settings>; settings: Settings },
): string[] {
  const flags = flagsOf(table);
  const operands: string[] = [];
  let at = 0;

  const apply = (flag: Flag<Settings>, { shown, attached }: Use): void => {
    const value = attached ?? (flag.value && !flag.optional ? args[at++] : "");
    if (value === undefined) throw new CommandError(`${shown} needs a value: ${flag.value}`);
    try {
      flag.apply(settings, value);
    } catch (cause) {
      throw new CommandError(`${shown}: ${(cause as Error).message}`, { cause });
    }
  };

  while (at < args.length) {
    const arg = args[at++];
    if (arg === "--") return operands.concat(args.slice(at));
    if (arg === "-" || !arg.startsWith("-")) {
      operands.push(arg);
    } else if (arg.startsWith("--")) {
      const [, name, attached] = /^--([^=]*)(?:=(.*))?$/s.exec(arg)!;
      const flag = findLong(flags, name);
      const shown = `--${flag.name}`;
      if (attached !== undefined && !flag.value) throw new CommandError(`${shown} takes no value`);
      apply(flag, { shown, attached });
    } else {
      for (let i = 1; i < arg.length; i++) {
        const flag = flags.find(({ short }) => short === arg[i]);
        if (!flag) throw unknownFlag(`-${arg[i]}`, { flags, like: arg.slice(1).split("=")[0] });
        const attached = flag.value && arg.slice(i + 1) || undefined;
        apply(flag, { shown: `-${arg[i]}`, attached });
        if (flag.value) break;
      }
    }
  }
  return operands;
}

/** How a flag appeared: its name for messages, and any value in the same argument. */
interface Use {
  shown: string;
  attached: string | undefined;
}

/** A whole name, else the start of just one. Former names must be whole, and so confuse nothing. */
function findLong<Settings>(flags: Flag<Settings>[], name: string): Flag<Settings> {
  const exact = flags.find((flag) => flag.name === name || flag.aliases?.includes(name));
  if (exact) return exact;
  const started = name === ""
    ? []
    : flags.filter((flag) => !flag.spelledOut && flag.name.startsWith(name));
  if (started.length === 1) return started[0];
  if (started.length === 0) throw unknownFlag(`--${name}`, { flags, like: name });
  const names = started.map((flag) => `--${flag.name}`).join(", ");
  throw new CommandError(`--${name} is ambiguous: it could be ${names}`);
}

function unknownFlag<Settings>(
  shown: string,
  { flags, like }: { flags: Flag<Settings>[]; like: string },
): CommandError {
  const meant = suggest(like, flags.map((flag) => flag.name));
  const advice = meant ? `did you mean --${meant}?` : "see --help";
  return new CommandError(`Unknown flag ${shown}: ${advice}`);
}

/** The name that `typed` was most likely meant to be, if any is near. */
function suggest(typed: string, names: readonly string[]): string | undefined {
  let best: string | undefined;
  let least = Math.floor(typed.length / 3) + 1;
  for (const name of names) {
    const distance = editDistance(typed.toLowerCase(), name.toLowerCase());
    if (distance < least) [best, least] = [name, distance];
  }
  return best;
}

/** How many characters must be added, dropped, changed or swapped with a neighbour. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = isSwap ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(changed, swapped, row[j - 1] + 1, rows[i - 1][j] + 1);
    }
  }
  return rows[a.length][b.length];
}
