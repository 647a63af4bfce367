import assert from "node:assert/strict";
import { decode, encode, readForeignMetadata } from "../../mod.ts";
import {
  bytesOf,
  chunk,
  comm,
  fmt,
  fmtBody,
  form,
  le,
  LIST,
  riff,
  ssnd,
  w64,
  w64Chunk,
} from "../support/containers.ts";
import { music } from "../support/signals.ts";
import { run, tempDir } from "../support/tools.ts";

const EVEN = music({ channels: 1, bitsPerSample: 16 }, 500);
const ODD = music({ channels: 1, bitsPerSample: 24 }, 501);
const BEXT = chunk("bext", "an odd note".repeat(55));
const ANNO = chunk("ANNO", "odd", { big: true });
const DS64 = chunk("ds64", bytesOf(le(1716, 8), le(1000, 8), le(500, 8), le(0)));

const FILES = {
  "broadcast.wav": riff([BEXT, fmt(), LIST, chunk("data", EVEN), LIST, BEXT]),
  "extensible.wav": riff([fmt({ bits: 24, mask: 4 }), chunk("data", ODD), LIST]),
  "long.rf64": bytesOf(
    "RF64",
    le(-1),
    "WAVE",
    DS64,
    BEXT,
    fmt(),
    chunk("data", EVEN, { size: -1 }),
    LIST,
  ),
  "sony.w64": w64([
    w64Chunk("fmt ", fmtBody()),
    w64Chunk("data", EVEN.subarray(2)),
    w64Chunk("note", "odd"),
  ]),
  "apple.aiff": form("AIFF", [ANNO, comm(501, { bits: 24 }), ssnd(ODD), ANNO]),
};

for (const [name, file] of Object.entries(FILES)) {
  Deno.test(`flac restores ${name} from our foreign metadata, and we from flac's`, async () => {
    using dir = tempDir();
    const keep = ["-s", "--keep-foreign-metadata"];
    Deno.writeFileSync(
      dir.file("ours.flac"),
      encode(file, { metadata: await readForeignMetadata(file) }),
    );
    run("flac", [...keep, "-d", dir.file("ours.flac"), "-o", dir.file(name)]);
    assert.deepEqual(Deno.readFileSync(dir.file(name)), file);

    run("flac", [...keep, dir.file(name), "-o", dir.file("theirs.flac")]);
    assert.deepEqual(
      decode(Deno.readFileSync(dir.file("theirs.flac")), { output: "original" }),
      file,
    );
  });
}

// flac 1.4.2 does not restore AIFF-C, so its blocks are compared instead.
Deno.test("we keep an AIFF-C file in the blocks that flac does, and restore it from them", async () => {
  using dir = tempDir();
  const file = form("AIFC", [ANNO, comm(500, { type: "sowt" }), ssnd(EVEN), ANNO]);
  Deno.writeFileSync(dir.file("in.aiff"), file);
  run("flac", [
    "-s",
    "--keep-foreign-metadata",
    dir.file("in.aiff"),
    "-o",
    dir.file("theirs.flac"),
  ]);
  Deno.writeFileSync(
    dir.file("ours.flac"),
    encode(file, { metadata: await readForeignMetadata(file) }),
  );
  const [ours, theirs] = ["ours.flac", "theirs.flac"].map((name) =>
    run("metaflac", ["--list", "--block-type=APPLICATION", dir.file(name)])
  );
  assert.deepEqual(ours, theirs);
  assert.deepEqual(
    decode(Deno.readFileSync(dir.file("theirs.flac")), { output: "original" }),
    file,
  );
});
