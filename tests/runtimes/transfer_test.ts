import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { openPage } from "./support/chromium.ts";
import { output, sharedProject } from "./support/project.ts";

const project = sharedProject();
/** An expression for the number of bytes that each way decodes rightly. */
const DECODE = `import("./transfer.js").then(async ({ decodeTransferred }) =>
  decodeTransferred(await import("@flacstream/flacstream")))`;

for (const [name, ...command] of [["Deno", Deno.execPath(), "run", "-R"], ["Node", "node"]]) {
  Deno.test(`${name} transfers a stream, or its two ends`, () => {
    const script = `console.log(JSON.stringify(await ${DECODE})); process.exit();`;
    Deno.writeTextFileSync(project.file("run_transfer.js"), script);
    const printed = output("timeout", ["60", ...command, "run_transfer.js"], project.path);
    assert.deepEqual(JSON.parse(printed), [40000, 40000]);
  });
}

Deno.test("Chromium transfers a stream, or its two ends", async () => {
  cpSync(project.file("transfer.js"), project.file("examples/browser/transfer.js"));
  await using browser = await openPage(project);
  assert.deepEqual(await browser.page.evaluate(DECODE), [40000, 40000]);
});
