import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chmodSync, readFileSync, statSync } from "node:fs";
import { decode, encode, type EncodeOptions, getTags, readMetadata } from "../../../mod.ts";
import { FLAC_TABLE } from "../../../src/cli/flac/flags/table.ts";
import { formatHelp } from "../../../src/cli/shared/help.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { pipedWav, wav } from "../../support/containers.ts";
import { CD, music, pcmOf, random } from "../../support/signals.ts";
import { assertSame, cdWav, FLAC, PCM, WAV, workspace } from "./workspace.ts";

const RAW_OUT = "--force-raw-format --endian=little --sign=signed";

const CODINGS: Record<string, EncodeOptions> = {
  "-9": { level: 9 },
  "--fast": { level: 0 },
  "-l2 --best": { level: 8, maxLpcOrder: 2 },
  "-b 576": { blockSize: 576 },
  "--no-mid-side": { midSide: "off" },
  "-0m": { level: 0, midSide: "exhaustive" },
  "-3M": { level: 3, midSide: "adaptive" },
  "-r 4,6": { minPartitionOrder: 4, maxPartitionOrder: 6 },
  "-A welch -A rectangle": { apodization: "welch;rectangle" },
  "-e": { exhaustiveModelSearch: true },
  "-q 6": { coefficientPrecision: 6 },
  "-p": { precisionSearch: true },
  "--limit-min-bitrate": { limitMinBitrate: true },
  "--lax -l 20": { lax: true, maxLpcOrder: 20 },
};

Deno.test("each coding flag gives the library's bytes for its option, and not the default's", async () => {
  // Notes that die away in noise, where estimates miss and a search can do better; then silence.
  const next = random(1);
  const notes = pcmOf(CD, 60000, (i, channel) => {
    const pitch = 0.03 * (1 + Math.floor(i / 1500) % 7), decay = Math.exp(-(i % 1500) / 400);
    const partials = [1, 2, 3, 5, 8].map((n) => Math.sin(n * pitch * i + channel / 9) / n);
    return Math.round(decay * (9000 * partials.reduce((a, b) => a + b) + 900 * next()));
  });
  const audio = cdWav(concat([notes, new Uint8Array(40000)]));
  using files = workspace({ "a.wav": audio });
  for (const [flags, options] of Object.entries(CODINGS)) {
    await files.succeeds(`-f ${flags} @a.wav`);
    assertSame(files.read("a.flac"), encode(audio, options), flags);
    assert.notEqual(Buffer.compare(files.read("a.flac"), encode(audio)), 0, flags);
  }
});

Deno.test("a file of many chunks comes back whole", async () => {
  const audio = cdWav(music(CD, 1_300_000));
  using files = workspace({ "a.wav": audio });
  await files.succeeds("@a.wav");
  assertSame(files.read("a.flac"), encode(audio));
  assert.ok(Buffer.from(audio).equals((await files.succeeds("-dc @a.flac")).stdout));
});

Deno.test("each file gets one summary line, and a failure does not stop the rest", async () => {
  using files = workspace();
  const { code, stderr } = await files.run("@gone.wav @a.wav");
  const { length } = files.read("a.flac");
  assertSame([code, ...stderr.split("\n")], [
    1,
    "flacstream: @gone.wav: No such file or folder",
    `@a.wav: wrote ${length} bytes to @a.flac, ratio=${(length / WAV.length).toFixed(3)}`,
    "",
  ]);
  assert.equal((await files.run("-t @a.flac")).stderr, "@a.flac: ok\n");
  assert.equal((await files.run("-st @a.flac")).stderr, "");
  assert.equal((await files.run("--bad --totally-silent")).stderr, "");
});

