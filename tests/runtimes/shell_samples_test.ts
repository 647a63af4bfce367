/** The manual's shell samples run as they are written, with the installed commands. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { made } from "../support/codecs.ts";
import { blocksOf, PAGES, SAMPLE_FILES, writeSampleFiles } from "../support/samples.ts";
import { ROOT, tempDir } from "../support/tools.ts";
import { HOSTS } from "./support/hosts.ts";
import { installPeers } from "./support/peers.ts";
import { sharedProject, snapshot } from "./support/project.ts";

/** How each line starts that is not run here, and why. */
const NOT_RUN = {
  "npx --yes deno@2.9.6 task test": ".ci/run does",
  "npx --yes deno@2.9.6 task demo": "tests/examples/demo_test.ts does",
  "deno fmt": ".ci/run does",
  "deno lint": ".ci/run does",
  "deno task test": ".ci/run does",
  "npx wrangler": "it needs an account with Cloudflare",
};

const bytesOf = (text: string) => new TextEncoder().encode(text);
const { "take.wav": WAV, "song.flac": FLAC, "cover.png": PNG } = SAMPLE_FILES;
const FILES = {
  ...SAMPLE_FILES,
  "package.json": bytesOf("{}"),
  "kit/snare.wav": WAV,
  "rips/demos/01.wav": WAV,
  "rips/demos/cover.png": PNG,
  "image.flac": FLAC,
  "image.cue": bytesOf(`PERFORMER "Band"\nTITLE "Demos"\nFILE "image.flac" WAVE
    TRACK 01 AUDIO\nTITLE "One"\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nTITLE "Two"\nINDEX 01 00:01:00`),
  "memo.m4a": made("-c:a aac m4a"),
  "concert.mkv": made("-c:a flac mkv"),
};

const project = sharedProject();
installPeers(project);
// There is no microphone.
const STAND_INS = "arecord() { cat take.wav; }";
const PATH = [project.file("node_modules/.bin"), dirname(Deno.execPath()), Deno.env.get("PATH")];

// The commands on the performance page are those that the benchmarks run.
const SAMPLES = PAGES.filter((page) => page !== "docs/performance.md").flatMap((page) =>
  blocksOf(page).filter(({ language }) => language === "sh")
    .map(({ code }) => ({ page, lines: code.trim().split("\n") }))
);
const isRun = (line: string) => !Object.keys(NOT_RUN).some((start) => line.startsWith(start));

/** Runs `script` in a folder of fresh files. What it sends to localhost goes to the page's handler. */
async function runSample(page: string, script: string) {
  using dir = tempDir();
  writeSampleFiles(dir.path, FILES);
  await using handler = script.includes("localhost") ? await startHandler(page) : undefined;
  using clone = script.includes("/path/to/") ? snapshot() : undefined;
  await using site = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(WAV),
  );
  const local = script
    .replaceAll("https://example.com", `http://127.0.0.1:${site.addr.port}`)
    .replaceAll("http://localhost:8000", handler?.url)
    .replaceAll("/path/to/flacstream", clone?.path)
    .replaceAll("deno task", `deno task --config ${ROOT}deno.json`);
  const { success, stderr } = await new Deno.Command("bash", {
    args: ["-euxo", "pipefail", "-c", `${STAND_INS}\n${local}`],
    cwd: dir.path,
    env: {
      PATH: PATH.join(":"),
      NO_COLOR: "1",
      npm_config_prefix: dir.file("global"),
      // Under npx, a task would inherit the folder that the tests were started in.
      INIT_CWD: dir.path,
    },
    stdin: "null",
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  for (const [, name] of script.matchAll(/(?:# writes| -o) (\w+\.\w+)/g)) {
    assert.ok(existsSync(dir.file(name)), `${name} was not written`);
  }
}

function startHandler(page: string) {
  const { code } = blocksOf(page).find(({ code }) => code.includes("createFlacHandler("))!;
  Deno.writeTextFileSync(project.file("function.js"), code);
  return HOSTS.Deno(project, "function.js");
}

for (const { page, lines } of SAMPLES) {
  const run = lines.filter(isRun);
  if (run.length > 0) Deno.test(`${page}: ${run[0]}`, () => runSample(page, run.join("\n")));
}

Deno.test("Each line that is excused from running is still in the manual", () => {
  const all = SAMPLES.flatMap(({ lines }) => lines);
  const unused = Object.keys(NOT_RUN).filter((start) =>
    !all.some((line) => line.startsWith(start))
  );
  assert.deepEqual(unused, []);
});
