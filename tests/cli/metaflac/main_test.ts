/** What metaflac 1.4.2 cannot judge: what came with 1.5, and what is ours alone. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { encode, FlacEncoderStream, getTags } from "../../../mod.ts";
import { main } from "../../../src/cli/metaflac/main.ts";
import { readFileMetadata } from "../../../src/fs/mod.ts";
import { equalBytes } from "../../../src/streams/bytes.ts";
import { runInProcess } from "../../support/command.ts";
import { bytesOf } from "../../support/containers.ts";
import { block, comments, metadata, padding, picture, STREAMINFO } from "../../support/metadata.ts";
import { music } from "../../support/signals.ts";
import { chunked, collect } from "../../support/streams.ts";
import { tempDir } from "../../support/tools.ts";

const tagged = (...tags: string[]) => block(4, comments("v", ...tags));
const fileOf = (...blocks: Uint8Array[]) => bytesOf(metadata(STREAMINFO, ...blocks), "frames");
const TAGS = tagged("A=1", "b=2", "A=3");
const APPLICATION = block(2, "abcd", "a b\x80");
const FILE = fileOf(TAGS, APPLICATION);
const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };

/** A folder with the file `a`. In a command line, @ stands for the folder. */
function workspace(flac: Uint8Array = FILE) {
  const folder = tempDir();
  writeFileSync(folder.file("a"), flac);
  return {
    ...folder,
    read: (name = "a") => new Uint8Array(readFileSync(folder.file(name))),
    run: (line: string, input?: Uint8Array) =>
      runInProcess(main, line.split(" ").map((word) => word.replace("@", `${folder.path}/`)), {
        input,
      }),
  };
}

Deno.test("--show-all-tags and --remove-all-tags-except work on names in any case", async () => {
  using files = workspace();
  const { text } = await files.run(
    "--show-all-tags --remove-all-tags-except=B=C --show-all-tags @a",
  );
  assert.equal(text, "A=1\nb=2\nA=3\nb=2\n");
  assert.deepEqual(files.read(), fileOf(tagged("b=2"), APPLICATION, padding(10)));
});

Deno.test("the old names of the tag flags work", async () => {
  using files = workspace();
  const { text } = await files.run(
    "--show-vc-vendor --remove-vc-firstfield=a --show-vc-field=a --remove-vc-field=a --set-vc-field=C=4 " +
      "--export-vc-to=- --remove-vc-all --import-vc-from=- --export-vc-to=- @a",
    bytesOf("D=5"),
  );
  assert.equal(text, "v\nA=3\nb=2\nC=4\nD=5\n");
});

Deno.test("--list gives blocks as bytes, and application data as text", async () => {
  using files = workspace();
  const list = (flags: string) => files.run(`--list ${flags} @a`);
  assert.deepEqual((await list("--data-format=binary")).stdout, FILE.slice(4, -6));
  assert.deepEqual(
    (await list("--data-format=binary-headerless --block-number=1,2")).stdout,
    bytesOf(TAGS.subarray(4), "a b\x80"),
  );
  assert.match((await list("--block-number=2")).text, /data contents:\na\ufffdb\ufffd$/);
  assert.match((await list("--block-number=2 --no-utf8-convert")).text, /contents:\na b.$/);
});

Deno.test("--list --json gives a line for each file", async () => {
  using files = workspace();
  const { text } = await files.run("--list --json --except-block-type=STREAMINFO @a @a");
  const blocks = [
    {
      number: 1,
      code: 4,
      length: 30,
      type: "vorbis-comment",
      vendor: "v",
      comments: ["A=1", "b=2", "A=3"],
    },
    { number: 2, code: 2, length: 8, type: "application", id: "abcd", data: btoa("a b\x80") },
  ];
  const expected = { file: files.file("a"), blocks };
  assert.deepEqual(text.trimEnd().split("\n").map((line) => JSON.parse(line)), [
    expected,
    expected,
  ]);
  assert.equal((await files.run("--json --show-bps @a")).code, 1);
});

