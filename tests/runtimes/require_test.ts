/** The installed package from CommonJS: in Jest, in TypeScript, and beside an import of it. */
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import packageJson from "../../package.json" with { type: "json" };
import { encode, encodeTo, MemorySink, splitAudio } from "../../mod.ts";
import { mediaReader } from "../../src/mediabunny/mod.ts";
import { ENTRIES } from "../../tools/package_entries.ts";
import { rangeServer } from "../seek/range_server.ts";
import { wav } from "../support/containers.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { ROOT, run } from "../support/tools.ts";
import { judge } from "./support/judge.ts";
import { NPM_INSTALL, toolPath } from "./support/npm_tools.ts";
import { output, sharedProject, tarball } from "./support/project.ts";

const project = sharedProject();
run("npm", [
  ...NPM_INSTALL,
  "--ignore-scripts",
  "@arethetypeswrong/cli@0.18.5",
  "@types/node@26.6.12",
  "jest@30.5.2",
  "jest-environment-jsdom@30.5.2",
  "publint@0.3.25",
  ...Object.entries(packageJson.peerDependencies).map((peer) => peer.join("@")),
], { cwd: project.path });

const nameOf = ({ subpath }: { subpath: string }) => packageJson.name + subpath.slice(1);
const LIBRARIES = ENTRIES.filter(({ isCommand }) => !isCommand);
const NODE_24 = toolPath("node-24/bin/node"), OLD_NODE = "--no-experimental-require-module";
const write = (name: string, text: string) => Deno.writeTextFileSync(project.file(name), text);

const PCM = music(CD, 100_000), WAV = wav(PCM, { rate: 44100, channels: 2 }), FLAC = encode(WAV);
Deno.writeFileSync(project.file("take.wav"), WAV);
Deno.writeFileSync(project.file("take.flac"), FLAC);

/** A file for each codec, and the MD5 of the FLAC that it makes here. */
const media: Record<string, { codec: string; hash: string }> = {};
for (
  const [file, codec, encoder] of [
    ["opus.webm", "opus", "libopus"],
    ["take.mp3", "mp3", "libmp3lame"],
    ["take.ogg", "vorbis", "libvorbis"],
    ["aac.m4a", "aac", "aac"],
    ["alac.m4a", "alac", "alac"],
  ]
) {
  run("ffmpeg", ["-i", "take.wav", "-t", "0.5", "-c:a", encoder, file], { cwd: project.path });
  const codecs = [(await import(`../../src/codecs/${codec}.ts`))[codec]], sink = new MemorySink();
  await encodeTo(Deno.readFileSync(project.file(file)), sink, { media: mediaReader({ codecs }) });
  media[file] = { codec, hash: md5(sink.bytes()) };
}

const page = Deno.readTextFileSync(`${ROOT}docs/install.md`);
write("sample.test.cjs", /^```js\n([^]*?)^```$/m.exec(page)![1]);
// In the checkout, a name that Jest takes for a test's would make Deno run the file too.
cpSync(project.file("jest_suite.cjs"), project.file("required.test.cjs"));

Deno.test("publint and @arethetypeswrong/cli find no fault in the tarball", () => {
  const check = (tool: string, ...flags: string[]) =>
    output(project.file(`node_modules/.bin/${tool}`), [tarball(), ...flags], project.path);
  assert.match(check("publint", "--strict"), /All good/);
  assert.match(check("attw"), /No problems found/);
});

async function jest(environment: string, [node, ...flags]: string[]) {
  await using server = rangeServer(FLAC);
  const exports: Record<string, string[]> = {};
  for (const entry of LIBRARIES) {
    exports[nameOf(entry)] = Object.keys(await import(`../../${entry.stem}.ts`)).sort();
  }
  const parts = await Array.fromAsync(splitAudio(WAV, { seconds: 1 }), (p) => md5(p.bytes));
  const tagged = md5(encode(WAV, { tags: { TITLE: "Café" }, output: "ogg" }));
  const resampled = md5(encode(WAV, { to: { sampleRate: 16000 } }));
  write(
    "expected.json",
    JSON.stringify({ exports, parts, tagged, resampled, media, url: server.url }),
  );

  const own = [`--env=${environment}`, "--testTimeout=60000", "--json", "--runInBand"];
  const args = [...flags, "node_modules/jest/bin/jest.js", ...own];
  const { stdout, stderr } = await new Deno.Command(node, { args, cwd: project.path }).output();
  const { success, numPassedTestSuites } = await new Response(stdout).json();
  assert.ok(success && numPassedTestSuites === 2, new TextDecoder().decode(stderr));
}

for (const environment of ["node", "jsdom"]) {
  Deno.test(`Jest requires it with no set-up, in ${environment}`, () =>
    jest(environment, ["node"]));
}

Deno.test("So does a Jest that could require an ES module, in jsdom", () =>
  jest("jsdom", [NODE_24, "--experimental-vm-modules"]));

Deno.test("A program that imports and requires it has one copy, or two that work together", () => {
  const flags = ["--bundle", "--platform=node", "--outfile=bundle.cjs"];
  output(toolPath(".bin/esbuild"), ["both_ways.cjs", ...flags], project.path);
  const programs = [
    [true, "node", "both_ways.cjs"],
    [true, NODE_24, "both_ways.cjs"],
    [true, toolPath(".bin/bun"), "both_ways.cjs"],
    [true, Deno.execPath(), "run", "-A", "both_ways.cjs"],
    [true, "node", "bundle.cjs"],
    [false, "node", OLD_NODE, "both_ways.cjs"],
  ] as const;
  for (const [isOneCopy, program, ...args] of programs) {
    assert.deepEqual({ program, args, ...JSON.parse(output(program, args, project.path)) }, {
      program,
      args,
      isOneCopy,
      knowsErrors: true,
      knowsOthers: false,
      subclass: [false, true],
      hasCoders: true,
      alac: media["alac.m4a"].hash,
      refusal: "unsupported",
      length: 800,
    });
  }
});

Deno.test("Node requires every subpath, and a command's runs it", () => {
  const names = JSON.stringify(LIBRARIES.map(nameOf));
  output("node", ["-e", `${names}.forEach((name) => require(name))`], project.path);
  for (const entry of ENTRIES.filter(({ isCommand }) => isCommand)) {
    write("command.cjs", `require("${nameOf(entry)}");`);
    assert.match(output("node", ["command.cjs", "--help"], project.path), /Usage/i);
  }
});

for (const [moduleResolution, module] of [["node16", "node16"], ["node10", "commonjs"]]) {
  Deno.test(`TypeScript compiles a CommonJS program with ${moduleResolution} resolution`, () => {
    cpSync(project.file("typed/commonjs.ts"), project.file(`${module}/program.ts`));
    write(`${module}/package.json`, "{}");
    const entries = ENTRIES.map((entry, i) => `export * as entry${i} from "${nameOf(entry)}";`);
    write(`${module}/entries.ts`, entries.join("\n"));
    const options = { strict: true, target: "es2022", lib: ["es2023"], types: ["node"] };
    const compilerOptions = { ...options, module, moduleResolution };
    write(`${module}/tsconfig.json`, JSON.stringify({ compilerOptions }));
    output(toolPath(".bin/tsc"), ["-p", module], project.path);
    output("node", [OLD_NODE, `${module}/program.js`, `${module}.flac`], project.path);
    assert.deepEqual(judge(Deno.readFileSync(project.file(`${module}.flac`))).pcm, PCM);
  });
}
