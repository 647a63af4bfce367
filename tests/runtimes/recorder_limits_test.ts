/** The recorder over a long time and in too little room, which Chromium has the means to show. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { run, tempDir } from "../support/tools.ts";
import { openPage } from "./support/chromium.ts";
import { judge } from "./support/judge.ts";
import type { Page } from "./support/page.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject();

const START = `import("/recorder_cases.js").then(async (cases) => {
  Object.assign(globalThis, { cases }, await cases.fedRecorder({ to: { bitsPerSample: 16 } }));
})`;

/** Playwright would wait for ever on a recorder that has stalled. */
async function finish(page: Page, work: string) {
  await page.evaluate(`globalThis.isDone = false; void ${work}.then(() => isDone = true)`);
  await page.waitForFunction("isDone", null, { polling: 100, timeout: 600_000 });
}

Deno.test("An hour of audio, fed faster than real time, does not grow the heap", async () => {
  using dir = tempDir();
  await using browser = await openPage(project, dir.file("profile"));
  const { page } = browser, tools = await page.context().newCDPSession(page);
  const heap = async () => {
    await tools.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize, embedderHeapUsedSize } = await tools.send(
      "Runtime.getHeapUsage",
    );
    return usedSize + backingStorageSize + embedderHeapUsedSize;
  };
  await finish(page, START);
  await finish(page, "feed(300)");
  const before = await heap();
  await finish(page, "feed(3300)");
  const growth = await heap() - before;

  const [saved] = await Promise.all([
    page.waitForEvent("download"),
    page.evaluate(`recorder.stop().then(({ file }) => {
      const link = Object.assign(document.createElement("a"), { download: file.name });
      link.href = URL.createObjectURL(file);
      link.click();
    })`),
  ]);
  const path = await saved.path();
  run("flac", ["-s", "-t", path]);
  const length = new TextDecoder().decode(run("metaflac", ["--show-total-samples", path]));
  assert.equal(Number(length), 3600 * 48000);
  // The take is 98 MB, and came in 170,000 messages.
  assert.ok(growth < 500_000, `The heap grew by ${growth} bytes`);
  assert.deepEqual(browser.errors, []);
});

Deno.test("A full quota stops the take with an error, and keeps what there is", async () => {
  using dir = tempDir();
  await using browser = await openPage(project, dir.file("profile"));
  const { page } = browser, tools = await page.context().newCDPSession(page);
  const quotaSize = 3_000_000, { origin } = new URL(page.url());
  await tools.send("Storage.overrideQuotaForOrigin", { origin, quotaSize });
  await finish(page, START);
  await finish(page, "feed(3600)");
  assert.match(await page.evaluate("failure"), /^QuotaExceededError: .*full.*recoverRecordings/);
  assert.equal(await page.evaluate("recorder.state"), "inactive");

  const { takes: [take, ...others] } = await page.evaluate("cases.recover()");
  const flac = new Uint8Array(Buffer.from(take.flac, "base64"));
  assert.ok(flac.length > quotaSize / 2 && flac.length <= quotaSize, `It has ${flac.length} bytes`);
  assert.equal(judge(flac).pcm.length / 4 / 48000, take.duration);
  assert.deepEqual([take.interrupted, others, browser.errors], [true, [], []]);
});
