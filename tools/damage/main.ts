/** `deno task damage [container…] [--cases=2000] [--seed=1]` */
import { parseArgs } from "node:util";
import { CONTAINERS } from "./containers.ts";
import { runTrials } from "./trials.ts";

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { cases: { type: "string", default: "2000" }, seed: { type: "string", default: "1" } },
});
const [cases, seed] = [values.cases, values.seed].map(Number);
const names = CONTAINERS.map(({ name }) => name);
if (!positionals.every((name) => names.includes(name)) || !(cases > 0 && seed >= 0)) {
  console.error(`Give any of ${names.join(", ")}, and numbers for --cases and --seed`);
  Deno.exit(2);
}

for (const container of CONTAINERS) {
  if (positionals.length > 0 && !positionals.includes(container.name)) continue;
  const { counts, finds } = await runTrials(container, { seed, cases });
  console.log(`${container.name}: ${cases} copies from seed ${seed}`);
  for (const [outcome, count] of Object.entries(counts).sort()) {
    console.log(`${count}`.padStart(7), outcome);
  }
  for (const find of finds) console.log(`FOUND ${find}`);
  if (finds.length > 0) Deno.exitCode = 1;
}
