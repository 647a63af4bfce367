/** The docs' samples must print on every host what they print on Deno. */
import assert from "node:assert/strict";
import { FAKE_FETCH, findSamples, writeSampleFiles } from "../support/samples.ts";
import { HOSTS } from "./support/hosts.ts";
import { judge } from "./support/judge.ts";
import { toolPath } from "./support/npm_tools.ts";
import { installPeers } from "./support/peers.ts";
import { output, sharedProject } from "./support/project.ts";
import { post } from "./support/uploads.ts";

const project = sharedProject();
installPeers(project);

// Those that call Deno are for it alone, and tests/project runs them.
const SAMPLES = findSamples().filter(({ code }) => !/^[^/\n]*\bDeno\./m.test(code));
for (const { file, code } of SAMPLES) Deno.writeTextFileSync(project.file(file), code);
const sources = SAMPLES.map(({ file }) => file);
output(toolPath(".bin/esbuild"), [...sources, "--outdir=samples", "--format=esm"], project.path);

/** Runs the sample that the path names, and gives what it logs. */
function guest(samples: typeof SAMPLES) {
  // workerd compiles WebAssembly only at start-up, so the packages are imported before any request.
  const packages = new Set(
    samples.flatMap(({ code }) => code.match(/(?<=from )"@flacstream.*"/g) ?? []),
  );
  const loaders = samples.map(({ file }) =>
    `"/${file}": () => import("./samples/${file.replace(/ts$/, "js")}")`
  );
  return `
    ${
    [...packages].map((name, index) =>
      `import * as p${index} from ${name}; globalThis.p${index} = p${index};`
    ).join("\n")
  }
    const samples = { ${loaders} };
    async function run({ url }) {
      const lines = [];
      globalThis.fetch = ${FAKE_FETCH};
      console.log = (...values) => lines.push(values);
      const failure = await samples[new URL(url).pathname]().then(() => "", (error) => error.stack);
      const plain = (_, value) => typeof value === "bigint" ? String(value) : value;
      return new Response(JSON.stringify({ lines, failure }, plain));
    }
    export default { fetch: run };`;
}

const onDeno: Record<string, unknown> = {};
for (const [host, start] of Object.entries(HOSTS)) {
  Deno.test(`The samples in the README, the docs and the JSDoc run on ${host}`, async () => {
    const hasFiles = host !== "workerd";
    const samples = SAMPLES.filter(({ code }) => hasFiles || !/"node:|\/fs"/.test(code));
    Deno.writeTextFileSync(project.file("samples.js"), guest(samples));
    await using server = await start(project, "samples.js");
    const printed: Record<string, unknown> = {};
    for (const { file } of samples) {
      writeSampleFiles(project.path);
      const { lines, failure } = await (await fetch(`${server.url}/${file}`)).json();
      assert.equal(failure, "", `${file}: ${failure}`);
      printed[file] = lines;
      if (host === "Deno") onDeno[file] = lines;
      // An archive's sizes are those of the host's own deflate.
      if (!file.includes("cram")) assert.deepEqual(lines, onDeno[file], file);
    }
    assert.deepEqual(printed["docs_limits_md_1.ts"], [["limit_exceeded"]]);
  });
}

for (const [host, start] of Object.entries(HOSTS)) {
  Deno.test(`The handler of the edge page's sample answers a client on ${host}`, async () => {
    const { code } = SAMPLES.find(({ file }) => file === "docs_edge_md_1.ts")!;
    Deno.writeTextFileSync(project.file("edge.js"), code);
    await using server = await start(project, "edge.js");
    const query = "?sampleRate=8000&channels=1&bitsPerSample=16&tag=TITLE=Take+1";
    const pcm = new Uint8Array(16000), response = await post(server.url + query, pcm);
    assert.equal(response.status, 200);
    assert.deepEqual(judge(await response.bytes()).pcm, pcm);
  });
}
