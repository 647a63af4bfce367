import assert from "node:assert/strict";
import { CONTAINERS } from "../../tools/damage/containers.ts";
import { runTrials } from "../../tools/damage/trials.ts";

for (const container of CONTAINERS) {
  Deno.test(`No flip or cut of ${container.name} harms its audio in silence`, async () => {
    const { counts, finds } = await runTrials(container, { seed: 1, cases: 60 });
    assert.deepEqual(finds, []);
    assert(counts.refused > 0);
  });
}

Deno.test("Harm in silence is found, where no blind spot excuses it", async () => {
  const piped = CONTAINERS.find(({ name }) => name === "wav-piped")!;
  const { finds } = await runTrials({ ...piped, cannotTell: [] }, { seed: 1, cases: 60 });
  for (const harm of ["one sample", "end missing"]) {
    assert(finds.some((find) => find.endsWith(harm)), harm);
  }
});
