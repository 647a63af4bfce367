import assert from "node:assert/strict";
import { finalizeFile } from "../../src/fs/mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { flacOf } from "../decode/fixtures.ts";
import { ID3V1 } from "../support/containers.ts";
import { analyzedFrames, listed } from "../support/judges.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { run, tempDir } from "../support/tools.ts";

const RAW = ["--force-raw-format", "--endian=little", "--sign=signed"];

/** Asserts that flac passes the file without a warning, seeks in it, and finds its points true. */
function assertRepaired(path: string, pcm: Uint8Array) {
  run("flac", ["-swt", path]);
  assert(listed(path).includes(`  MD5 signature: ${md5(pcm)}`));
  assert.equal(md5(run("flac", ["-sdc", ...RAW, "--skip=777", path])), md5(pcm.subarray(4 * 777)));
  const frames = analyzedFrames(path);
  const points = [...listed(path).join().matchAll(/sample_number=(\d+), stream_offset=(\d+)/g)];
  assert.equal(points.length, 3);
  for (const [, sample, offset] of points) {
    assert.equal(
      frames.find((frame) => frame.sample === +sample).offset - frames[0].offset,
      +offset,
    );
  }
}

const options = { recover: true, seekPoints: [{ count: 3 }] };

Deno.test("recover repairs what ffmpeg cuts by copying, also if it then ends in a frame", async () => {
  using dir = tempDir();
  const pcm = music(CD, 400_000), [whole, cut] = [dir.file("whole.flac"), dir.file("cut.flac")];
  const format = ["--channels=2", "--bps=16", "--sample-rate=44100"];
  run("flac", ["-s", "-b1050", ...RAW, ...format, "-", "-o", whole], { input: pcm });
  // Frames 42 to 377, whose numbers take one byte and then two.
  for (const [lost, frames] of [[0, 336], [99, 335]]) {
    run("ffmpeg", ["-v", "error", "-y", "-i", whole, "-ss", "1", "-t", "8", "-c", "copy", cut]);
    Deno.truncateSync(cut, Deno.statSync(cut).size - lost);
    await assert.rejects(finalizeFile(cut), { option: "recover" });
    await finalizeFile(cut, options);
    assertRepaired(cut, pcm.subarray(4 * 44100, 4 * (44100 + 1050 * frames)));
  }
});

Deno.test("recover renumbers frames of any size, and keeps a tag that follows them", async () => {
  using dir = tempDir();
  const { pcm, head, frames } = flacOf({
    length: 4000,
    blockSizes: [100, 300],
    numbering: "samples",
  });
  const path = dir.file("a.flac"), audio = frames.slice(4, 14);
  Deno.writeFileSync(path, concat([head, ...audio]));
  await finalizeFile(path, options);
  assertRepaired(path, pcm.subarray(4 * 800, 4 * 2800));
  const repaired = Deno.readFileSync(path);
  Deno.writeFileSync(path, concat([head, ...audio, ID3V1]));
  await finalizeFile(path, options);
  assert.equal(md5(Deno.readFileSync(path)), md5(concat([repaired, ID3V1])));
});

Deno.test("recover takes a part of a frame off a recording", async () => {
  using dir = tempDir();
  const { pcm, flac } = flacOf({ length: 2000, info: { totalSamples: 0, md5: "0".repeat(32) } });
  Deno.writeFileSync(dir.file("a.flac"), flac.subarray(0, -9));
  await finalizeFile(dir.file("a.flac"), options);
  assertRepaired(dir.file("a.flac"), pcm.subarray(0, 4 * 1900));
});
