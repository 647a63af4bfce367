/** Loudness and peaks of real recordings, as ffmpeg's ebur128 and loudgain find them. */
import assert from "node:assert/strict";
import { loadCorpus } from "../../bench/corpora.ts";
import { getTags, measureAudio, readMetadata } from "../../mod.ts";
import { main } from "../../src/cli/flac/main.ts";
import { mp3 } from "../../src/codecs/mp3.ts";
import { addReplayGain } from "../../src/fs/mod.ts";
import { mediaReader } from "../../src/mediabunny/mod.ts";
import { assertNear, decibels } from "../measure/signals.ts";
import { runInProcess } from "../support/command.ts";
import { run, tempDir, testbenchFiles } from "../support/tools.ts";

const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
const subset = (number: number) =>
  testbenchFiles(["subset"]).find((path) =>
    path.includes(`/${String(number).padStart(2, "0")} - `)
  );

/** Its summary has one decimal, and what it attaches to each 100 ms has three. */
function ebur128(path: string) {
  const filter = "ebur128=peak=true:metadata=1,ametadata=print:file=-";
  const log = text(run("ffmpeg", ["-v", "error", "-i", path, "-af", filter, "-f", "null", "-"]));
  const values = (name: string) =>
    [...log.matchAll(new RegExp(`r128\\.${name}=(.*)`, "g"))].map(([, value]) => Number(value));
  return {
    loudness: values("I").at(-1),
    loudnessRange: rangeOf(values("S")),
    truePeak: decibels(Math.max(...values("true_peaks_ch\\d"))),
  };
}

/**
 * The range of short-term readings, by Tech 3342. ffmpeg's own rounds the rank of a percentile in
 * another way, which shows in a clip of a few seconds.
 */
function rangeOf(readings: number[]) {
  const audible = readings.filter((level) => level > -70).sort((a, b) => a - b);
  const power = audible.reduce((sum, level) => sum + 10 ** (level / 10), 0) / audible.length;
  const kept = audible.filter((level) => level > 10 * Math.log10(power) - 20);
  const [low, high] = [0.1, 0.95].map((part) => kept[Math.round((kept.length - 1) * part)]);
  return high - low;
}

async function assertAsFfmpeg(path: string, options = {}) {
  const ours = await measureAudio(Deno.readFileSync(path), options), theirs = ebur128(path);
  assertNear(ours.loudness, theirs.loudness, 0.1, `The loudness of ${path}`);
  assertNear(ours.truePeak, theirs.truePeak, 0.2, `The true peak of ${path}`);
  assertNear(ours.loudnessRange, theirs.loudnessRange, 0.02, `The range of ${path}`);
  return ours;
}

for (const name of ["cd", "hires", "speech"] as const) {
  Deno.test(`The ${name} corpus measures as in ffmpeg`, async () => {
    using dir = tempDir();
    await assertAsFfmpeg(loadCorpus(name, dir.path).path);
  });
}

/** Music with another recording in each pair of speakers, so that each one's weight matters. */
function surround(path: string, layout: string) {
  const inputs = [1, 3, 4].flatMap((number) => ["-i", subset(number)]);
  const filter = `amerge=inputs=3,channelmap=0|1|2|3|4|5:${layout}`;
  run("ffmpeg", ["-v", "error", ...inputs, "-filter_complex", filter, path]);
  return path;
}

Deno.test("5.1 measures as in ffmpeg, with its surround speakers at the back or the side", async () => {
  using dir = tempDir();
  await assertAsFfmpeg(surround(dir.file("back.wav"), "5.1"));
  await assertAsFfmpeg(surround(dir.file("side.flac"), "5.1(side)"));
});

Deno.test("A float recording far over full scale measures as in ffmpeg", async () => {
  using dir = tempDir();
  const path = dir.file("hot.wav"), gain = "volume=20dB:precision=float";
  run("ffmpeg", ["-v", "error", "-i", subset(3), "-af", gain, "-c:a", "pcm_f32le", path]);
  assert.ok((await assertAsFfmpeg(path)).samplePeak > 6);
});

Deno.test("An MP3 is measured as it decodes, over full scale too", async () => {
  using dir = tempDir();
  const path = dir.file("loud.mp3"), clip = "volume=20dB,aformat=s16";
  run("ffmpeg", ["-v", "error", "-i", subset(3), "-af", clip, path]);
  const { samplePeak } = await assertAsFfmpeg(path, { media: mediaReader({ codecs: [mp3] }) });
  assert.ok(samplePeak > 0.1);
  const { stdout } = await runInProcess(main, ["--measure", "--json", path]);
  assert.equal(JSON.parse(text(stdout)).samplePeak, samplePeak);
});

Deno.test("ReplayGain 2.0 is loudgain's, for the three corpora and 5.1 as one album", async () => {
  using dir = tempDir();
  const corpora = (["cd", "hires", "speech"] as const).map((name) =>
    loadCorpus(name, dir.path).path
  );
  run("flac", ["-s", "-0", ...corpora]);
  const paths = [
    ...corpora.map((path) => path.replace(/wav$/, "flac")),
    surround(dir.file("5.1.flac"), "5.1(side)"),
  ];
  const [titles, ...rows] = text(run("loudgain", ["-qaO", ...paths])).trim().split("\n").map((
    line,
  ) => line.split("\t"));
  await addReplayGain(paths, { version: 2 });
  for (const [index, path] of paths.entries()) {
    const tags = getTags((await readMetadata(Deno.readFileSync(path))).metadata);
    for (const [scope, row] of [["TRACK", rows[index]], ["ALBUM", rows.at(-1)]]) {
      const ours = (name) => parseFloat(tags[`REPLAYGAIN_${scope}_${name}`][0]);
      const theirs = (title) => parseFloat(row[titles.indexOf(title)]);
      assertNear(ours("GAIN"), theirs("Gain"), 0.05, `${scope} gain of ${path}`);
      assertNear(
        decibels(ours("PEAK")),
        decibels(theirs("True_Peak")),
        0.2,
        `${scope} peak of ${path}`,
      );
    }
  }
});
