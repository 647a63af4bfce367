/** What the installed codecs put into a bundle, and that workerd has them ready at once. */
import assert from "node:assert/strict";
import manifest from "../../package.json" with { type: "json" };
import { made } from "../support/codecs.ts";
import { run } from "../support/tools.ts";
import { NPM_INSTALL, toolPath } from "./support/npm_tools.ts";
import { output, sharedProject } from "./support/project.ts";
import { startWorkerd } from "./support/workerd.ts";

const project = sharedProject();
const peers = Object.entries(manifest.peerDependencies).map((peer) => peer.join("@"));
run("npm", [...NPM_INSTALL, ...peers], { cwd: project.path });

const CODECS = {
  opus: { how: "opus", from: "@audio/decode-opus" },
  mp3: { how: "mp3", from: "mpg123-decoder" },
  vorbis: { how: "-c:a libvorbis ogg", from: "@wasm-audio-decoders/ogg-vorbis" },
  aac: { how: "m4a", from: "@audio/decode-aac" },
  alac: { how: "-c:a alac m4a", from: "dist/src/codecs/alac" },
};

/** Writes a Worker that answers with the length of the audio that it is sent. */
function workerWith(names: string[]) {
  const lines = [
    'import { readSamples } from "@flacstream/flacstream";',
    'import { mediaReader } from "@flacstream/flacstream/mediabunny";',
    ...names.map((name) => `import { ${name} } from "@flacstream/flacstream/codecs/${name}";`),
    `const media = mediaReader({ codecs: [${names}] });`,
    "export default { async fetch({ body }) {",
    "  const { samples } = await readSamples(body, { media });",
    "  return Response.json([samples[0].length, typeof Worker]);",
    "} };",
  ];
  Deno.writeTextFileSync(project.file("codecs.js"), lines.join("\n"));
  return "codecs.js";
}

Deno.test("A bundle carries the codecs that it imports, and no others", () => {
  for (const names of [[], ...Object.keys(CODECS).map((name) => [name])]) {
    const flags = ["--bundle", "--format=esm", "--outfile=out.js", "--metafile=meta.json"];
    output(toolPath(".bin/esbuild"), [workerWith(names), ...flags], project.path);
    const { inputs } = JSON.parse(Deno.readTextFileSync(project.file("meta.json")));
    const carried = Object.keys(CODECS)
      .filter((name) => Object.keys(inputs).some((path) => path.includes(CODECS[name].from)));
    assert.deepEqual(carried, names);
  }
});

for (const [name, { how }] of Object.entries(CODECS)) {
  Deno.test(`workerd decodes ${name} in its first request, and is left with no Worker`, async () => {
    const body = made(how, { length: 48000 });
    await using workerd = await startWorkerd(project, workerWith([name]));
    const response = await fetch(workerd.url, { method: "POST", body });
    assert.deepEqual(await response.json(), [48000, "undefined"]);
  });
}
