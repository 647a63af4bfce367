/** The parts of the manual that are generated from the code. The benchmarks write their own. */
import { join } from "node:path";
import denoJson from "../../deno.json" with { type: "json" };
import { CRAM_TABLE } from "../../src/cli/cram/table.ts";
import { FLAC_TABLE } from "../../src/cli/flac/flags/table.ts";
import { METAFLAC_TABLE } from "../../src/cli/metaflac/table.ts";
import { presetOf, VARIABLE_LEVEL } from "../../src/encode/options/presets.ts";
import { entriesOf } from "../api/describe.ts";
import { formatReference } from "./flags.ts";
import { formatApi } from "./reference.ts";

/** What stands in `page` between `<!-- name -->` and the next `<!-- end -->`. */
interface Section {
  page: string;
  name: string;
  generate(root: string): string;
}

export const SECTIONS: readonly Section[] = [
  { page: "docs/api.md", name: "api", generate: describeEntries },
  { page: "docs/encoding.md", name: "presets", generate: describePresets },
  { page: "docs/flac.md", name: "flags", generate: () => formatReference(FLAC_TABLE) },
  { page: "docs/metaflac.md", name: "flags", generate: () => formatReference(METAFLAC_TABLE) },
  { page: "docs/cram.md", name: "flags", generate: () => formatReference(CRAM_TABLE) },
];

/** The text that the section's page should have, as `deno fmt` leaves it. */
export async function currentPage(
  { page, name, generate }: Section,
  root: string,
): Promise<string> {
  const text = Deno.readTextFileSync(join(root, page));
  const markers = new RegExp(`<!-- ${name} -->[^]*?<!-- end -->`);
  if (!markers.test(text)) throw new Error(`${page} has no section "${name}"`);
  const filled = text.replace(
    markers,
    () => `<!-- ${name} -->\n\n${generate(root)}\n\n<!-- end -->`,
  );

  const args = ["fmt", "--ext=md", "-"];
  const formatter = new Deno.Command(Deno.execPath(), {
    args,
    cwd: root,
    stdin: "piped",
    stdout: "piped",
  })
    .spawn();
  const [{ success, stdout }] = await Promise.all([
    formatter.output(),
    new Blob([filled]).stream().pipeTo(formatter.stdin),
  ]);
  if (!success) throw new Error(`deno fmt could not format ${page}`);
  return new TextDecoder().decode(stdout);
}

function describeEntries(root: string): string {
  const entries = Object.entries(entriesOf(root).libraries)
    .map(([subpath, file]) => [denoJson.name + subpath.slice(".".length), file]);
  return formatApi(Object.fromEntries(entries));
}

function describePresets(): string {
  const settings = ["maxLpcOrder", "midSide", "maxPartitionOrder", "apodization"] as const;
  const rows = Array.from(
    { length: VARIABLE_LEVEL + 1 },
    (_, level) => [level, ...settings.map((name) => presetOf(level)[name])],
  );
  const heading = ["level", ...settings].map((name) => `\`${name}\``);
  return [heading, heading.map(() => "-"), ...rows].map((row) => `| ${row.join(" | ")} |`).join(
    "\n",
  );
}
