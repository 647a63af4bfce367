import assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import {
  decode,
  type EditOptions,
  encode,
  type EncodeOptions,
  FlacRetagStream,
  getTags,
  readMetadata,
} from "../../mod.ts";
import { editFileMetadata } from "../../src/fs/mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { bytesOf, ID3V1, ID3V2 } from "../support/containers.ts";
import { pageOf, pagesOf, repaged, serialOf } from "../support/ogg.ts";
import { MONO, music } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";

const PCM = music(MONO, 9000);
const LONG = "x".repeat(200_000);

function ogg(options: EncodeOptions = {}) {
  return encode(PCM, { format: MONO, output: "ogg", serialNumber: 1, padding: 0, ...options });
}

function retag(file: Uint8Array, options: EditOptions, size?: number) {
  return collect(chunked(file, size).pipeThrough(new FlacRetagStream(options)));
}

/** Decoding checks every page's number and checksum, and any warning is a failure. */
function audioOf(file: Uint8Array) {
  return decode(file, { output: "raw", onWarning: ({ message }) => assert.fail(message) });
}

const tagsOf = async (file: Uint8Array) => getTags((await readMetadata(file)).metadata);

Deno.test("Tags grow and shrink across page boundaries, in chunks of any size", async () => {
  for (const file of [ogg(), repaged(ogg(), 7)]) {
    const grown = await retag(file, { tags: { A: LONG } });
    assert.deepEqual(await retag(file, { tags: { A: LONG } }, 13), grown);
    assert.ok(pagesOf(grown).length > pagesOf(file).length);
    assert.deepEqual([await tagsOf(grown), audioOf(grown)], [{ A: [LONG] }, PCM]);
    assert.deepEqual(await retag(grown, { tags: { A: [] }, usePadding: false }, 999), file);
  }
});

Deno.test("A packet may end at any place in a page", async () => {
  const file = ogg(), used = pagesOf(file)[1].length - 28 + "....A=".length;
  for (const packetLength of [254, 255, 256, 65024, 65025, 65026, 2 * 65025]) {
    const tags = { A: ["x".repeat(packetLength - used)] }, edited = await retag(file, { tags });
    assert.deepEqual([await tagsOf(edited), audioOf(edited)], [tags, PCM]);
  }
});

Deno.test("Padding keeps the audio where it is, whatever is left of it", async () => {
  const file = ogg({ padding: 600 }), { audioOffset } = await readMetadata(file);
  for (let length = 0; length < 590; length++) {
    const edited = await retag(file, { tags: { A: "x".repeat(length) } });
    assert.deepEqual(edited.subarray(audioOffset), file.subarray(audioOffset), `${length}`);
    assert.equal((await tagsOf(edited)).A[0].length, length);
  }
});

Deno.test("A file is patched if the padding allows, and otherwise replaced", async () => {
  using dir = tempDir();
  const path = dir.file("a.oga");
  writeFileSync(path, ogg({ padding: 1000 }));
  for (const [value, isPatched] of [["short", true], [LONG, false], ["short", true]] as const) {
    const { ino } = statSync(path);
    await editFileMetadata(path, { tags: { A: value } });
    const file = new Uint8Array(readFileSync(path));
    assert.equal(statSync(path).ino === ino, isPatched);
    assert.deepEqual([await tagsOf(file), audioOf(file)], [{ A: [value] }, PCM]);
  }
});

Deno.test("The tags stay second, even when they are removed, and the headers are counted", async () => {
  const extra = { type: "application", id: "test", data: new Uint8Array(3) } as const;
  const edited = await retag(ogg({ tags: { A: "1" } }), {
    edit: ([streamInfo]) => [streamInfo, extra],
    usePadding: false,
  });
  const types = (await readMetadata(edited)).metadata.map(({ type }) => type);
  assert.deepEqual(types, ["streaminfo", "vorbis-comment", "application"]);
  assert.deepEqual([...edited.subarray(35, 37)], [0, 2]);
});

Deno.test("Later links, other streams and tags around the file pass untouched", async () => {
  const tags = { A: LONG }, alone = await retag(ogg(), { tags });
  const chain = await retag(bytesOf(ID3V2, ogg(), ogg(), ID3V1), { tags });
  assert.deepEqual(chain, bytesOf(ID3V2, alone, ogg(), ID3V1));

  const video = [2, 0, 0, 4].map((flags, number) =>
    pageOf([bytesOf("\x80theora")], { serial: 2, flags, number })
  );
  const mixed = concat(pagesOf(ogg()).flatMap((page, i) => video[i] ? [video[i], page] : [page]));
  const edited = await retag(mixed, { tags });
  const only = (serial: number) => pagesOf(edited).filter((page) => serialOf(page) === serial);
  assert.deepEqual([concat(only(1)), only(2), audioOf(edited)], [alone, video, PCM]);
});

Deno.test("Damaged audio stays damaged, and a cut-off file loses nothing", async () => {
  const file = ogg(), tags = { A: LONG }, whole = await retag(file, { tags });
  const flip = (bytes: Uint8Array) => bytes.with(-5, bytes.at(-5)! ^ 1);
  assert.deepEqual(await retag(flip(file), { tags }), flip(whole));
  assert.deepEqual(await retag(file.subarray(0, -5), { tags }), whole.subarray(0, -5));
});

Deno.test("A bad header is an error, and the file is left as it was", async () => {
  using dir = tempDir();
  const file = ogg({ tags: { A: LONG } }), pages = pagesOf(file);
  const vorbis = [2, 0].map((flags) => pageOf([bytesOf("\x01vorbis")], { flags }));
  const crowded = pageOf([bytesOf([0x81, 0, 0, 0]), bytesOf([0xff, 0xf8])], { number: 1 });
  const cases: [Uint8Array, string][] = [
    [file.with(500, 0), "crc_mismatch"],
    [file.subarray(0, 70000), "truncated"],
    [concat(pages.toSpliced(2, 1)), "malformed"],
    [concat(vorbis), "unsupported"],
    [concat([pages[0], crowded]), "unsupported"],
  ];
  for (const [bytes, code] of cases) {
    writeFileSync(dir.file("a"), bytes);
    await assert.rejects(editFileMetadata(dir.file("a"), { tags: { B: "1" } }), { code });
    assert.deepEqual(new Uint8Array(readFileSync(dir.file("a"))), bytes);
  }
});

Deno.test("A stream joined late still decodes when an edit makes its page numbers wrap", async () => {
  const pages = pagesOf(ogg()), first = pages.findIndex((page) => page[27 + page[26]] === 0xff);
  const late = concat(pages.map((page, index) => {
    let at = 27 + page[26];
    const segments = Array.from(page.subarray(27, at), (length) => page.subarray(at, at += length));
    const number = index < first ? index - 1000 : index - first - 1;
    return pageOf(segments, { flags: page[5], number: number >>> 0 });
  }));
  assert.deepEqual(decode(late, { output: "raw" }), PCM);
  assert.deepEqual(decode(await retag(late, { tags: { A: LONG } }), { output: "raw" }), PCM);
});

Deno.test("A stream that ends on its first page, before another starts, is not edited", async () => {
  const [first] = pagesOf(ogg()), only = pageOf([first.subarray(28)], { flags: 6 });
  const file = concat([only, ogg({ serialNumber: 2 })]);
  await assert.rejects(retag(file, { tags: { A: "1" } }), /ends on its first page/);
});
