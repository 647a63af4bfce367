import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { main } from "../../../src/cli/metaflac/main.ts";
import { readFileMetadata } from "../../../src/fs/mod.ts";
import { findBlock } from "../../../src/metadata/blocks/block.ts";
import { runInProcess } from "../../support/command.ts";
import { bytesOf } from "../../support/containers.ts";
import { block, comments, metadata, STREAMINFO, utf8 } from "../../support/metadata.ts";
import { workspace } from "../flac/workspace.ts";

const fileOf = (...blocks: Uint8Array[]) => bytesOf(metadata(STREAMINFO, ...blocks), "frames");
const listing = (...blocks: object[]) => JSON.stringify({ file: "a", blocks });
const tags = (...comments: unknown[]) => ({ type: "vorbis-comment", comments });

/** Imports `text` into a file without tags. */
async function imported(text: string | Uint8Array) {
  using files = workspace({ a: fileOf(), tags: text });
  const path = files.file("a");
  const result = await runInProcess(main, [`--import-tags-from=${files.file("tags")}`, path]);
  const found = findBlock((await readFileMetadata(path)).metadata, "vorbis-comment");
  return { ...result, comments: found?.comments };
}

Deno.test("tags come back from --list --json byte for byte", async () => {
  const values = ['LYRICS=one "two"\nA=three\r\n\n', "a= 1 ", "A=\0\xff\xc3\xa9", "A=", "a= 1 "];
  const original = fileOf(block(4, comments("v", ...values.map((text) => bytesOf(text)))));
  using files = workspace({ a: original });
  const path = files.file("a"),
    { stdout: input } = await runInProcess(main, ["--list", "--json", path]);
  await runInProcess(main, ["--remove-all-tags", "--dont-use-padding", path]);
  assert.deepEqual(files.read("a"), fileOf(block(4, comments("v"))));
  await runInProcess(main, ["--import-tags-from=-", "--dont-use-padding", path], { input });
  assert.deepEqual(files.read("a"), original);
});

Deno.test("a listing is read as editors and shells save it", async () => {
  const line = listing({ type: "padding" }, tags("A=é\nb"), tags("A=é\nb", "C=d"));
  const forms = [
    `\ufeff${line}\r\n\x1a`,
    `\n${JSON.stringify(JSON.parse(line), null, 2)}`,
    `[${line}]`,
    new Uint8Array(Buffer.from(`\ufeff${line}\r\n`, "utf16le")),
  ];
  for (const form of forms) assert.deepEqual((await imported(form)).comments, ["A=é\nb", "C=d"]);
});

Deno.test("lines that only resemble JSON are still tags", async () => {
  const lines = ["{A}=1", '[B]={"blocks":[]}', '{"C"=2'];
  assert.deepEqual((await imported(utf8(lines.join("\n")))).comments, lines);
});

Deno.test("a listing without tags gets a warning", async () => {
  const { code, stderr } = await imported(listing({ type: "padding" }));
  assert.deepEqual([code, stderr.endsWith("Warning: The tag file lists no tags\n")], [0, true]);
});

Deno.test("JSON that is no sound listing of one file is refused, and adds nothing", async () => {
  const good = listing(tags("A=1"));
  const refusals: [string, RegExp][] = [
    [good.slice(0, -2), /Cannot read the tag file as JSON: ./],
    [`// Saved today\n${good}`, /Cannot read the tag file as JSON: ./],
    [`${good}\n${good}\n`, /2 entries, and must describe just one file/],
    [`[${good},${good}]`, /2 entries/],
    ['{"TITLE":"a=b"}', /no list of "blocks"/],
    [listing({ comments: ["A=1"] }), /needs the "type"/],
    [listing({ type: "vorbis-comment", comments: "A=1" }), /a list of "comments"/],
    [listing({ type: "unknown", code: 4 }), /damaged block of tags/],
    [listing(tags("A=1", "B")), /Comment 2 .* NAME=value: "B"/],
    [listing(tags(7)), /Comment 1 .* NAME=value: 7/],
    [listing(tags("É=1")), /not printable ASCII/],
    [listing(tags("A=\ud83d")), /half of a character/],
  ];
  for (const [text, message] of refusals) {
    const { code, stderr, comments } = await imported(text);
    assert.match(stderr, message);
    assert.deepEqual([code, comments], [1, undefined]);
  }
});

Deno.test("an export of several lines to a file names the form that keeps them", async () => {
  for (const [tag, note] of [["A=1\n2", /Note: .*--list --json/], ["A=1", /^$/]] as const) {
    using files = workspace({ a: fileOf(block(4, comments("v", tag))) });
    const args = [`--export-tags-to=${files.file("tags")}`, files.file("a")];
    assert.match((await runInProcess(main, args)).stderr, note);
  }
});
