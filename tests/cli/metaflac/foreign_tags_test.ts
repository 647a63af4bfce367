import assert from "node:assert/strict";
import { encode, FlacEncoderStream, getTags, readMetadata } from "../../../mod.ts";
import { main } from "../../../src/cli/metaflac/main.ts";
import { runInProcess } from "../../support/command.ts";
import { bytesOf, ID3V1, ID3V2, le } from "../../support/containers.ts";
import { block, comments, metadata, padding, STREAMINFO } from "../../support/metadata.ts";
import { random } from "../../support/signals.ts";
import { chunked, collect } from "../../support/streams.ts";
import { assertSame, FLAC, workspace } from "../flac/workspace.ts";

const ITEM = bytesOf(le(3), le(0), "Title\0abc");
const apeFrame = (flags: number, size = 32 + ITEM.length) =>
  bytesOf("APETAGEX", le(2000), le(size), le(1), le(flags), le(0, 8));
const APE = bytesOf(apeFrame(0xa0000000), ITEM, apeFrame(0x80000000));
const BARE_APE = bytesOf(ITEM, apeFrame(0));
/** Too long to be found without its footer. */
const FOOTED = [4, 0, 0x10, 0, 8, 0, 0];
const ID3V2_WITH_FOOTER = bytesOf("ID3", FOOTED, new Uint8Array(1 << 17), "3DI", FOOTED);

/** A folder with `file` as a.flac, and the command to run on that. */
function holding(file: Uint8Array) {
  const files = workspace({ "a.flac": file });
  const meta = (...flags: string[]) => runInProcess(main, [...flags, files.file("a.flac")]);
  const listed = async () => JSON.parse((await meta("--list", "--json")).text).foreignTags;
  return { ...files, meta, listed, now: () => files.read("a.flac") };
}

const SHAPES: [string, ...([string, Uint8Array] | "stream")[]][] = [
  ["ID3v2", ["ID3v2", ID3V2], "stream"],
  ["two of ID3v2, padded", ["ID3v2", bytesOf(ID3V2, le(0))], ["ID3v2", ID3V2], "stream"],
  ["ID3v1 twice", "stream", ["ID3v1", ID3V1], ["ID3v1", ID3V1]],
  ["APE without a header", "stream", ["APE", BARE_APE]],
  ["ID3v2 at the end", "stream", ["ID3v2", ID3V2], ["ID3v2", ID3V2_WITH_FOOTER]],
  ["all kinds", ["ID3v2", ID3V2], "stream", ["APE", APE], ["ID3v1", ID3V1]],
];

for (const [name, ...parts] of SHAPES) {
  Deno.test(`foreign tags are listed, fail -t -w, and are removed: ${name}`, async () => {
    const pieces = parts.map((part) => part === "stream" ? FLAC : part[1]);
    using files = holding(bytesOf(...pieces));
    const expected = parts.flatMap((part, at) => {
      const offset = bytesOf(...pieces.slice(0, at)).length;
      return part === "stream" ? [] : { type: part[0], offset, length: part[1].length };
    });
    assert.deepEqual(await files.listed(), expected);
    const { text, stderr } = await files.meta("--list");
    assert.match(stderr, /Note: It has an (ID3v.|APE) tag of \d+ bytes.*--remove-foreign-tags\n$/);
    await files.refuses("-tw @a.flac", /taken as an error: It has an/);
    assert.match((await files.succeeds("-t @a.flac")).stderr, /Note: It has an.*\n.*: ok\n$/);

    assert.match((await files.meta("--remove-foreign-tags")).stderr, /Note: Removed an/);
    assertSame([files.now(), files.names()], [FLAC, ["a.flac"]]);
    const after = await files.meta("--list");
    assert.deepEqual([after.text, after.stderr, await files.listed()], [text, "", undefined]);
  });
}

Deno.test("-t -w fails standard input that starts with an ID3v2 tag", async () => {
  using files = holding(FLAC);
  const { code, stderr } = await files.run("-tw -", bytesOf(ID3V2, FLAC));
  assert.deepEqual([code, stderr.includes("It has an ID3v2 tag")], [1, true]);
});

const BYTES = { sampleRate: 8000, channels: 1, bitsPerSample: 8 };

