/** The benchmark's figures as Markdown. */
import { cpus } from "node:os";
import { toolPath } from "../tests/runtimes/support/npm_tools.ts";
import { run } from "../tests/support/tools.ts";
import type { Comparison } from "./against_flac.ts";
import { flacVersion } from "./native_flac.ts";
import type { OtherResult } from "./other_codecs.ts";
import type { Peaks } from "./peak_memory.ts";
import type { Timing } from "./timing.ts";
import type { CommandTimes, StartTimes } from "./whole_commands.ts";

export function table(head: string[], rows: (string | number)[][]): string {
  const cells = [head, ...rows].map((row) => row.map(String));
  const widths = head.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  cells.splice(1, 0, widths.map((width) => "-".repeat(width)));
  return cells.map((row) => `| ${row.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`).join(
    "\n",
  );
}

export const milliseconds = (seconds: number): string => `${Math.round(1000 * seconds)} ms`;
export const times = (ratio: number): string => `${ratio.toFixed(2)}×`;

/** The ratio of the fastest runs, and in brackets that of the medians. */
export function speed(rival: Timing, ours: Timing): string {
  return `${times(rival.fastest / ours.fastest)} (${(rival.median / ours.median).toFixed(2)})`;
}

export const node24 = (): string => toolPath("node-24/bin/node");

export function change(value: number | undefined, base: number | undefined): string {
  if (value === undefined || base === undefined) return "";
  const percent = Math.abs(100 * value / base - 100).toFixed(2);
  return `${Number(percent) === 0 ? "" : value < base ? "−" : "+"}${percent}%`;
}

export function describeMachine(): string {
  const processors = cpus();
  const node = new TextDecoder().decode(run(node24(), ["-p", "process.versions.node"])).trim();
  return `${flacVersion()}, Deno ${Deno.version.deno}, Node ${node}, ` +
    `${processors.length} cores of ${processors[0].model}.`;
}

export function comparisonTable(comparisons: Comparison[]): string {
  const head = [
    "Corpus",
    "Level",
    "Ours",
    "Real time",
    "flac",
    "Its time",
    "Speed",
    "Our bytes",
    "Size",
  ];
  return table(
    head,
    comparisons.map(({ corpus, level, way, flags, ours, flac }) => [
      corpus.name,
      way ? `${level}, ${way}` : level,
      milliseconds(ours.fastest),
      `${Math.round(corpus.seconds / ours.fastest)}×`,
      `\`${flags.join(" ")}\``,
      milliseconds(flac.fastest),
      speed(flac, ours),
      ours.bytes?.toLocaleString("en") ?? "",
      change(ours.bytes, flac.bytes),
    ]),
  );
}

/** `flacBytes` is the size at `flac -5`. */
export function othersTable(results: OtherResult[], flacBytes: number): string {
  return table(
    ["Codec", "Work", "Timed", "Time", "Speed", "Size"],
    results.map((result) => [
      result.name,
      result.work,
      result.method,
      milliseconds(result.fastest),
      times(result.flacSeconds / result.fastest),
      change(result.bytes, flacBytes),
    ]),
  );
}

export function commandsTable(results: CommandTimes[]): string {
  return table(
    ["Work", "Against", "Its time", "On Node", "Speed", "On Deno", "Speed"],
    results.map(({ work, against, rival, node, deno }) => [
      work,
      `\`${against}\``,
      milliseconds(rival.fastest),
      ...[node, deno].flatMap((ours) => [milliseconds(ours.fastest), speed(rival, ours)]),
    ]),
  );
}

export function startsTable(results: StartTimes[]): string {
  return table(
    ["Started on", "The runtime alone", "With the song", "`flac`", "Speed"],
    results.map((
      { way, bare, song, flac },
    ) => [
      way,
      ...[bare, song, flac].map(({ fastest }) => milliseconds(fastest)),
      speed(flac, song),
    ]),
  );
}

/** The few ratios of {@linkcode commandsTable} that the README shows. */
export function headlineTable(results: CommandTimes[]): string {
  return table(
    ["Work", "Against", "On Node", "On Deno"],
    results.filter(({ isHeadline }) => isHeadline).map(({ work, against, rival, node, deno }) => {
      return [
        work,
        `\`${against}\``,
        ...[node, deno].map((ours) => times(rival.fastest / ours.fastest)),
      ];
    }),
  );
}

/** The same of {@linkcode comparisonTable}. */
export function warmHeadlineTable(comparisons: Comparison[]): string {
  const shown = comparisons.filter(({ corpus, level, way }) =>
    corpus.name === "cd" && !way && [0, 5, 8, "decode"].includes(level)
  );
  return table(
    ["", ...shown.map(({ level }) => level === "decode" ? "Decode" : `Level ${level}`)],
    [
      ["Speed", ...shown.map(({ ours, flac }) => times(flac.fastest / ours.fastest))],
      ["Size", ...shown.map(({ ours, flac }) => change(ours.bytes, flac.bytes))],
    ],
  );
}

export function memoryTable(peaks: Peaks): string {
  const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
  return table(
    ["Work", "100 MB", "1 GB", "Growth"],
    Object.entries(peaks).map(([work, [short, long]]) => {
      return [work, megabytes(short), megabytes(long), change(long, short)];
    }),
  );
}
