import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { main as cram } from "../../src/cli/cram/main.ts";
import { reserveTemporary } from "../../src/fs/leftovers.ts";
import { withOutputFile } from "../../src/fs/mod.ts";
import { runInProcess } from "../support/command.ts";
import { tempDir } from "../support/tools.ts";

/** No system numbers a process so high. */
const OF_THE_DEAD = reserveTemporary("").name.replace(/-\d+-(?=\w+\.tmp)/, "-2000000000-");
const OF_ANOTHER_MACHINE = ".flacstream-elsewhere-1-a.tmp";
const NEVER_CLEARED = [
  // These may be recordings: one of an earlier release, and one that only the command recovers.
  ".flacstream-abc123.tmp",
  OF_THE_DEAD.replace(".tmp", ".flac.keep"),
  reserveTemporary("").name,
];

async function leftAfterWriting(hoursLater: number) {
  using folder = tempDir();
  for (const name of [OF_THE_DEAD, OF_ANOTHER_MACHINE, ...NEVER_CLEARED]) {
    writeFileSync(folder.file(name), "data");
  }
  const { now } = Date;
  Date.now = () => now() + hoursLater * 3600_000;
  await withOutputFile(folder.file("a"), async () => {}).finally(() => Date.now = now);
  return new Set(readdirSync(folder.path));
}

Deno.test("a temporary file is cleared once its owner is gone or, if none can tell, after a day", async () => {
  assert.deepEqual(
    await leftAfterWriting(23),
    new Set(["a", OF_ANOTHER_MACHINE, ...NEVER_CLEARED]),
  );
  assert.deepEqual(await leftAfterWriting(25), new Set(["a", ...NEVER_CLEARED]));
});

Deno.test("a folder in which packing was killed can be packed again", async () => {
  using folder = tempDir();
  for (const name of [OF_THE_DEAD, "a"]) writeFileSync(folder.file(name), "data");
  const { code, stderr } = await runInProcess(cram, ["pack", folder.file("a.cram"), folder.path]);
  assert.deepEqual([code, readdirSync(folder.path).sort()], [0, ["a", "a.cram"]], stderr);
});
