import assert from "node:assert/strict";
import { runTarget, TARGETS } from "../../tools/fuzz/run_target.ts";

for (const target of TARGETS) {
  Deno.test(`Fuzzing ${target} gives only results and FlacErrors, and both`, async () => {
    const cases = ["frames", "ogg"].includes(target) ? 60 : 250;
    const { find, outcomes } = await runTarget(target, { seed: 1, cases });
    assert.equal(find, undefined, `Seed ${find?.seed}: ${find?.error}`);
    const kinds = Object.keys(outcomes),
      results = kinds.filter((kind) => kind.endsWith(": result"));
    assert(results.length >= 2 && kinds.length - results.length >= 2, kinds.join("\n"));
  });
}

/** A target whose third case does `fault`. */
function faulty(fault: string) {
  const source = `let count = 0;
    export const fuzz = (trial) => trial.attempt("call", async () => { if (++count === 3) ${fault} });`;
  return new URL(`data:text/javascript,${encodeURIComponent(source)}`);
}

/** A module whose start function is `unreachable`. */
const TRAP = "[0,97,115,109,1,0,0,0,1,4,1,96,0,0,3,2,1,0,8,1,0,10,5,1,3,0,0,11]";

for (
  const [name, fault, error] of [
    ["another exception", "null.length", /TypeError/],
    ["a trap", `await WebAssembly.instantiate(new Uint8Array(${TRAP}))`, /unreachable/],
    ["an endless loop", "for (;;);", /Hang/],
    ["a promise that never settles", "await new Promise(() => {})", /Hang/],
    ["an unhandled rejection", `Promise.reject(new Error("stray"))`, /stray/],
  ] as const
) {
  Deno.test(`The fuzzer reports ${name}, with its seed`, async () => {
    const hangSeconds = error.test("Hang") ? 0.5 : undefined;
    const { find } = await runTarget(faulty(fault), { seed: 100, cases: 3, hangSeconds });
    assert.match(find?.error ?? "nothing was found", error);
    assert.equal(find!.seed, 102);
  });
}
