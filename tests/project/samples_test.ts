import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { findSamples } from "../support/samples.ts";
import { ROOT, run, tempDir } from "../support/tools.ts";

const { name, exports, imports, scopes } = JSON.parse(
  readFileSync(join(ROOT, "deno.json"), "utf8"),
);
const urlOf = (path: string) => pathToFileURL(join(ROOT, path)).href;

/** Stands in for the network, on which a sample may fetch a WAV, and then runs the samples in turn. */
const runner = (files: string[]) => `
  import { decode, encode } from "${name}";
  const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
  globalThis.fetch = async () => new Response(decode(encode(new Uint8Array(16000), { format })));
  for (const file of ${JSON.stringify(files)}) {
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
  for (const { file, code } of samples) writeFileSync(dir.file(file), code);
  writeFileSync(dir.file("run.js"), runner(files));

  run(Deno.execPath(), ["check", "--quiet", ...files], { cwd: dir.path });
  const output = run(Deno.execPath(), ["run", "-A", "--deny-net", "run.js"], { cwd: dir.path });
  const ran = new TextDecoder().decode(output).match(/(?<=^ran ).*/gm);
  assert.deepEqual(ran, files);
  assert.ok(files.includes("README_md_1.ts") && files.includes("src_encode_encode_ts_1.ts"));
});

Deno.test("Every relative link in the README and the docs leads to a file", () => {
  const pages = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
  const links = ["README.md", ...pages.map((name) => join("docs", name))].flatMap((page) =>
    [...readFileSync(join(ROOT, page), "utf8").matchAll(/\]\(([\w./-]+)(?:#[\w-]*)?\)/g)]
      .map(([, target]) => join(dirname(page), target))
  );
  assert.ok(links.includes("src/encode/pipeline.ts"));
  assert.deepEqual(links.filter((path) => !existsSync(join(ROOT, path))), []);
});
