import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { attempt, ROOT, tempDir } from "../support/tools.ts";

Deno.test("The build's check fails when a struct of the kernel is laid out anew", () => {
  using copy = tempDir();
  for (const path of ["deno.json", "src", "tools"]) {
    cpSync(join(ROOT, path), copy.file(path), { recursive: true });
  }
  const path = copy.file("src/kernel/assembly/subframe.ts"), source = Deno.readTextFileSync(path);
  const swapped = source.replace(/( {2}precision: i32;\n)( {2}shift: i32;\n)/, "$2$1");
  assert.notEqual(swapped, source);
  Deno.writeTextFileSync(path, swapped);

  const args = ["task", "build:kernel", "--check"];
  const { code, stderr } = attempt(Deno.execPath(), args, { cwd: copy.path });
  assert.equal(code, 1);
  assert.match(stderr, /generated\/structs\.ts does not match its source/);
});
