import assert from "node:assert/strict";
import { encode } from "../../../../mod.ts";
import { bytesOf } from "../../../support/containers.ts";
import { WAV, workspace } from "../workspace.ts";

const OGG = encode(WAV, { output: "ogg" });

Deno.test("-t --recursive tests each .ogg that does not say that it holds another codec", async () => {
  using files = workspace({
    "good.ogg": OGG,
    "flipped.ogg": OGG.with(20000, ~OGG[20000]),
    "headless.OGG": OGG.slice().fill(0, 0, 200),
    "vorbis.ogg": bytesOf(OGG.subarray(0, 28), "\x01vorbis", new Uint8Array(99)),
  });
  const { code, stderr } = await files.run("-t --recursive @");
  assert.equal(code, 1);
  assert.match(stderr, /^flacstream: @flipped.ogg: .*damaged/m);
  assert.match(stderr, /^flacstream: @headless.OGG: (?!Note|Warning)/m);
  assert.match(stderr, /^@good.ogg: ok/m);
  assert.match(stderr, /@vorbis.ogg: Note: Passed over/);
});
