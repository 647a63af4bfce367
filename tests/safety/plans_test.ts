import assert from "node:assert/strict";
import { checkChangedFrame, checkPlans } from "../../tools/fuzz/check_plans.ts";
import { type Outcomes, Trial } from "../../tools/fuzz/trial.ts";

for (
  const [name, check] of [
    ["A changed plan is refused, or loses no audio", checkPlans],
    ["A changed frame is refused, or reads back as it was written", checkChangedFrame],
  ] as const
) {
  Deno.test(name, async () => {
    const outcomes: Outcomes = {};
    for (let seed = 0; seed < 200; seed++) await check(new Trial(seed, outcomes));
    // Both ends are reached: acceptance, and a refusal that only the kernel can make.
    assert.match(Object.keys(outcomes).join("\n"), /: result$/m);
    assert.match(Object.keys(outcomes).join("\n"), /does not fit (the bit depth|# bits)/);
  });
}
