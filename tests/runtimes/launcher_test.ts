/** The installed commands on a Node that has a cache of compiled code, and on one that may not. */
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { encode } from "../../mod.ts";
import { wav } from "../support/containers.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { runOnThreads } from "../support/threads.ts";
import { tempDir } from "../support/tools.ts";
import { toolPath } from "./support/npm_tools.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject(), NODE_24 = toolPath("node-24/bin/node");
/** Two of these are enough to start a thread. */
const WAV = wav(music(CD, 600_000), { rate: 44100, channels: 2 }), FLAC = encode(WAV);

/** Someone with a home folder and a temporary folder of their own, both empty. */
function user(node: string) {
  const dir = tempDir(), names = ["a", "b", "c"];
  for (const name of names) fs.writeFileSync(dir.file(`${name}.wav`), WAV);
  for (const folder of ["home", "tmp"]) fs.mkdirSync(dir.file(folder));
  return {
    ...dir,
    filesIn: (folder: string) =>
      fs.readdirSync(dir.file(folder), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name)),
    encode(env: Record<string, string> = {}) {
      const command = [node, project.file("node_modules/.bin/flacstream")];
      runOnThreads(command, ["-sfj2", ...names.map((name) => `${name}.wav`)], {
        cwd: dir.path,
        env: { HOME: dir.file("home"), XDG_CACHE_HOME: "", TMPDIR: dir.file("tmp"), ...env },
      });
      for (const name of names) {
        assert.equal(md5(Deno.readFileSync(dir.file(`${name}.flac`))), md5(FLAC));
      }
    },
  };
}

Deno.test("The command keeps no cache of its own", () => {
  for (const node of ["node", NODE_24]) {
    using someone = user(node);
    someone.encode({ NODE_DISABLE_COMPILE_CACHE: "1" });
    assert.deepEqual(someone.filesIn("tmp"), []);
    someone.encode();
    assert.deepEqual(someone.filesIn("home"), []);
  }
});

Deno.test("Node 24 caches the bundle's code, and replaces a cache that is damaged", () => {
  using someone = user(NODE_24);
  someone.encode();
  const [cache] = someone.filesIn("tmp").filter((path) => fs.statSync(path).size > 50_000);
  assert.ok(cache, "No file is large enough to be the bundle's code");
  const spoilers = [
    (bytes: Uint8Array) => bytes.fill(0, 8192, 12288),
    (bytes: Uint8Array) => bytes.with(20_000, bytes[20_000] ^ 1),
    (bytes: Uint8Array) => bytes.subarray(0, 30_000),
  ];
  for (const spoil of spoilers) {
    const spoiled = spoil(Deno.readFileSync(cache));
    Deno.writeFileSync(cache, spoiled);
    someone.encode();
    assert.notEqual(md5(Deno.readFileSync(cache)), md5(spoiled), `${spoil}`);
  }
});

Deno.test("The command works where Node 24 can keep no cache", () => {
  using someone = user(NODE_24);
  someone.encode({ TMPDIR: someone.file("a.wav") });
});
