/** Files that mutagen has tagged as it would an MP3. */
import assert from "node:assert/strict";
import { main as meta } from "../../src/cli/metaflac/main.ts";
import { assertSame, WAV, workspace } from "../cli/flac/workspace.ts";
import { runInProcess } from "../support/command.ts";
import { attempt, run } from "../support/tools.ts";

const TAGGER = `
import sys
from mutagen.apev2 import APEv2, APEValue, BINARY
from mutagen.id3 import ID3, TIT2
path, *steps = sys.argv[1:]
for step in steps:
    if step == "ape":
        tag = APEv2()
        tag["Title"] = "Song"
        tag["Cover Art (Front)"] = APEValue(bytes(range(256)) * 800, BINARY)
        tag.save(path)
    else:
        tag = ID3()
        tag.add(TIT2(text="Song"))
        tag.save(path, v1=2 if step == "both" else 0, v2_version=3 if step == "v2.3" else 4)
`;

const STEPS = {
  "v2.3": "ID3v2",
  "v2.4": "ID3v2",
  "both": "ID3v2 ID3v1",
  "ape": "APE",
  "ape both": "ID3v2 APE ID3v1",
  "both ape": "ID3v2 ID3v1 APE",
};

for (const container of ["--no-ogg", "--ogg"]) {
  for (const [steps, types] of Object.entries(STEPS)) {
    Deno.test(`mutagen's tags are listed, fail a test and are removed: ${steps} ${container}`, async () => {
      using files = workspace({ "a.wav": WAV });
      const path = files.file(container === "--ogg" ? "a.oga" : "a.flac");
      run("flac", ["-s", container, files.file("a.wav")]);
      const original = Deno.readFileSync(path), listing = run("metaflac", ["--list", path]);
      run("/usr/bin/python3", ["-c", TAGGER, path, ...steps.split(" ")]);

      const { foreignTags } = JSON.parse(
        (await runInProcess(meta, ["--list", "--json", path])).text,
      );
      assert.equal(foreignTags.map(({ type }: { type: string }) => type).join(" "), types);
      assertSame((await runInProcess(meta, ["--list", path])).stdout, listing);
      assert.equal((await files.run(["-tw", path])).code, 1);

      assert.equal((await runInProcess(meta, ["--remove-foreign-tags", path])).code, 0);
      assertSame(Deno.readFileSync(path), original);
      assert.equal(attempt("flac", ["-stw", path]).code, 0);
      await files.succeeds(["-tw", path]);
    });
  }
}
