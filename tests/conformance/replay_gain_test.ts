import assert from "node:assert/strict";
import { copyFileSync, writeFileSync } from "node:fs";
import { getTags } from "../../mod.ts";
import { addReplayGain, readFileMetadata } from "../../src/fs/mod.ts";
import { music } from "../support/signals.ts";
import { attempt, run, tempDir, testbenchFiles } from "../support/tools.ts";
import { METAFLAC } from "./metaflac_cases.ts";

/** Every rate in metaflac's manual, in kHz. */
const RATES = "8 11.025 12 16 18.9 22.05 24 28 32 36 37.8 44.1 48 56 64 72 75.6 88.2 96 112 128 " +
  "144 151.2 176.4 192 224 256 288 302.4 352.8 384 448 512 576 604.8";

/** Tags copies of an album with each program. Tells whether metaflac took it. */
async function compare(paths: string[]) {
  using folder = tempDir();
  const [ours, theirs] = ["ours", "theirs"].map((who) =>
    paths.map((path, index) => {
      copyFileSync(path, folder.file(who + index));
      Deno.chmodSync(folder.file(who + index), 0o644);
      return folder.file(who + index);
    })
  );
  if (attempt(METAFLAC, ["--add-replay-gain", ...theirs]).code !== 0) {
    await assert.rejects(addReplayGain(ours), { name: "FlacError" }, paths[0]);
    return false;
  }
  await addReplayGain(ours);
  for (const [index, path] of paths.entries()) {
    const actual = getTags((await readFileMetadata(ours[index])).metadata);
    const expected = getTags((await readFileMetadata(theirs[index])).metadata);
    for (const scope of ["TRACK", "ALBUM"]) {
      const [gain, peak] = [`REPLAYGAIN_${scope}_GAIN`, `REPLAYGAIN_${scope}_PEAK`];
      const gap = Math.abs(parseFloat(actual[gain]![0]) - parseFloat(expected[gain]![0]));
      assert.ok(Math.round(gap * 100) <= 1, `${path}: ${actual[gain]}, not ${expected[gain]}`);
      assert.equal(actual[peak]![0], expected[peak]![0], path);
    }
  }
  return true;
}

Deno.test("ReplayGain agrees with metaflac at every rate that it supports", async () => {
  using folder = tempDir();
  for (const [index, kilohertz] of RATES.split(" ").entries()) {
    const rate = Math.round(Number(kilohertz) * 1000);
    const format = { channels: 1 + index % 2, bitsPerSample: [16, 24, 8, 32, 16][index % 5] };
    const paths = [1, 2].map((seed) => {
      const [raw, path] = [folder.file("raw"), folder.file(`${rate}-${seed}.flac`)];
      writeFileSync(raw, music(format, Math.round(rate * 0.37 * seed), index + seed));
      const flags = `-s -0 --lax --force-raw-format --endian=little --sign=signed ` +
        `--channels=${format.channels} --bps=${format.bitsPerSample} --sample-rate=${rate}`;
      run("flac", [...flags.split(" "), "-o", path, raw]);
      return path;
    });
    assert.ok(await compare(paths), `metaflac refused ${rate} Hz`);
  }
});

Deno.test("ReplayGain agrees with metaflac on the testbench, and refuses what it refuses", async () => {
  let measured = 0;
  for (const path of testbenchFiles(["subset", "rfc9639"])) {
    measured += Number(await compare([path]));
  }
  assert.ok(measured >= 30, `Only ${measured} files were measured`);
});

Deno.test("ReplayGain agrees with metaflac on an album of real music", async () => {
  assert.ok(await compare(testbenchFiles(["subset"]).slice(0, 6)));
});
