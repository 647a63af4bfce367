/** An input may be someone's only copy. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  appendFileSync,
  linkSync,
  lstatSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { encode } from "../../../../mod.ts";
import { main } from "../../../../src/cli/flac/main.ts";
import { concat } from "../../../../src/streams/bytes.ts";
import { chunk, fmt, ID3V2, riff, wav } from "../../../support/containers.ts";
import { assertSame, FLAC, PCM, WAV, workspace } from "../workspace.ts";

const links = [1, 2].map((serialNumber) => encode(WAV, { output: "ogg", serialNumber }));
const INPUTS = {
  "a.wav": WAV,
  "b.flac": FLAC,
  "cut.wav": WAV.subarray(0, 40044),
  "float.wav": wav(new Uint8Array(400), { tag: 3, bits: 32 }),
  "damaged.flac": FLAC.map((byte, at) => at === 20000 ? ~byte : byte),
  "id3.flac": concat([ID3V2, FLAC]),
  "chain.oga": concat(links),
};

/** Work whose output lacks something of its input. */
const LOSSY = [
  "--until=5 @a.wav",
  "--skip=5 @b.flac",
  "@cut.wav",
  "--float-to-bits=16 @float.wav",
  "-F @damaged.flac",
  "@id3.flac",
  "@chain.oga",
];

Deno.test("--delete-input-file keeps an input that holds more than its output", async () => {
  const decoding = [
    "-d --skip=5 @b.flac",
    "-dF @damaged.flac",
    "-d --apply-replaygain-which-is-not-lossless @b.flac",
    "-d @chain.oga",
  ];
  const lines = [...LOSSY, ...decoding].map((line) => `${line} -o @out`);
  for (const line of [...lines, "-c @a.wav", "@a.wav -o /dev/null"]) {
    using files = workspace(INPUTS);
    const { stderr } = await files.succeeds(`--delete-input-file ${line}`);
    assert.match(stderr, /Warning: The input was not deleted, since /, line);
    for (const [name, bytes] of Object.entries(INPUTS)) assertSame(files.read(name), bytes);
  }
});

Deno.test("--delete-input-file keeps the input of a failure, and of a partial sector", async () => {
  using files = workspace(INPUTS);
  await files.refuses("-d --delete-input-file @damaged.flac", /after \d+ samples/);
  await files.refuses("-w --delete-input-file @cut.wav", /truncated/);
  await files.run("--sector-align --delete-input-file @a.wav @gone.wav");
  assertSame(files.read("a.wav"), WAV);
});

Deno.test("an input is not replaced by less than it holds", async () => {
  using files = workspace(INPUTS);
  for (const line of LOSSY) {
    await files.refuses(`-f ${line} -o ${line.split(" ").at(-1)}`, /Will not replace the input/);
  }
});

Deno.test("an input is known by any path or link to it", async () => {
  using files = workspace({ "a.flac": FLAC });
  symlinkSync("a.flac", files.file("soft"));
  linkSync(files.file("a.flac"), files.file("hard"));
  for (const name of ["a.flac", "./a.flac", "soft", "hard"]) {
    await files.refuses(`-df @a.flac -o @${name}`, /is the input itself/);
    await files.refuses(`-af @a.flac -o @${name}`, /is the input itself/);
    await files.refuses(`-f --until=5 @a.flac -o @${name}`, /Will not replace/);
  }
  await files.succeeds("-8f --delete-input-file @a.flac -o @soft");
  assert.ok(lstatSync(files.file("soft")).isSymbolicLink());
  assert.ok(files.read("a.flac").length < FLAC.length);
  assertSame(files.pcm("a.flac"), PCM);
});

Deno.test("a later input does not replace the only copy of one that was deleted", async () => {
  using files = workspace({ "a.wav": WAV, "a.wave": wav(new Uint8Array(100)) });
  const { code, stderr } = await files.run("-f --delete-input-file @a.wav @a.wave");
  assert.match(stderr, /a.wave: Its output would be that of @a.wav/);
  assertSame([code, files.names()], [1, ["a.flac", "a.wave"]]);
  assertSame(files.pcm("a.flac"), PCM);
});

const MEDDLING: Record<string, [(file: (name: string) => string) => void, RegExp]> = {
  "it grows while it is read": [(file) => appendFileSync(file("a.wav"), "more"), /it changed/],
  "its output is removed": [(file) => rmSync(file("a.flac")), /its output is gone/],
  "its output is replaced": [(file) => {
    writeFileSync(file("other"), FLAC);
    renameSync(file("other"), file("a.flac"));
  }, /its output is gone or replaced/],
};

for (const [what, [meddle, reason]] of Object.entries(MEDDLING)) {
  Deno.test(`an input is not deleted if ${what}`, async () => {
    using files = workspace();
    let stderr = "";
    await main(["--delete-input-file", files.file("a.wav")], {
      stdin: () => assert.fail(),
      write: () => assert.fail(),
      // The summary comes between the encoding and the deletion.
      writeError(text) {
        if (!stderr) meddle(files.file);
        stderr += text;
      },
      signal: new AbortController().signal,
    });
    assert.match(stderr, RegExp(`not deleted, since ${reason.source}`));
    assertSame(files.read("a.wav").subarray(0, WAV.length), WAV);
  });
}

Deno.test("an input is not deleted if metadata that was to be read could not be", async () => {
  const damaged = FLAC.with(Buffer.from(FLAC).indexOf("TITLE=") - 1, 0x7f);
  const tagged = riff([fmt(), chunk("LIST", "INFOINAM\x7f\0\0\0cut off!"), chunk("data", PCM)]);
  using files = workspace({ "a.flac": damaged, "b.wav": tagged });
  for (const line of ["-d @a.flac", "--tags-from-input @b.wav"]) {
    const { stderr } = await files.succeeds(`--delete-input-file ${line}`);
    assert.match(stderr, /not deleted, since some of its metadata is left out/, line);
  }
  assertSame(files.names(), ["a.flac", "a.wav", "b.flac", "b.wav"]);
});
