/** Puts the benchmark's figures into docs/. */
import { ROOT, run } from "../tests/support/tools.ts";
import type { Comparison, Figures } from "./against_flac.ts";
import { drawChart, type Point } from "./chart.ts";
import { flacVersion } from "./native_flac.ts";
import type { OtherResult } from "./other_codecs.ts";

const COLOURS = ["#b45309", "#047857", "#7c3aed"];

/** Replaces what stands between each `<!-- name -->` and the next `<!-- end -->`. */
export function writeSections(
  sections: Record<string, string>,
  file: string = "docs/performance.md",
): void {
  const path = `${ROOT}/${file}`;
  let page = Deno.readTextFileSync(path);
  for (const [name, content] of Object.entries(sections)) {
    const section = new RegExp(`<!-- ${name} -->[^]*?<!-- end -->`);
    if (!section.test(page)) throw new Error(`${path} has no section "${name}"`);
    page = page.replace(section, () => `<!-- ${name} -->\n\n${content}\n\n<!-- end -->`);
  }
  Deno.writeTextFileSync(path, page);
}

/** Charts the encoders on one corpus. */
export function writeChart(comparisons: Comparison[], others: OtherResult[]): void {
  const { corpus } = comparisons[0];
  const point = (label: string, { fastest, bytes }: Figures): Point => {
    return { label, speed: corpus.seconds / fastest, size: 100 * bytes! / corpus.pcm.length };
  };
  const ours = comparisons.map(({ level, ours }) => point(String(level), ours));
  const flac = comparisons.map(({ flags, flac }) =>
    point(flags.join("").replaceAll("-", ""), flac)
  );
  const chart = drawChart("CD audio on one thread, by compression level", [
    { name: "flacstream (warm, in process)", colour: "#1d4ed8", points: ours },
    { name: `${flacVersion()} (whole command)`, colour: "#6b7280", points: flac },
    ...others.map((other, index) => ({
      name: `${other.name}, level 5 (${other.method})`,
      colour: COLOURS[index],
      points: [point("", other)],
    })),
  ]);
  const path = `${ROOT}/docs/performance.svg`;
  Deno.writeTextFileSync(path, chart);
  run(Deno.execPath(), ["fmt", "--quiet", path]);
}
