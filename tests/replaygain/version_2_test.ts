import assert from "node:assert/strict";
import {
  encode,
  getTags,
  measureAudio,
  readMetadata,
  readSamples,
  ReplayGainAnalyzer,
  replayGainTags,
} from "../../mod.ts";
import { main as metaflac } from "../../src/cli/metaflac/main.ts";
import { addReplayGain } from "../../src/fs/mod.ts";
import { workspace } from "../cli/flac/workspace.ts";
import { assertNear, floatFormat, SILENT, tone } from "../measure/signals.ts";
import { runInProcess } from "../support/command.ts";
import { warningLog } from "../support/warnings.ts";

/** Two seconds of a tone at each channel's level. */
function track(levels: number[], { sampleRate = 48000, seconds = 2, ...options } = {}) {
  const channels = levels.map((level) => tone([[seconds, level]], sampleRate));
  return encode(channels, {
    format: floatFormat(levels.length, sampleRate),
    floatToBits: 24,
    ...options,
  });
}

/** At -23, -20 and -26 LUFS. The last has a loud channel that only its mask says is for the bass. */
const ALBUM = {
  "1.flac": track([-28, -28, -24, -9, -30, -30]),
  "2.flac": track([-17], { sampleRate: 50000, floatToBits: 16 }),
  "3.flac": track([-26, -26, -6], { channelMask: 0xb }),
};
const GAINS = [5, 2, 8], PEAKS = [-9, -17, -6].map((level) => 10 ** (level / 20));
const ALBUM_GAIN = -10 * Math.log10(GAINS.reduce((sum, gain) => sum + 10 ** (-gain / 10), 0) / 3);

const STALE = replayGainTags({ track: { gain: 1, peak: 1 }, album: { gain: 1, peak: 1 } });
const UNHEARD = {
  "silent.flac": track([SILENT], { tags: { ...STALE, TITLE: "Rest" } }),
  "short.flac": track([-20], { seconds: 0.39, tags: { ...STALE, TITLE: "Rest" } }),
};

const tagsOf = async (files, name) => getTags((await readMetadata(files.read(name))).metadata);
const meta = (files, flags, names) =>
  runInProcess(metaflac, [...flags.split(" "), ...names.map(files.file)]);

/** Each tags `names`, and gives the warnings as text. */
const TAGGERS = {
  async addReplayGain(files, names) {
    const log = warningLog();
    await addReplayGain(names.map(files.file), { version: 2, onWarning: log.onWarning });
    assert.ok(log.warnings.every(({ code }) => code === "no_loudness"));
    return log.warnings.map(({ message }) => message).join("\n");
  },
  async flacstream(files, names) {
    const flags = ["-sf", "--lax", "--replay-gain", "--replay-gain-version=2"];
    return (await files.succeeds([...flags, ...names.map(files.file)])).stderr;
  },
  async "flacstream-meta"(files, names) {
    const { code, stderr } = await meta(files, "--add-replay-gain --replay-gain-version=2", names);
    assert.equal(code, 0, stderr);
    return stderr;
  },
};

for (const [who, tag] of Object.entries(TAGGERS)) {
  Deno.test(`${who} tags an album of mixed formats by version 2, and warns of tracks with no loudness`, async () => {
    using files = workspace({ ...ALBUM, ...UNHEARD });
    const warnings = await tag(files, files.names());
    for (const [index, name] of Object.keys(ALBUM).entries()) {
      const tags = await tagsOf(files, name),
        value = (name) => parseFloat(tags[`REPLAYGAIN_${name}`][0]);
      assert.deepEqual(tags.REPLAYGAIN_REFERENCE_LOUDNESS, ["-18.00 LUFS"]);
      assertNear(value("TRACK_GAIN"), GAINS[index], 0.03, name);
      assertNear(value("ALBUM_GAIN"), ALBUM_GAIN, 0.03, name);
      assertNear(value("TRACK_PEAK"), PEAKS[index], 0.001, name);
      assertNear(value("ALBUM_PEAK"), PEAKS[2], 0.001, name);
      assert.ok(!warnings.includes(name), warnings);
    }
    for (const name of Object.keys(UNHEARD)) {
      assert.deepEqual({ ...await tagsOf(files, name) }, { TITLE: ["Rest"] });
      assert.match(warnings, new RegExp(`${name}: .*silent or shorter than 400 ms`));
    }
  });
}

Deno.test("Where version 1 refuses a file or an album, the message names version 2", async () => {
  using files = workspace({ ...ALBUM, "a.flac": track([-20]), "b.flac": track([-20, -20]) });
  for (const name of ["1.flac", "2.flac"]) {
    await assert.rejects(addReplayGain([files.file(name)]), {
      code: "unsupported",
      option: "version",
      message: /ReplayGain 2\.0.*set version to 2$/,
    });
    await files.refuses(`--replay-gain @${name} -o @out.flac`, /set --replay-gain-version to 2$/);
    assert.match(
      (await meta(files, "--add-replay-gain", [name])).stderr,
      /--replay-gain-version to 2/,
    );
  }
  const mixed = await meta(files, "--add-replay-gain --replay-gain-version=1", [
    "a.flac",
    "b.flac",
  ]);
  assert.match(mixed.stderr, /of one format.*--replay-gain-version=2/);
});

Deno.test("--scan-replay-gain shows version 2's figures, and changes nothing", async () => {
  using files = workspace({ ...ALBUM, ...UNHEARD });
  const { stdout } = await meta(files, "--scan-replay-gain --replay-gain-version=2", [
    "2.flac",
    "silent.flac",
  ]);
  assert.match(
    new TextDecoder().decode(stdout),
    /2\.flac: (\S+ 0\.141\d+) \1\n.*silent\.flac: \1 inf 0\.000000\n$/,
  );
  assert.deepEqual(files.read("silent.flac"), UNHEARD["silent.flac"]);
});

Deno.test("The version is checked, needs something to measure, and takes no abbreviation from --replay-gain", async () => {
  using files = workspace({ "a.flac": track([-20]), ...UNHEARD });
  await assert.rejects(addReplayGain([], { version: 3 }), RangeError);
  await files.refuses("--replay-gain-version=3 @a.flac", /expected one of 1, 2/);
  assert.match(
    (await meta(files, "--replay-gain-version=2 --list", ["a.flac"])).stderr,
    /works only with/,
  );
  assert.match(
    (await files.succeeds("-f --replay-gain-version=2 @a.flac")).stderr,
    /has no effect/,
  );
  await files.succeeds("-f --replay @a.flac");
  assert.deepEqual((await tagsOf(files, "a.flac")).REPLAYGAIN_REFERENCE_LOUDNESS, ["89.0 dB"]);
  assert.equal((await files.run("-fw --replay-gain --replay-gain-version=2 @silent.flac")).code, 1);
});

Deno.test("ReplayGainAnalyzer's version 2 follows measureAudio, for tracks and for a format that changes", async () => {
  const [album, chain] = [1, 2].map(() => new ReplayGainAnalyzer({ version: 2 }));
  for (const file of Object.values(ALBUM)) {
    const block = await readSamples(file), { loudness, truePeak } = await measureAudio(file);
    for (const analyzer of [album, chain]) analyzer.add(block);
    const { gain, peak } = album.endTrack();
    assertNear(gain, -18 - loudness, 1e-9);
    assertNear(20 * Math.log10(peak), truePeak, 1e-9);
  }
  assertNear(album.album.gain, ALBUM_GAIN, 0.03);
  assertNear(chain.endTrack().gain, album.album.gain, 1e-9);
  assert.deepEqual(album.endTrack(), { gain: Infinity, peak: 0 });
});