/** Noise is stored as it is, so these samples spell `ending` just before the last frame's CRC. */
function noiseEndingIn(ending: Uint8Array) {
  const next = random(1);
  return bytesOf(Array.from({ length: 8000 }, () => Math.floor(256 * next())), ending);
}

/** Each is two bytes short of a tag. The CRC makes up for them. */
const LOOKALIKES = {
  ID3v1: bytesOf("TAG", "x".repeat(123)),
  APE: BARE_APE.subarray(0, -2),
  ID3v2: ID3V2.subarray(0, -2),
};

for (const [name, ending] of Object.entries(LOOKALIKES)) {
  const pcm = noiseEndingIn(ending);
  const forms = {
    "finished": () => encode(pcm, { format: BYTES, level: 0, blockSize: 4096 }),
    "Ogg": () => encode(pcm, { format: BYTES, level: 0, blockSize: 4096, output: "ogg" }),
    "of unknown length": () =>
      collect(
        chunked(pcm).pipeThrough(
          new FlacEncoderStream({ format: BYTES, level: 0, blockSize: 4096 }),
        ),
      ),
  };
  for (const [form, make] of Object.entries(forms)) {
    Deno.test(`audio that ends like ${name} is kept, whole or damaged: ${form}`, async () => {
      const flac = await make();
      assertSame(flac.slice(-ending.length - 2, -2), ending);
      using plain = holding(flac), tagged = holding(bytesOf(flac, ID3V1));
      assert.equal(await plain.listed(), undefined);
      for (const files of [plain, tagged]) {
        assert.equal((await files.meta("--remove-foreign-tags")).code, 0);
        assertSame(files.now(), flac);
      }

      const broken = bytesOf(ID3V2, flac.with(-500, ~flac.at(-500)!));
      using damaged = holding(broken);
      const { code, stderr } = await damaged.meta("--remove-foreign-tags");
      assert.match(
        stderr,
        /No tag was removed, since what looks like one at byte \d+ may be damaged/,
      );
      assertSame([code, damaged.now(), damaged.names()], [1, broken, ["a.flac"]]);
    });
  }
}

Deno.test("an APE footer whose size takes in whole frames removes none of them", async () => {
  const { audioOffset } = await readMetadata(FLAC);
  const file = bytesOf(FLAC, apeFrame(0, FLAC.length - audioOffset + 32));
  using files = holding(file);
  await files.meta("--remove-foreign-tags");
  assertSame(files.now(), file);
});

Deno.test("the end of a last block is no tag", async () => {
  using files = holding(bytesOf(metadata(STREAMINFO, block(2, "abcd", ID3V1))));
  assert.equal(await files.listed(), undefined);
});

Deno.test("a tag before the stream goes without decoding, and the blocks stay as they lie", async () => {
  const stream = bytesOf(metadata(STREAMINFO, padding(5), block(4, comments("v"))), "frames");
  using files = holding(bytesOf(ID3V2, stream));
  await files.meta("--remove-foreign-tags");
  assertSame(files.now(), stream);
});

Deno.test("bytes between the audio and a tag are kept, with a warning", async () => {
  using files = holding(bytesOf(FLAC, "something else", ID3V1));
  assert.match((await files.meta("--remove-foreign-tags")).stderr, /Warning: Ignored 14 bytes/);
  assertSame(files.now(), bytesOf(FLAC, "something else"));
});

Deno.test("a file without foreign tags is not written", async () => {
  using files = holding(FLAC);
  Deno.utimeSync(files.file("a.flac"), 1000, 1000);
  const { code, stderr } = await files.meta("--remove-foreign-tags");
  assert.deepEqual([code, stderr, Number(Deno.statSync(files.file("a.flac")).mtime)], [0, "", 1e6]);
});

Deno.test("--remove-foreign-tags goes with other operations and -o, and leaves --remove-f alone", async () => {
  const tagged = bytesOf(ID3V2, FLAC, APE);
  using files = holding(tagged);
  await files.meta(
    "--remove-foreign-tags",
    "--remove-f=TITLE",
    "--set-tag=A=1",
    "-o",
    files.file("b"),
  );
  assertSame(files.now(), tagged);
  assert.deepEqual({ ...getTags((await readMetadata(files.read("b"))).metadata) }, { A: ["1"] });
  await files.succeeds("-tw @b");
});
