import type { CommandTable, Flag } from "../../src/cli/shared/flags.ts";
import { describeFlag, longForm } from "../../src/cli/shared/help.ts";

/** The flags as Markdown for the reference page: a heading and a list for each section. */
export function formatReference<Settings>(table: CommandTable<Settings>): string {
  const item = (flag: Flag<Settings>): string => {
    const label = `${flag.short ? `\`-${flag.short}\`, ` : ""}\`${longForm(flag)}\``;
    const help = describeFlag(flag).replace(/--[a-z\d-]*[a-z\d]/g, "`$&`").replace(/[*<]/g, "\\$&");
    return `- ${label}: ${help}\n`;
  };
  return table.sections.map(({ title, flags }) => `### ${title}\n\n${flags.map(item).join("")}`)
    .join("\n");
}
