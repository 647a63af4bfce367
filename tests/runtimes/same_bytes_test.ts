/** One probe, run on every runtime from the packed package, must give one report. */
import assert from "node:assert/strict";
import * as library from "../../mod.ts";
import { viaStream } from "../support/encoding.ts";
import { CD } from "../support/signals.ts";
import { ROOT } from "../support/tools.ts";
import { CASES, sha256, signal } from "./guests/probe.js";
import { BROWSERS, openBrowser } from "./support/browsers.ts";
import { judge } from "./support/judge.ts";
import { toolPath } from "./support/npm_tools.ts";
import { output, sharedProject } from "./support/project.ts";
import { startWorkerd } from "./support/workerd.ts";

const project = sharedProject();

/** The hash of a file that `flac` has accepted as holding `pcm`. */
function vouch(flac: Uint8Array, pcm: Uint8Array) {
  assert.deepEqual(judge(flac).pcm, pcm);
  return sha256(flac);
}

const files = await Promise.all(
  (CASES as [number, library.EncodeOptions][]).map(async ([length, options]) => {
    const pcm = signal(options.format!, length), whole = library.encode(pcm, options);
    const { bytes } = await viaStream(pcm, options);
    // Other tests judge changed samples. Here they must be those that Deno makes of the source.
    const audio = options.to ? judge(whole).pcm : pcm;
    return Promise.all([
      vouch(whole, audio),
      vouch(bytes, audio),
      sha256(audio),
      sha256(library.decode(whole)),
    ]);
  }),
);
const long = signal(CD, 1 << 20);
const one = await vouch(
  (await viaStream(long, { format: CD, inputSize: long.length })).bytes,
  long,
);

function expected(workers: number) {
  const stream = { ready: 44100, cancel: ["left", true], abort: "gave up", refusal: "unsupported" };
  return {
    files,
    threads: { one, three: one, used: workers, aborted: "enough", running: 0 },
    control: { encoder: stream, decoder: stream, signal: ["stopped", true] },
    transforms: { pretenders: [], paused: true, length: 1 << 20, cancelledAtEnd: true },
  };
}

const SCRIPTS: [string, string, string[], string][] = [
  ["Deno runs the source with no permission", Deno.execPath(), [
    "run",
    "--no-prompt",
    "tests/runtimes/guests/probe_script.js",
  ], ROOT],
  ["Deno runs the package with no permission", Deno.execPath(), [
    "run",
    "--no-prompt",
    "probe_script.js",
  ], project.path],
  ["Node runs the package", "node", ["probe_script.js"], project.path],
  ["Node runs a bundle", "node", [project.bundle("probe_script.js")], project.path],
  ["Bun runs the package", toolPath(".bin/bun"), ["probe_script.js"], project.path],
];
for (const [name, program, args, cwd] of SCRIPTS) {
  Deno.test(`${name}, on two threads too, and gives the same bytes`, () => {
    assert.deepEqual(JSON.parse(output("timeout", ["120", program, ...args], cwd)), expected(2));
  });
}

Deno.test("Deno runs the source from over HTTP with no permission, and gives the same bytes", async () => {
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const headers = { "content-type": "application/typescript" };
    return new Response(Deno.readFileSync(ROOT + new URL(url).pathname), { headers });
  });
  const host = `127.0.0.1:${server.addr.port}`;
  const imports = { "@flacstream/flacstream": `http://${host}/mod.ts` };
  Deno.writeTextFileSync(project.file("remote.json"), JSON.stringify({ imports }));
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    // The one flag lets Deno itself load from this host. The program gets nothing by it.
    args: [
      "run",
      "--no-prompt",
      `--allow-import=${host}`,
      "--import-map=remote.json",
      "probe_script.js",
    ],
    cwd: project.path,
    env: { DENO_DIR: project.file("cache") },
  }).output();
  assert.match(new TextDecoder().decode(stderr), /Download.*kernel\/load\.ts/);
  assert.deepEqual(JSON.parse(new TextDecoder().decode(stdout)), expected(2));
});

Deno.test("workerd gives the same bytes, on the one thread that it has", async () => {
  await using workerd = await startWorkerd(project, "probe_worker.js");
  assert.deepEqual(await (await fetch(workerd.url)).json(), expected(0));
});

for (const name of BROWSERS) {
  Deno.test(`${name} runs the package`, async (t) => {
    await using browser = await openBrowser(name, project);
    await t.step("and gives the same bytes, on two threads too", async () => {
      const report = await browser.evaluate(
        `import("/probe.js").then(async ({ probe }) => probe(await import("@flacstream/flacstream")))`,
      );
      assert.deepEqual(report, expected(2));
    });

    await t.step(
      "and finalizes a file of its own file system, and keeps it on a failure",
      async () => {
        const report = await browser.call("file_sinks.js", "toWritable");
        assert.deepEqual(report, [true, "length_mismatch", files[1][0]]);
      },
    );

    // WebKitGTK cannot make one.
    if (name === "WebKit") return;
    await t.step("and replaces a longer file by way of a sync access handle", async () => {
      const report = await browser.call("file_sinks.js", "toAccessHandle");
      assert.deepEqual(report, [true, files[1][0]]);
    });
  });
}
