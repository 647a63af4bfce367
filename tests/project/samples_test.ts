import assert from "node:assert/strict";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { decode } from "../../mod.ts";
import {
  blocksOf,
  FAKE_FETCH,
  findSamples,
  SAMPLE_FILES,
  writeSampleFiles,
} from "../support/samples.ts";
import { ROOT, run, tempDir } from "../support/tools.ts";

const { name, exports, imports, scopes } = JSON.parse(
  readFileSync(join(ROOT, "deno.json"), "utf8"),
);
const urlOf = (path: string) => pathToFileURL(join(ROOT, path)).href;

/** Runs the samples in turn, each in a folder of its own. */
const runner = (files: string[]) => `
  globalThis.fetch = ${FAKE_FETCH};
  for (const file of ${JSON.stringify(files)}) {
    Deno.chdir(import.meta.dirname + "/" + file + ".files");
    await import("./" + file);
    console.log("ran " + file);
  }`;

Deno.test("Every code sample in the README, the docs and the JSDoc type-checks and runs", () => {
  using dir = tempDir();
  const entries = Object.entries(exports).map((
    [path, file],
  ) => [name + path.slice(1), urlOf(file)]);
  const config = {
    imports: { ...imports, ...scopes["./"], ...Object.fromEntries(entries) },
    lock: false,
  };
  writeFileSync(dir.file("deno.json"), JSON.stringify(config));
  const samples = findSamples(), files = samples.map(({ file }) => file);
  for (const { file, code } of samples) {
    writeFileSync(dir.file(file), code);
    writeSampleFiles(dir.file(`${file}.files`));
  }
  writeFileSync(dir.file("run.js"), runner(files));

  run(Deno.execPath(), ["check", "--quiet", ...files], { cwd: dir.path });
  const output = run(Deno.execPath(), ["run", "-A", "--deny-net", "run.js"], { cwd: dir.path });
  const ran = new TextDecoder().decode(output).match(/(?<=^ran ).*/gm);
  assert.deepEqual(ran, files);
  assert.ok(files.includes("README_md_1.ts") && files.includes("src_encode_encode_ts_1.ts"));
});

Deno.test("The import map of the installing page runs a sample from a clone", () => {
  using dir = tempDir();
  const { code } = blocksOf("docs/install.md").find(({ language }) => language === "json")!;
  symlinkSync(ROOT, dir.file("flacstream"));
  writeSampleFiles(dir.file("app"));
  writeFileSync(dir.file("app/deno.json"), code);
  const script = blocksOf("README.md").find(({ code }) => code.includes("readdirSync"))!;
  writeFileSync(dir.file("app/encode.mjs"), script.code);
  run(Deno.execPath(), ["run", "-RW", "encode.mjs"], { cwd: dir.file("app") });
  const flac = readFileSync(dir.file("app/take.flac"));
  assert.deepEqual(decode(flac), SAMPLE_FILES["take.wav"]);
});