Deno.test("--append inserts blocks into every file, from standard input or --from-file", async () => {
  using files = workspace();
  const cover = picture(3, "", "x");
  writeFileSync(files.file("b"), FILE);
  writeFileSync(files.file("block"), APPLICATION);
  await files.run("--append --block-number=0 @a @b", cover);
  await files.run("--append --from-file=@block @b");
  assert.deepEqual(files.read(), fileOf(cover, TAGS, APPLICATION));
  assert.deepEqual(files.read("b"), fileOf(cover, TAGS, APPLICATION, APPLICATION));
});

Deno.test("--append refuses a block that would break the file", async () => {
  using files = workspace();
  for (const input of [STREAMINFO, TAGS, block(3), block(6, "short"), APPLICATION.subarray(0, 6)]) {
    assert.equal((await files.run("--append @a", input)).code, 1);
  }
  assert.deepEqual(files.read(), FILE);
});

Deno.test("-o always makes its file, and never changes the original", async () => {
  const flac = encode(music(format, 8000), { format });
  using files = workspace(flac);
  await files.run("--remove-tag=ABSENT -o @same @a");
  await files.run("--add-replay-gain -o @gained @a");
  await files.run("--add-replay-gain --set-tag=A=1 -o @both @a");
  assert.deepEqual([files.read(), files.read("same")], [flac, flac]);
  const tagsOf = async (name: string) =>
    getTags((await readFileMetadata(files.file(name))).metadata);
  assert.equal(Object.keys(await tagsOf("gained")).length, 5);
  assert.deepEqual(await tagsOf("both"), { A: ["1"], ...await tagsOf("gained") });
});

Deno.test("--finalize comes first, and seek points are at least half a second apart", async () => {
  const pcm = chunked(music(format, 16000));
  using files = workspace(
    await collect(pcm.pipeThrough(new FlacEncoderStream({ format, blockSize: 400 }))),
  );
  assert.match((await files.run("--add-seekpoint=0.1s @a")).stderr, /add --finalize/);
  const { text } = await files.run("--show-total-samples --add-seekpoint=0.1s --finalize @a");
  assert.equal(text, "16000\n");
  const table = (await readFileMetadata(files.file("a"))).metadata[1];
  assert.ok(table.type === "seektable");
  assert.deepEqual(table.points.map(({ sample }) => sample), [0, 4000, 8000, 12000]);
});

Deno.test("a tag file in a legacy code page is refused until --text-encoding names it", async () => {
  using files = workspace();
  const legacy = bytesOf("T=caf\xe9\r\n");
  const { code, stderr } = await files.run("--import-tags-from=- @a", legacy);
  assert.equal(code, 1);
  assert.match(
    stderr,
    /^flacstream-meta: \S+: Line 1 of the tag file .* set --text-encoding to .*\n$/,
  );
  const { text } = await files.run(
    "--import-tags-from=- --text-encoding=latin1 --show-tag=T @a",
    legacy,
  );
  assert.equal(text, "T=café\n");
});

Deno.test("an empty tag file is a warning", async () => {
  using files = workspace();
  const { code, stderr } = await files.run("--import-tags-from=- @a");
  assert.deepEqual([code, stderr.endsWith("Warning: The tag file is empty\n")], [0, true]);
});

Deno.test("an export never overwrites the FLAC file", async () => {
  using files = workspace();
  assert.equal((await files.run("--export-tags-to @a @a")).code, 1);
  assert.deepEqual(files.read(), FILE);
});

Deno.test("--finalize names --recover for a cut file, which then repairs it with a warning", async () => {
  const cut = encode(music(format, 9000), { format, level: 5 }).subarray(0, -9);
  using files = workspace(cut);
  const refusals = {
    "--finalize @a": /truncated.*--recover/,
    "--recover --show-md5sum @a": /--recover works only with --finalize/,
    "--finalize --recover --add-seekpoint=2x @a": /add seek points in a later command/,
  };
  for (const [line, message] of Object.entries(refusals)) {
    const { code, stderr } = await files.run(line);
    assert.match(stderr, message);
    assert(code === 1 && equalBytes(files.read(), cut));
  }
  const { text, stderr } = await files.run("--finalize --recover --show-total-samples @a");
  assert.equal(text, "8192\n");
  assert.match(stderr, /Warning: Ignored \d+ bytes.*a part of a frame/);
});
