/** What the two commands add to the library's reading of odd files. */
import assert from "node:assert/strict";
import { getTags, readMetadata } from "../../mod.ts";
import { main as metaflac } from "../../src/cli/metaflac/main.ts";
import { fromLatin1 } from "../../src/streams/bytes.ts";
import { flacOf } from "../decode/fixtures.ts";
import { runInProcess } from "../support/command.ts";
import { bytesOf, comm, form, le, ssnd, wav } from "../support/containers.ts";
import { block, comments, metadata, picture } from "../support/metadata.ts";
import { music } from "../support/signals.ts";
import { assertSame, WAV, workspace } from "./flac/workspace.ts";

const { head, frames, pcm } = flacOf();
const fileOf = (...blocks: Uint8Array[]) =>
  bytesOf(metadata(block(0, head.subarray(8)), ...blocks), ...frames);
const tagBlock = (...tags: string[]) => block(4, comments("maker", ...tags));

/** Runs `flacstream-meta` on `file`, and gives what it printed and what the file became. */
async function meta(file: Uint8Array, ...args: string[]) {
  using files = workspace({ "a.flac": file });
  const { code, text, stderr } = await runInProcess(metaflac, [...args, files.file("a.flac")]);
  assert.equal(code, 0, stderr);
  const bytes = files.read("a.flac"), { metadata: blocks } = await readMetadata(bytes);
  assertSame(files.pcm("a.flac"), pcm);
  return { text, bytes, tags: getTags(blocks), types: blocks.map(({ type }) => type) };
}

Deno.test("the tags of a second comment block are shown, edited and re-encoded", async () => {
  const file = fileOf(tagBlock("A=1"), tagBlock("B=2", "C=3"));
  assert.equal((await meta(file, "--export-tags-to=-")).text, "A=1\nB=2\nC=3\n");
  assert.equal((await meta(file, "--show-tag=b")).text, "B=2\n");
  const { tags, types } = await meta(file, "--remove-tag=B", "--set-tag=D=4");
  assert.deepEqual(tags, { A: ["1"], C: ["3"], D: ["4"] });
  assert.deepEqual(types, ["streaminfo", "vorbis-comment", "padding"]);

  using files = workspace({ "a.flac": file });
  await files.succeeds("-wf @a.flac");
  const { metadata: blocks } = await readMetadata(files.read("a.flac"));
  assert.deepEqual(getTags(blocks), { A: ["1"], B: ["2"], C: ["3"] });
});

Deno.test("--remove-all-tags leaves no tag anywhere in the metadata", async () => {
  const hidden = [
    [tagBlock(), tagBlock("GPS=secret")],
    [block(4, le(0), le(0), le(10), "GPS=secret")],
    [block(4, comments(""), "stray secret")],
    [block(4, le(999), "GPS=secret"), tagBlock("B=secret")],
  ];
  for (const blocks of hidden) {
    for (const flag of ["--remove-all-tags", "--remove-all-tags-except=TITLE"]) {
      assert.doesNotMatch(fromLatin1((await meta(fileOf(...blocks), flag)).bytes), /secret/);
    }
  }
});

Deno.test("--remove-tag= removes the tags that have an empty name", async () => {
  const file = fileOf(tagBlock("=x", "A=1", "=y"));
  assert.deepEqual((await meta(file, "--remove-tag=")).tags, { A: ["1"] });
  assert.deepEqual((await meta(file, "--remove-first-tag=")).tags, { A: ["1"], "": ["y"] });
});

Deno.test("an input that loses a block in recompressing is neither replaced nor deleted", async () => {
  const icon = picture(2, "", "x"), cut = block(6, icon.subarray(4, -1));
  for (const blocks of [[cut], [icon, icon], [block(4, le(0), le(2), le(3), "A=1", le(9), "B=")]]) {
    for (const recover of ["", "F"]) {
      using files = workspace({ "a.flac": fileOf(...blocks) });
      await files.refuses(`-f${recover} @a.flac`, /Will not replace the input/);
      const { stderr } = await files.succeeds(
        `-s${recover} --delete-input-file @a.flac -o @b.flac`,
      );
      assert.match(stderr, /(PICTURE|VORBIS_COMMENT) block[^]*not deleted/);
      assertSame([files.names(), files.pcm("b.flac")], [["a.flac", "b.flac"], pcm]);
      await files.succeeds("-tw @b.flac");
    }
  }
});

Deno.test("a miscounted block fails -t, and recompressing in place mends it", async () => {
  using files = workspace({ "a.flac": fileOf(block(4, le(0), le(2), le(3), "A=1")) });
  await files.refuses("-t @a.flac", /states 2 tags/);
  await files.succeeds("-f @a.flac");
  await files.succeeds("-tw @a.flac");
});

Deno.test("warnings of channels and of a header as audio do not fail under -w", async () => {
  const six = music({ channels: 6, bitsPerSample: 16 }, 50), common = comm(50);
  common[9] = 6;
  using files = workspace({
    "a.wav": wav(six, { channels: 6, mask: 0x707 }),
    "b.aiff": form("AIFF", [common, ssnd(six)]),
    "c.wav": WAV,
  });
  const raw = "--force-raw-format --endian=little --sign=signed --channels=2 --bps=16";
  const lines = {
    "@a.wav": /subset: set --lax/,
    "@b.aiff": /order of channels/,
    [`${raw} --sample-rate=8000 @c.wav`]: /header, which is encoded as audio\n$/,
  };
  for (const [line, message] of Object.entries(lines)) {
    assert.match((await files.succeeds(`-sw ${line}`)).stderr, message);
  }
});

Deno.test("an error about valid bits names the flag that settles it", async () => {
  const samples = music({ channels: 1, bitsPerSample: 24 }, 500);
  using files = workspace({ "a.wav": wav(samples, { bits: 24, validBits: 20 }) });
  await files.refuses("@a.wav", /20 valid bits.* --valid-bits to all/);
  await files.succeeds("--valid-bits=all @a.wav");
  assertSame(files.pcm("a.flac"), samples);
});

Deno.test("flac's debugging flags are accepted, and change nothing", async () => {
  using files = workspace();
  const disabled = ["constant", "fixed", "verbatim"].map((type) => `--disable-${type}-subframes`);
  const { stderr } = await files.succeeds(["-w", "--no-md5-sum", ...disabled, "@a.wav"]);
  assert.equal(stderr.match(/has no effect/g)!.length, 4);
  await files.succeeds("@a.wav -o @b.flac");
  assertSame(files.read("a.flac"), files.read("b.flac"));
});
