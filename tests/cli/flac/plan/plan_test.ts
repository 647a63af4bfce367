/** Outputs whose names meet an input's, or each other's. */
import assert from "node:assert/strict";
import { linkSync, symlinkSync, writeFileSync } from "node:fs";
import { decode, encode, getTags } from "../../../../mod.ts";
import { main } from "../../../../src/cli/flac/main.ts";
import { concat } from "../../../../src/streams/bytes.ts";
import { metadataOf } from "../../../support/encoding.ts";
import { assertSame, cdWav, FLAC, PCM, WAV, workspace } from "../workspace.ts";

const OTHER_PCM = PCM.toReversed(), OTHER_WAV = cdWav(OTHER_PCM), OTHER = encode(OTHER_WAV);

Deno.test("in a tree, a FLAC file is not given up for a WAV of its name", async () => {
  for (const [flags, output] of [["-8f", "t/a.flac"], ["--output-prefix=@out", "out/a.flac"]]) {
    using files = workspace({ "t/a.flac": FLAC, "t/a.wav": OTHER_WAV });
    const { stderr } = await files.succeeds(`-s ${flags} --recursive @t`);
    assert.match(stderr, /a\.wav: Warning: Passed over, since @t\/a\.flac has its name/);
    assertSame([files.pcm(output), files.read("t/a.wav")], [PCM, OTHER_WAV]);
    assert.deepEqual(getTags(metadataOf(files.read(output)).metadata).TITLE, ["Song"]);
    assert.equal((await files.run(`-wf ${flags} --recursive @t`)).code, 1);
  }
});

Deno.test("no output goes over another input, in any order or through a link", async () => {
  for (const inputs of ["@a.wav @a.flac", "@a.flac @a.wav", "@b.wav @a.flac"]) {
    using files = workspace({ "a.flac": FLAC, "a.wav": OTHER_WAV, "b.wav": OTHER_WAV });
    symlinkSync("a.flac", files.file("b.flac"));
    const { code, stderr } = await files.run(`-f --delete-input-file ${inputs}`);
    assert.match(stderr, /wav: The output is one of the inputs/);
    assertSame([code, files.pcm("a.flac"), files.names().length], [1, PCM, 4]);
  }
});

Deno.test("no part goes over an input, be it the first part or a later one", async () => {
  for (const name of ["a-001.flac", "a-003.flac"]) {
    for (const join of [[], ["--join"]]) {
      using files = workspace({ "a.flac": FLAC, [name]: OTHER });
      const line = ["-f", "--split-seconds=0.1", ...join, "@a.flac", `@${name}`];
      const { code, stderr } = await files.run(line);
      assert.match(stderr, RegExp(`one of the inputs, so @${name} is left`));
      assertSame([code, files.read(name), files.names().includes("a-002.flac")], [1, OTHER, false]);
    }
  }
});

Deno.test("an input whose name only looks like a part's is in no part's way", async () => {
  using files = workspace({ "a.flac": FLAC, "a-2024.flac": OTHER });
  await files.succeeds("--split-seconds=9 @a.flac @a-2024.flac");
  assertSame([files.pcm("a-001.flac"), files.pcm("a-2024-001.flac")], [PCM, OTHER_PCM]);
});

Deno.test("of two inputs with one output, the second is refused", async () => {
  const aiff = decode(OTHER, { output: "aiff", end: 5000 });
  for (const flags of ["-f", "-f --split-seconds=0.1"]) {
    using files = workspace({ "a.wav": WAV, "a.aiff": aiff });
    const { code, stderr } = await files.run(`${flags} @a.wav @a.aiff`);
    assert.match(stderr, /a\.aiff: Its output would be that of @a\.wav/);
    const outputs = files.names().filter((name) => name.endsWith(".flac"));
    assertSame([code, concat(outputs.map(files.pcm))], [1, PCM]);
  }
});

Deno.test("two outputs meet through a link to a file that is yet to be made", async () => {
  using files = workspace({ "a.wav": WAV, "b.wav": OTHER_WAV });
  symlinkSync("a.flac", files.file("b.flac"));
  assert.match((await files.run("-f @a.wav @b.wav")).stderr, /would be that of @a\.wav/);
  assertSame(files.pcm("a.flac"), PCM);
});

Deno.test("a file that is named twice is done once, and each of its hard links is done", async () => {
  using files = workspace({ "a.flac": FLAC });
  symlinkSync("a.flac", files.file("soft.flac"));
  linkSync(files.file("a.flac"), files.file("hard.flac"));
  const { stderr } = await files.succeeds("-8f @a.flac @soft.flac @hard.flac @./a.flac");
  assert.deepEqual(stderr.match(/\S+(?=: wrote)/g), ["@a.flac", "@hard.flac"]);
});

Deno.test("-f spares an output that another program has written since the plan was made", async () => {
  using files = workspace({ "a.wav": WAV, "b.wav": WAV });
  let stderr = "";
  const code = await main(["-f", files.file("a.wav"), files.file("b.wav")], {
    stdin: () => assert.fail(),
    write: () => assert.fail(),
    writeError(text) {
      if (!stderr) writeFileSync(files.file("b.flac"), OTHER);
      stderr += text;
    },
    signal: new AbortController().signal,
  });
  assert.match(stderr, /b\.flac, which was written after this command began/);
  assertSame([code, files.read("b.flac")], [1, OTHER]);
});
