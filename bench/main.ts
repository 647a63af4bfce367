/**
 * `deno task bench` times whole commands and the handler on workerd, and then levels 0, 5 and 8 and decoding in a warm process,
 * beside `flac` 1.5 (FLAC_BIN, else on PATH). `--commands`, `--memory` and `--warm` choose among the
 * parts. `--report` adds memory, every other level, other codecs and containers, and rewrites the figures of
 * what was run in the README and docs/. All of that takes about a quarter of an hour.
 */
import { installProject } from "../tests/runtimes/support/project.ts";
import { tempDir } from "../tests/support/tools.ts";
import { compareDecoding, compareEncoding, type Comparison, WAYS } from "./against_flac.ts";
import { blockSizesTable } from "./block_sizes.ts";
import { compareConversions, measureOggSeeks } from "./containers.ts";
import { loadCorpus } from "./corpora.ts";
import { timeHandler } from "./handler.ts";
import { flacVersion } from "./native_flac.ts";
import { compareOthers } from "./other_codecs.ts";
import { measurePeaks } from "./peak_memory.ts";
import {
  commandsTable,
  comparisonTable,
  describeMachine,
  headlineTable,
  memoryTable,
  othersTable,
  startsTable,
  warmHeadlineTable,
} from "./tables.ts";
import { compareCommands, compareStarts } from "./whole_commands.ts";
import { writeChart, writeSections } from "./write_report.ts";

const MAIN_LEVELS = [0, 5, 8];
const RUNS = 15;
/** A report must not take all day, and `flac` needs ten seconds for what level 9 is set against. */
const runsAt = (level: number): number => MAIN_LEVELS.includes(level) ? RUNS : level === 9 ? 1 : 5;

const OPTIONS = ["--commands", "--memory", "--warm", "--report"];
if (Deno.args.some((arg) => !OPTIONS.includes(arg))) {
  throw new Error(`The options are ${OPTIONS.join(", ")}`);
}
const report = Deno.args.includes("--report"),
  chosen = Deno.args.filter((arg) => arg !== "--report");
const parts = chosen.length > 0 ? chosen : ["--commands", "--warm", ...report ? ["--memory"] : []];

/** Prints sections of docs/performance.md, and with `--report` writes them there. */
function show(sections: Record<string, string>): void {
  console.log(`${Object.values(sections).join("\n\n")}\n`);
  if (report) writeSections(sections);
}

async function benchCommands(): Promise<void> {
  using folder = tempDir();
  using project = installProject();
  const corpus = loadCorpus("cd", folder.path), speech = loadCorpus("speech", folder.path);
  const results = await compareCommands({ cd: corpus, speech }, project);
  show({ commands: commandsTable(results) });
  if (report) writeSections({ commands: headlineTable(results) }, "README.md");
  show({ starts: startsTable(await compareStarts(corpus, project)) });
  show({ handler: await timeHandler(corpus, project) });
}

function benchMemory(): void {
  using folder = tempDir();
  using project = installProject();
  console.error("Measuring peak memory");
  show({ memory: memoryTable(measurePeaks(loadCorpus("cd", folder.path), project)) });
}

async function benchWarm(): Promise<void> {
  using folder = tempDir();
  const comparisons: Comparison[] = [];
  for (const name of ["cd", "hires", "speech"] as const) {
    const corpus = loadCorpus(name, folder.path);
    const levels = report ? [0, 1, 2, 3, 4, 5, 6, 7, 8, ...name === "cd" ? [9] : []] : MAIN_LEVELS;
    for (const level of levels) {
      console.error(`Timing level ${level} on ${name}`);
      comparisons.push(
        await compareEncoding(corpus, { level, runs: runsAt(level) }),
      );
    }
    for (const way of WAYS) {
      comparisons.push(await compareEncoding(corpus, { level: 5, runs: RUNS, way }));
    }
    comparisons.push(await compareDecoding(corpus, RUNS));
  }
  show({ levels: comparisonTable(comparisons) });
  if (!report) return;
  writeSections({ warm: warmHeadlineTable(comparisons) }, "README.md");

  const { corpus } = comparisons[0];
  const levels = comparisons.filter((each) =>
    each.corpus === corpus && each.level !== "decode" && !each.way
  );
  console.error("Timing the other codecs");
  const others = await compareOthers(corpus, 5);
  show({ others: othersTable(others, levels[5].flac.bytes!) });
  writeChart(levels, others.filter(({ work }) => work === "encode"));

  console.error("Timing the containers");
  const corpora = [...new Set(comparisons.map(({ corpus }) => corpus))];
  show({
    "block sizes": blockSizesTable(corpora),
    conversions: await compareConversions(corpora.filter(({ name }) => name !== "speech")),
    "ogg seeks": await measureOggSeeks(corpus),
  });
}

if (!/ 1\.[5-9]/.test(flacVersion())) {
  throw new Error(`The rival must be flac 1.5, not ${flacVersion()}: give its path in FLAC_BIN`);
}
show({ machine: describeMachine() });
if (parts.includes("--commands")) await benchCommands();
if (parts.includes("--warm")) await benchWarm();
if (parts.includes("--memory")) benchMemory();
