import assert from "node:assert/strict";
import fs, { readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { OpenFile } from "../../mod.ts";
import { nodeFiles } from "../../src/fs/files.ts";
import { withOutputFile } from "../../src/fs/mod.ts";
import { writeThrough } from "../../src/fs/with_output_file.ts";
import { utf8 } from "../support/metadata.ts";
import { run, tempDir } from "../support/tools.ts";

const writeNew = (file: OpenFile) => file.write(utf8("new"));

Deno.test("withOutputFile shows the file only when it is whole", async () => {
  using folder = tempDir();
  const path = folder.file("x".repeat(255));
  const result = await withOutputFile(path, async (file) => {
    await writeNew(file);
    return fs.existsSync(path);
  });
  assert.deepEqual([result, readFileSync(path, "utf8")], [false, "new"]);
  assert.equal(readdirSync(folder.path).length, 1);
});

Deno.test("an abort removes the unfinished file at once, and spares the old one", async () => {
  using folder = tempDir();
  writeFileSync(folder.file("a"), "old");
  const controller = new AbortController();
  const writing = withOutputFile(folder.file("a"), async (file) => {
    await writeNew(file);
    assert.equal(readdirSync(folder.path).length, 2);
    controller.abort(new Error("Ctrl-C"));
    assert.deepEqual(readdirSync(folder.path), ["a"]);
  }, { signal: controller.signal });
  await assert.rejects(writing, /Ctrl-C/);
  assert.equal(readFileSync(folder.file("a"), "utf8"), "old");
});

Deno.test("an abort waits for a file that the runtime is just making, to remove it", async () => {
  const controller = new AbortController(), events: string[] = [];
  const files = {
    ...nodeFiles,
    open() {
      controller.abort(new Error("Ctrl-C"));
      events.push("the process could end");
      return Promise.reject(controller.signal.reason);
    },
    unlinkSync() {
      if (events.push("unlink") === 1) throw new Error("It is not there yet");
    },
  };
  using folder = tempDir();
  const options = { files, signal: controller.signal };
  await assert.rejects(writeThrough(folder.file("a"), writeNew, options), /Ctrl-C/);
  assert.deepEqual(events.slice(0, 3), ["unlink", "unlink", "the process could end"]);
});

Deno.test("without overwrite, even a file that appears meanwhile is spared", async () => {
  using folder = tempDir();
  const [a, b, options] = [folder.file("a"), folder.file("b"), { overwrite: false }];
  await withOutputFile(a, writeNew, options);
  await assert.rejects(withOutputFile(a, () => assert.fail(), options), { code: "EEXIST" });
  const racing = withOutputFile(b, (file) => (writeFileSync(b, "theirs"), writeNew(file)), options);
  await assert.rejects(racing, { code: "EEXIST" });
  assert.deepEqual([a, b].map((path) => readFileSync(path, "utf8")), ["new", "theirs"]);
  assert.equal(readdirSync(folder.path).length, 2);
});

Deno.test("withOutputFile writes through a link to a file that is yet to be made", async () => {
  using folder = tempDir();
  fs.symlinkSync("target", folder.file("link"));
  await withOutputFile(folder.file("link"), writeNew);
  assert.equal(readFileSync(folder.file("target"), "utf8"), "new");
});

Deno.test("withOutputFile writes a named pipe directly", async () => {
  using folder = tempDir();
  const path = folder.file("pipe");
  run("mkfifo", [path]);
  const reading = new Deno.Command("cat", { args: [path] }).output();
  await withOutputFile(path, writeNew, { overwrite: false });
  assert.deepEqual((await reading).stdout, utf8("new"));
  assert.ok(fs.statSync(path).isFIFO());
});

Deno.test("an error names the output, and not the temporary file", async () => {
  using folder = tempDir();
  const path = folder.file("missing/a");
  await assert.rejects(withOutputFile(path, writeNew), { code: "ENOENT", path });
  await assert.rejects(withOutputFile(path, writeNew), ({ message }) => message.includes(path));
});
