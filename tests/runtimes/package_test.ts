/** The package as users install it. */
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import denoJson from "../../deno.json" with { type: "json" };
import packageJson from "../../package.json" with { type: "json" };
import { encode, type EncodeOptions } from "../../mod.ts";
import { entryFields } from "../../tools/package_entries.ts";
import { wav } from "../support/containers.ts";
import { viaStream } from "../support/encoding.ts";
import { startServer } from "../support/server.ts";
import { MONO, music } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { ROOT } from "../support/tools.ts";
import { encoderBundle, MAX_BUNDLE_BYTES } from "./support/encoder_bundle.ts";
import { judge } from "./support/judge.ts";
import { toolPath } from "./support/npm_tools.ts";
import { installProject, output, type Project, snapshot } from "./support/project.ts";
import { startWorkerd } from "./support/workerd.ts";

const PCM = music(MONO, 50000);

function assertUsable(project: Project) {
  Deno.writeFileSync(project.file("take.wav"), wav(PCM));
  const command = (name: string, ...args: string[]) =>
    output(project.file(`node_modules/.bin/${name}`), args, project.path);
  command("flacstream", "-s", "take.wav");
  command("flacstream-meta", "--set-tag=TITLE=Take 1", "take.flac");
  assert.deepEqual(judge(Deno.readFileSync(project.file("take.flac"))).pcm, PCM);
  for (const runtime of ["node", toolPath(".bin/bun")]) {
    assert.equal(output(runtime, ["imports.js"], project.path), `${md5(PCM)} Take 1 102 true\n`);
  }
  const script = `const { decode } = require("@flacstream/flacstream");
    console.log(decode(fs.readFileSync("take.flac"), { output: "raw" }).length)`;
  const flags = ["--no-experimental-require-module", "-e", script];
  assert.equal(output("node", flags, project.path), `${PCM.length}\n`);
}

Deno.test("An install from the tarball runs the imports, a require and both commands", () => {
  using project = installProject();
  assertUsable(project);
});

Deno.test("An install from a git URL runs the imports, a require and both commands", () => {
  using repository = snapshot();
  using project = installProject(`git+${pathToFileURL(repository.path)}`);
  assertUsable(project);
});

Deno.test("The README's Node sample and edge function run as they are", async () => {
  using project = installProject();
  const samples = [...Deno.readTextFileSync(`${ROOT}README.md`).matchAll(/^```js\n([^]*?)^```$/gm)];
  for (const [name, word] of [["sample.js", "node:"], ["function.js", "createFlacHandler"]]) {
    Deno.writeTextFileSync(project.file(name), samples.find(([code]) => code.includes(word))![1]);
  }
  Deno.writeFileSync(project.file("take.wav"), wav(PCM));
  output("node", ["sample.js"], project.path);
  assert.deepEqual(judge(Deno.readFileSync(project.file("take.flac"))).pcm, PCM);

  const serve = ["serve", "--host=127.0.0.1", "--port=0", "function.js"];
  await using deno = await startServer(Deno.execPath(), serve, project.path);
  await using workerd = await startWorkerd(project, "function.js");
  for (const { url } of [deno, workerd]) {
    const response = await fetch(url, { method: "POST", body: wav(PCM) });
    assert.deepEqual(judge(await response.bytes()).pcm, PCM);
  }
});

Deno.test("Both commands run on Bun", () => {
  using project = installProject();
  const bun = (name: keyof typeof packageJson.bin, ...args: string[]) =>
    output(toolPath(".bin/bun"), [project.installed(packageJson.bin[name]), ...args], project.path);
  Deno.writeFileSync(project.file("take.wav"), wav(PCM));
  bun("flacstream", "-s", "take.wav");
  assert.equal(bun("flacstream-meta", "--show-md5sum", "take.flac"), `${md5(PCM)}\n`);
});

Deno.test("FlacEncoderStream's bundle is under 70 kB, gzipped", () => {
  using project = installProject();
  const { gzipped } = encoderBundle(project);
  assert.ok(gzipped < MAX_BUNDLE_BYTES, `it is ${gzipped} bytes`);
});

Deno.test("That bundle compiles one module, and writes the same bytes", async () => {
  using project = installProject();
  const { path } = encoderBundle(project);
  const { FlacEncoderStream } = await import(pathToFileURL(path).href);
  const format = { sampleRate: 48000, channels: 2, bitsPerSample: 24 }, pcm = music(format, 30000);
  const cases: [Uint8Array, EncodeOptions][] = [
    [wav(PCM), { level: 9, verify: true }],
    [pcm, { format: { ...format, endian: "big" }, level: 0, output: "ogg" }],
    [encode(pcm, { format }), { to: { sampleRate: 44100, channels: 1, bitsPerSample: 16 } }],
  ];
  for (const [input, options] of cases) {
    const flac = await collect(chunked(input).pipeThrough(new FlacEncoderStream(options)));
    assert.equal(md5(flac), md5((await viaStream(input, options)).bytes));
  }
  assert.equal(Deno.readTextFileSync(path).match(/new WebAssembly\.Module\(/g)!.length, 1);
});

Deno.test("A bundle holds only what it imports", () => {
  using project = installProject();
  const bundleOf = (name: string) => {
    Deno.writeTextFileSync(
      project.file("one.js"),
      `export { ${name} } from "@flacstream/flacstream";`,
    );
    return Deno.readTextFileSync(project.bundle("one.js"));
  };
  assert.doesNotMatch(bundleOf("readMetadata"), /WebAssembly/);
  assert.match(bundleOf("FlacEncoderStream"), /WebAssembly/);
  assert.doesNotMatch(bundleOf("FlacEncoderStream"), /FrameWriter got no block|maxExpansion/);
});

Deno.test("package.json and deno.json describe the same package", () => {
  assert.deepEqual([packageJson.name, packageJson.version], [denoJson.name, denoJson.version]);
  // As text, since the order of conditions matters.
  const [actual, expected] = [packageJson, { ...packageJson, ...entryFields() }]
    .map((manifest) => JSON.stringify(manifest, null, 2));
  assert.equal(actual, expected, "Run `deno task build:npm --exports`");
});

Deno.test("The package could be published to JSR, and its public API is documented", () => {
  output(Deno.execPath(), ["publish", "--dry-run", "--allow-dirty"], ROOT);
  output(Deno.execPath(), ["doc", "--lint", ...Object.values(denoJson.exports)], ROOT);
});
