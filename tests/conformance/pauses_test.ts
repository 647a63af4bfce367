/** Cuts in pauses, on recorded speech. The pauses are those that ffmpeg's silencedetect finds. */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { encode, splitAudio } from "../../mod.ts";
import { main } from "../../src/cli/flac/main.ts";
import { concat } from "../../src/streams/bytes.ts";
import { runInProcess } from "../support/command.ts";
import { md5 } from "../support/streams.ts";
import { run, tempDir } from "../support/tools.ts";

const format = { sampleRate: 16000, channels: 1, bitsPerSample: 16 };
const RAW = ["--force-raw-format", "--endian=little", "--sign=signed"];

/** Five sentences of a book, with the reader's own pauses and the noise of the room, six times. */
function reading() {
  const files = new TextDecoder().decode(run("dpkg", ["-L", "pocketsphinx-testdata"])).split("\n");
  const sentences = files.filter((path) => /librivox.*\.wav$/.test(path)).sort()
    .map((path) => run("ffmpeg", ["-v", "error", "-i", path, "-f", "s16le", "-"]));
  assert.equal(sentences.length, 5);
  return concat(Array(6).fill(sentences).flat());
}

/** Tells whether a sample of `file` lies in a quarter of a second or more of quiet. */
function pausesIn(file: Uint8Array) {
  const args = ["-i", "-", "-af", "silencedetect=noise=-30dB:duration=0.25", "-f", "null", "-"];
  const log = `${spawnSync("ffmpeg", args, { input: file }).stderr}`;
  const pauses = [...log.matchAll(/silence_start: (\S+)[^]*?silence_end: (\S+)/g)];
  return (sample: number) =>
    pauses.some(([, start, end]) => +start < sample / 16000 && sample / 16000 < +end);
}

const pcm = reading(), file = encode(pcm, { format }), isInPause = pausesIn(file);

Deno.test("On speech, every cut falls in a pause, where most would not without atSilence", async () => {
  const cutsBy = async (options) =>
    (await Array.fromAsync(splitAudio(file, options))).slice(1).map((part) => part.firstSample);
  const unmoved = [];
  // The longest sentence takes 7 seconds, so the last fifth of each such part holds a pause.
  for (
    const rule of [{ seconds: 36 }, { seconds: 41 }, { bytes: 700_000 }, {
      bytes: 810_000,
      seconds: 45,
    }]
  ) {
    const cuts = await cutsBy({ ...rule, atSilence: true });
    assert.ok(cuts.length >= 3);
    assert.deepEqual(cuts.filter((cut) => !isInPause(cut)), [], JSON.stringify(rule));
    unmoved.push(...await cutsBy(rule));
  }
  assert.ok(unmoved.filter(isInPause).length < unmoved.length / 2);
});

Deno.test("--split-at-silence cuts in pauses within both limits, and flac joins the parts", async () => {
  using dir = tempDir();
  writeFileSync(`${dir.path}/talk.flac`, file);
  const flags = ["--split-at-silence", "--split-seconds=40", "--split-bytes=730000"];
  const { code, stderr } = await runInProcess(main, ["-w", ...flags, `${dir.path}/talk.flac`]);
  assert.equal(code, 0, stderr);
  const paths = readdirSync(dir.path).filter((name) => name.startsWith("talk-")).sort()
    .map((name) => `${dir.path}/${name}`);
  const parts = paths.map((path) => run("flac", ["-sdc", ...RAW, path]));
  assert.equal(md5(concat(parts)), md5(pcm));
  assert.ok(paths.every((path) => readFileSync(path).length <= 730000));
  assert.ok(parts.every(({ length }) => length / 2 <= 40 * 16000));
  let cut = 0;
  for (const { length } of parts.slice(0, -1)) assert.ok(isInPause(cut += length / 2));
});
