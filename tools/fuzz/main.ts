/**
 * `deno task fuzz [target…] [--seconds=10] [--seed=N] [--cases=N] [--outcomes]`
 *
 * A case is a function of its seed, so `--seed=42 --cases=1` repeats one. `--outcomes` shows how
 * often each result and error came up. A find is a trap, an exception that is no `FlacError`, an
 * unhandled rejection, 20 s without an outcome, or a breach of what the target checks.
 */
import process from "node:process";
import { parseArgs } from "node:util";
import { type Report, runTarget, TARGETS } from "./run_target.ts";

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "10" },
    seed: { type: "string", default: `${Math.floor(Math.random() * 2 ** 48)}` },
    cases: { type: "string", default: "Infinity" },
    outcomes: { type: "boolean", default: false },
  },
});
const [seconds, seed, cases] = [values.seconds, values.seed, values.cases].map(Number);
const isKnown = positionals.every((name) => TARGETS.includes(name));
if (!isKnown || !(seconds > 0 && cases > 0 && Number.isSafeInteger(seed))) {
  console.error(`Give any of ${TARGETS.join(", ")}, and numbers for --seconds, --seed and --cases`);
  Deno.exit(2);
}

for (const target of positionals.length > 0 ? positionals : TARGETS) {
  const before = process.cpuUsage(), start = performance.now();
  const report = await runTarget(target, { seed, seconds, cases });
  const { user, system } = process.cpuUsage(before), outcomes = Object.entries(report.outcomes);
  console.log(
    `${target}: ${report.cases} cases from seed ${seed} in`,
    `${((performance.now() - start) / 1e3).toFixed(1)} s (${
      ((user + system) / 1e6).toFixed(1)
    } s of CPU),`,
    `${outcomes.length} kinds of outcome`,
  );
  if (values.outcomes) {
    for (const [outcome, count] of outcomes.sort()) console.log(`${count}`.padStart(9), outcome);
  }
  if (report.find) describe(target, report.find);
}

function describe(target: string, { seed, error, input }: NonNullable<Report["find"]>): void {
  console.log(`FOUND ${error}\nRepeat it: deno task fuzz ${target} --seed=${seed} --cases=1`);
  Deno.exitCode = 1;
  if (!input) return;
  const path = Deno.makeTempFileSync({ prefix: `fuzz-${target}-` });
  Deno.writeFileSync(path, input);
  console.log(`The input is in ${path}`);
}
