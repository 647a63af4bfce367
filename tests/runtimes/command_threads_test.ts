/** The installed commands: their threads, and what they do when things go wrong. */
import assert from "node:assert/strict";
import { encode } from "../../mod.ts";
import packageJson from "../../package.json" with { type: "json" };
import { testMishaps } from "../cli/flac/mishap_cases.ts";
import { testThreads } from "../cli/flac/thread_cases.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { runOnThreads } from "../support/threads.ts";
import { toolPath } from "./support/npm_tools.ts";
import { output, sharedProject } from "./support/project.ts";

const project = sharedProject();
const bin = (name: keyof typeof packageJson.bin) => project.installed(packageJson.bin[name]);
const COMMANDS = {
  Node: ["node", bin("flacstream")],
  Bun: [toolPath(".bin/bun"), bin("flacstream")],
  Deno: [Deno.execPath(), "run", "-A", project.installed(packageJson.exports["./flac"].default)],
};

for (const [runtime, command] of Object.entries(COMMANDS)) testThreads(runtime, () => command);

testMishaps("Node", { flac: COMMANDS.Node, meta: ["node", bin("flacstream-meta")] });

Deno.test("A long file decodes on threads to the audio that it was made from", () => {
  const piece = music(CD, 1 << 20), pcm = new Uint8Array(16 * piece.length);
  for (let at = 0; at < pcm.length; at += piece.length) pcm.set(piece, at);
  const flac = encode(pcm, { format: CD, level: 0 });
  assert.ok(flac.length > 32 << 20);
  Deno.writeFileSync(project.file("long.flac"), flac);
  for (const command of Object.values(COMMANDS)) {
    runOnThreads(command, ["-sdfj3", "long.flac"], { cwd: project.path });
    assert.equal(md5(Deno.readFileSync(project.file("long.wav")).subarray(44)), md5(pcm));
  }
});

Deno.test("An album that is measured on threads gets the figures that metaflac gives", () => {
  const names = [1, 2, 3, 4, 5, 6].map((seed) => {
    const pcm = music({ ...CD, bitsPerSample: 10 + seed }, 1 << 20, seed);
    Deno.writeFileSync(project.file(`${seed}.flac`), encode(pcm, { format: CD }));
    return `${seed}.flac`;
  });
  const metaflac = (flag: string) => output("metaflac", [flag, ...names], project.path);
  metaflac("--add-replay-gain");
  const expected = metaflac("--export-tags-to=-");
  assert.match(expected, /REPLAYGAIN_ALBUM_GAIN/);
  metaflac("--remove-replay-gain");
  const command = ["node", bin("flacstream-meta")];
  runOnThreads(command, ["--add-replay-gain", ...names], { cwd: project.path });
  assert.equal(metaflac("--export-tags-to=-"), expected);
});
