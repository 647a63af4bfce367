/** Each command's table of flags as a man page, in the roff of man(7). */
import { CRAM_TABLE } from "../src/cli/cram/table.ts";
import { FLAC_TABLE } from "../src/cli/flac/flags/table.ts";
import { METAFLAC_TABLE } from "../src/cli/metaflac/table.ts";
import type { CommandTable, Flag } from "../src/cli/shared/flags.ts";
import { describeFlag, VERSION } from "../src/cli/shared/help.ts";

interface PageOptions {
  /** The few words that `apropos` shows. */
  purpose: string;
  /** The names of related commands. */
  seeAlso: readonly string[];
}

/** The text of each page, by its path in the package. */
export function manPages(): Record<string, string> {
  const commands: [CommandTable<never>, string][] = [
    [FLAC_TABLE, "encode, decode and test FLAC audio"],
    [CRAM_TABLE, "archive sample libraries without loss"],
    [METAFLAC_TABLE, "show and edit the metadata of FLAC files"],
  ];
  const names = commands.map(([{ name }]) => name);
  return Object.fromEntries(commands.map(([table, purpose]) => [
    `dist/man/${table.name}.1`,
    formatManPage(table, { purpose, seeAlso: names.filter((name) => name !== table.name) }),
  ]));
}

/** The page has no date, so that each build gives the same bytes. */
export function formatManPage<Settings>(
  { name, usage, summary, sections }: CommandTable<Settings>,
  { purpose, seeAlso }: PageOptions,
): string {
  return [
    `.TH "${escape(name.toUpperCase())}" 1 "" "flacstream ${VERSION}" "User Commands"`,
    // A flag must not be broken by a hyphen, nor a line of long words be stretched.
    ".nh",
    ".ad l",
    ".SH NAME",
    `${escape(name)} \\- ${escape(purpose)}`,
    ".SH SYNOPSIS",
    `${bold(name)} ${escape(usage)}`,
    ".SH DESCRIPTION",
    paragraph(summary),
    ".SH OPTIONS",
    paragraph(
      "A long flag may be shortened while it stays unambiguous, and its value may be the next " +
        "argument, unless that value is optional.",
    ),
    ...sections.flatMap(({ title, flags }) => [
      `.SS "${escape(title)}"`,
      ...flags.flatMap((flag) => [".TP", label(flag), paragraph(describeFlag(flag))]),
    ]),
    '.SH "SEE ALSO"',
    seeAlso.map((other) => `${bold(other)}(1)`).join(", "),
    "",
  ].join("\n");
}

function label<Settings>({ name, short, value, optional }: Flag<Settings>): string {
  const names = [...short ? [`-${short}`] : [], `--${name}`].map(bold).join(", ");
  if (!value) return names;
  const given = `=\\fI${breakable(escape(value))}\\fR`;
  return names + (optional ? `[${given}]` : given);
}

/** A line that starts with a dot would be a request. */
function paragraph(text: string): string {
  return breakable(escape(text)).replace(/^\./, "\\&.");
}

/** A list of choices has no spaces, and may be longer than a line. */
function breakable(roff: string): string {
  return roff.replaceAll("|", "|\\:");
}

function bold(text: string): string {
  return `\\fB${escape(text)}\\fR`;
}

/** What roff takes for markup, or sets as another character, which a shell would not understand. */
const ESCAPES: Record<string, string> = {
  "\\": "\\(rs",
  "-": "\\-",
  '"': "\\(dq",
  "'": "\\(aq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

/** `text` as one line of ASCII that roff prints as it was given. */
function escape(text: string): string {
  const unicode = (character: string): string =>
    `\\[u${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}]`;
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim()
    .replace(/[-\\"'`^~]|[^ -~]/gu, (character) => ESCAPES[character] ?? unicode(character));
}
