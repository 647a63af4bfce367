/** Our programs beside a rival. The sides take turns, and the fastest turn of each counts. */
import type { Project } from "../tests/runtimes/support/project.ts";
import { milliseconds, table, times } from "./tables.ts";
import { processTimer, type Timer } from "./timing.ts";
import { installedCommand } from "./whole_commands.ts";

export const timerOf = ([program, ...args]: string[]): Timer => processTimer(program, args);

/** Rows for one piece of work: each of `ours` beside the rival. */
export async function race(
  work: string,
  { rival, ours, turns }: { rival: [string, Timer]; ours: [string, Timer][]; turns: number },
): Promise<string[][]> {
  const sides = [rival, ...ours], best = sides.map(() => Infinity);
  for (let turn = 0; turn < turns; turn++) {
    for (const [i, [, timer]] of sides.entries()) best[i] = Math.min(best[i], await timer());
  }
  return ours.map(([name], i) => [
    ...i === 0 ? [work, rival[0], milliseconds(best[0])] : ["", "", ""],
    name,
    milliseconds(best[i + 1]),
    times(best[0] / best[i + 1]),
  ]);
}

export function onBothRuntimes(
  project: Project,
  command: "flac" | "metaflac",
  args: string[],
): [string, Timer][] {
  return ([["Node", "node"], ["Deno", "deno"]] as const).map(([name, runtime]) => [
    name,
    timerOf([...installedCommand(project, { runtime, command }), ...args]),
  ]);
}

export function raceTable(rows: string[][]): string {
  return table(["Work", "Against", "Its time", "Ours", "Our time", "Speed"], rows);
}