Deno.test("an odd name is kept on the disk, and cannot steer the terminal", async () => {
  const name = "$(x) 'é\n\x1b[2J.v2";
  using files = workspace({ [`${name}.wav`]: WAV });
  const { stderr } = await files.succeeds([`@${name}.wav`]);
  assertSame(files.names(), [`${name}.flac`, `${name}.wav`]);
  assert.match(stderr, /^\P{Cc}*\\x0a\\x1b\[2J\P{Cc}*\n$/u);
});

Deno.test("errors recommend flags, and never the library's options", async () => {
  using files = workspace({
    "a.wav": WAV,
    "a.raw": PCM,
    "float.wav": wav(new Uint8Array(400), { tag: 3, bits: 32 }),
    "cut.wav": WAV.subarray(0, 40044),
    "bad.flac": FLAC.map((byte, at) => at === 20000 ? ~byte : byte),
    "b.flac": FLAC,
  });
  await files.refuses("--delete-imput-file @a.wav", /did you mean --delete-input-file\?$/);
  await files.refuses("@caf\ufffd.wav", /not UTF-8/);
  await files.refuses("@a.raw", /raw PCM, give --endian, .* --sample-rate$/);
  await files.refuses("@float.wav", /set --float-to-bits to 16 or 24/);
  await files.refuses("-b 8192 @a.wav", /--blocksize 8192 is above .*: set --lax to/);
  await files.refuses("-r 9 @a.wav", /--rice-partition-order 9 is above .*: set --lax to/);
  await files.refuses("-A tuky @a.wav", /-A: .*"tuky"/);
  await files.refuses("-c @cut.wav", /set --ignore-chunk-sizes to/);
  await files.refuses("-d @bad.flac", /with --decode-through-errors to/);
  await files.refuses("@b.flac", /use -d to decode it, or -f to recompress/);
  await files.refuses("--skip=20000 @a.wav", /--skip is past the end/);
  await files.refuses("--error-on-compression-fail -P 99999 @a.wav", /no smaller/);
});

Deno.test("a flag that can do nothing where it stands is pointed out", async () => {
  using files = workspace({ "a.wav": WAV, "b.flac": FLAC });
  for (
    const [line, note] of [
      ["-wd8 @b.flac", "--compression-level-8 has no effect when decoding"],
      ["-t -o @x @b.flac", "--output-name has no effect when testing"],
      ["-c --json @a.wav", "--json has no effect: the audio is on standard output"],
      ["-f --hidden-track @a.wav", "--hidden-track has no effect without a cue sheet"],
      ["-f --serial-number=1 @a.wav", "--serial-number has no effect without --ogg"],
      ["--ogg -S 5x @a.wav", "--seekpoint has no effect"],
      ["-fF @a.wav", "--decode-through-errors has no effect"],
      ["-f --float-to-bits=16 @a.wav", "--float-to-bits has no effect"],
    ]
  ) assert.ok((await files.succeeds(line)).stderr.includes(`Note: ${note}`), line);
});

Deno.test("--float-to-bits rounds floats", async () => {
  const floats = new Uint8Array(Float32Array.of(0.5, -0.25, 0).buffer);
  using files = workspace({ "a.wav": wav(floats, { tag: 3, bits: 32 }) });
  await files.succeeds("--float-to-bits=16 @a.wav");
  assertSame(files.pcm("a.flac"), new Uint8Array(Int16Array.of(16384, -8192, 0).buffer));
});

Deno.test("a range of audio of unknown length is taken, unless the audio ends too soon", async () => {
  const input = pipedWav(PCM, 0xffffffff, { channels: 2, rate: 44100 });
  using files = workspace({ "a.wav": input });
  await files.succeeds("--skip=10 --until=+90 - -o @out.flac", input);
  assertSame(files.pcm("out.flac"), PCM.subarray(40, 400));
  await files.refuses("--until=20001 @a.wav", /--until is past the end/);
  await files.refuses("--until=-1 @a.wav", /length is not known/);
});

Deno.test("--sector-align moves samples on to the next file, and fills the last", async () => {
  const [a, b, c] = [PCM.subarray(0, 4000), PCM.subarray(4000, 4400), PCM.subarray(4400, 9000)];
  using files = workspace({ "a.wav": cdWav(a), "b.wav": cdWav(b), "c.wav": cdWav(c) });
  await files.succeeds("-w --sector-align @a.wav @b.wav @c.wav");
  const parts = ["a.flac", "b.flac", "c.flac"].map(files.pcm);
  assertSame(parts.map(({ length }) => length / 2352), [1, 0, 3]);
  assertSame(concat(parts), concat([a, b, c, new Uint8Array(408)]));

  await files.succeeds("-f --sector-align --no-sector-align @a.wav");
  assertSame(files.pcm("a.flac"), a);
  await files.refuses("--sector-align -o @x @a.flac", /cannot take a FLAC/);
  await files.refuses("--sector-align --skip=1 @a.wav", /cannot be used with --skip/);
  using mono = workspace({ "a.wav": wav(PCM) });
  await mono.refuses("--sector-align @a.wav", /needs CD audio/);
});

Deno.test("-F decodes or re-encodes a damaged file with its length and tags", async () => {
  const damaged = FLAC.map((byte, at) => at === 20000 ? ~byte : byte);
  const expected = decode(damaged, { output: "raw", recover: true });
  using files = workspace({ "a.flac": damaged });
  const { stdout, stderr } = await files.succeeds(`-sdcF ${RAW_OUT} @a.flac`);
  assertSame([stdout, stdout.length], [expected, PCM.length]);
  assert.match(stderr, /Warning: /);
  await files.succeeds("-F -o @b.flac @a.flac");
  assertSame(files.pcm("b.flac"), expected);
  assertSame(getTags((await readMetadata(files.read("b.flac"))).metadata).TITLE, ["Song"]);
});

Deno.test("-t fails a file whose tags are damaged, though -d goes on", async () => {
  const at = Buffer.from(FLAC).indexOf("TITLE=") - 1;
  using files = workspace({ "a.flac": FLAC.with(at, 0x7f) });
  await files.refuses("-t @a.flac", /VORBIS_COMMENT/);
  assertSame((await files.succeeds("-dc @a.flac")).stdout, WAV);
});

Deno.test("an Ogg chain is decoded whole only on request", async () => {
  const links = [1, 2].map((serialNumber) => encode(WAV, { output: "ogg", serialNumber }));
  using files = workspace({ "a.oga": concat(links) });
  const first = await files.succeeds("-dc @a.oga");
  assertSame(first.stdout, WAV);
  assert.match(first.stderr, /Note: .*--decode-chained-stream/);
  await files.succeeds("-d --decode-chained-stream @a.oga");
  assertSame(files.read("a.wav"), cdWav(concat([PCM, PCM])));
});

Deno.test("each forced format gets its extension and the library's bytes", async () => {
  using files = workspace({ "a.flac": FLAC });
  for (
    const [flag, name, output] of [
      ["legacy-wave", "a.wav", "wav-legacy"],
      ["extensible-wave", "a.wav", "wav-extensible"],
      ["aiff-c-none", "a.aifc", "aifc"],
      ["aiff-c-sowt", "a.aifc", "aifc-sowt"],
    ] as const
  ) {
    await files.succeeds(`-df --force-${flag}-format @a.flac`);
    assertSame(files.read(name), decode(FLAC, { output }));
  }
});

Deno.test("--json lists the frames, with residuals on request", async () => {
  using files = workspace({ "a.flac": FLAC, "empty.flac": encode(cdWav(new Uint8Array(0))) });
  await files.succeeds("-a --json @a.flac @empty.flac");
  const [frames, none] = ["a.json", "empty.json"].map((name) =>
    JSON.parse(readFileSync(files.file(name), "utf8"))
  );
  assertSame([frames.length, frames[8].firstSample, none], [18, 8 * 1152, []]);
  assert.equal(frames[0].subframes[0].residual, undefined);
  const { text } = await files.succeeds("-ac --json --residual-text --until=1 @a.flac");
  const [{ subframes: [{ warmUp, residual }] }] = JSON.parse(text);
  assert.equal(warmUp.length + residual.length, 1152);
});

Deno.test("a tag file is read in its code page, or byte for byte", async () => {
  using files = workspace({ "a.wav": WAV, old: Uint8Array.of(0xe9), marked: "\ufeffx" });
  const tagAfter = async (flags: string) => {
    await files.succeeds(`-f ${flags} @a.wav`);
    return getTags((await readMetadata(files.read("a.flac"))).metadata).A;
  };
  await files.refuses("--tag-from-file=A=@old @a.wav", /--text-encoding/);
  assertSame(await tagAfter("--tag-from-file=A=@old --text-encoding=latin1"), ["é"]);
  assertSame(await tagAfter("--tag-from-file=A=@marked"), ["x"]);
  assertSame(await tagAfter("--no-utf8-convert --tag-from-file=A=@marked"), ["\ufeffx"]);
});

Deno.test("--replay-gain tags the output of a read-only input, which stays read-only", async () => {
  using files = workspace();
  chmodSync(files.file("a.wav"), 0o444);
  await files.succeeds("--replay-gain @a.wav");
  const tags = getTags((await readMetadata(files.read("a.flac"))).metadata);
  assert.match(tags.REPLAYGAIN_ALBUM_GAIN![0], /^[+-]\d+\.\d\d dB$/);
  assert.equal(statSync(files.file("a.flac")).mode & 0o777, 0o444);
});

Deno.test("help fits its screen, and no arguments give a short one", async () => {
  using files = workspace({});
  const { text } = await files.succeeds("-H");
  assert.equal(text, (await files.succeeds("--help")).text);
  for (const [page, width] of [[text, 80], [formatHelp(FLAC_TABLE, 50), 50]] as const) {
    assertSame(page.split("\n").filter((line) => line.length > width), []);
  }
  assert.match((await files.succeeds([])).text, /^Usage: [^]{0,400}$/);
  assert.match((await files.succeeds("-v")).text, /^flacstream \d+\.\d+\.\d+\n$/);
});
