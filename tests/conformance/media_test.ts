/** FLAC in MP4 and Matroska, against ffmpeg in both directions. */
import assert from "node:assert/strict";
import { decode, getTags, readMetadata } from "../../mod.ts";
import { registerFlacCoders } from "../../src/mediabunny/mod.ts";
import { concat, fromLatin1 } from "../../src/streams/bytes.ts";
import { assertSame, workspace } from "../cli/flac/workspace.ts";
import { ffmpegHashes } from "../support/judges.ts";
import { CONTAINERS, convert, decodeTrack } from "../support/media.ts";
import { md5 } from "../support/streams.ts";
import { run, testbenchFiles } from "../support/tools.ts";

type Folder = ReturnType<typeof workspace>;

function ffmpeg(folder: Folder, line: string) {
  return run("ffmpeg", ["-v", "error", "-y", ...line.split(" ")], { cwd: folder.path });
}

/** A folder with two seconds of a testbench file, as `source.flac` and `source.wav`. */
function folderWith(number: number) {
  const folder = workspace({});
  const path = testbenchFiles(["subset"]).find((file) => file.includes(`/${number} - `))!;
  run("flac", ["-s", "--until=0:02", "--no-padding", "-o", folder.file("source.flac"), path]);
  run("flac", ["-sd", folder.file("source.flac")]);
  return folder;
}

const SOURCES = [
  ["CD audio", 10, { sampleRate: 44100, channels: 2, bitsPerSample: 16 }],
  ["96 kHz and 24 bits", 28, { sampleRate: 96000, channels: 2, bitsPerSample: 24 }],
  ["six channels", 41, { sampleRate: 44100, channels: 6, bitsPerSample: 16 }],
] as const;

const FFMPEG_MUXERS = {
  "plain.mp4": "-strict -2",
  "fragmented.mp4": "-strict -2 -movflags frag_keyframe+empty_moov -frag_duration 500000",
  "plain.mka": "-f matroska",
  "live.mka": "-live 1",
};

for (const [name, number, format] of SOURCES) {
  Deno.test(`ffmpeg decodes our MP4, fragmented MP4 and Matroska of ${name}`, async () => {
    using folder = folderWith(number);
    const paths = [];
    for (const level of [5, 9]) {
      registerFlacCoders({ level, maxLpcOrder: 8 });
      for (const container of ["mp4", "fragmented.mp4", "mkv"] as const) {
        const file = await convert(folder.read("source.wav"), CONTAINERS[container]());
        paths.push(folder.file(`${level}.${container}`));
        Deno.writeFileSync(paths.at(-1)!, file);
      }
    }
    const [source, ...ours] = ffmpegHashes([folder.file("source.wav"), ...paths]);
    assert.deepEqual(ours, Array(6).fill(source));
  });

  Deno.test(`The coders and the command decode ffmpeg's containers of ${name}`, async () => {
    registerFlacCoders();
    using folder = folderWith(number);
    const pcm = folder.pcm("source.flac");
    assert.deepEqual(
      (await readMetadata(folder.read("source.flac"))).streamInfo.channels,
      format.channels,
    );
    for (const [file, flags] of Object.entries(FFMPEG_MUXERS)) {
      ffmpeg(folder, `-i source.wav -c:a flac ${flags} ${file}`);
      assertSame(await decodeTrack(folder.read(file), format), pcm, file);
      const raw = "--force-raw-format --endian=little --sign=signed";
      assertSame((await folder.succeeds(`-dc ${raw} @${file}`)).stdout, pcm, file);
    }
  });
}

Deno.test("The command reads every kind of PCM that ffmpeg writes, beside video too", async () => {
  using folder = folderWith(28);
  const cases = {
    mov: "u8 s8 s16le s16be s24le s24be s32le s32be f32le f32be f64be mulaw alaw",
    mkv: "u8 s16le s16be s24le s24be s32le f32le f64le",
  };
  const files = Object.entries(cases).flatMap(([extension, codecs]) =>
    codecs.split(" ").map((codec) => `${codec}.${extension}`)
  );
  const outputs = files.map((file) => `-t 0.3 -ar 48000 -c:a pcm_${file.split(".")[0]} ${file}`);
  ffmpeg(folder, `-f lavfi -i testsrc=s=32x32 -i source.wav ${outputs.join(" ")}`);
  for (const file of files) {
    await folder.succeeds(`-f --float-to-bits=32 -o @out.flac @${file}`);
    const wide = decode(folder.read("out.flac"), { output: { bytesPerSample: 4, align: "high" } });
    assert.deepEqual([md5(wide)], ffmpegHashes([folder.file(file)]), file);
  }
});

Deno.test("A part that ffmpeg copied out is read as ffmpeg reads it", async () => {
  using folder = folderWith(10);
  ffmpeg(folder, "-i source.flac -c copy -strict -2 whole.mp4");
  ffmpeg(folder, "-ss 0.7 -i whole.mp4 -c copy -strict -2 end.mp4");
  ffmpeg(folder, "-i source.flac -ss 0.7 -c copy end.mka -t 1 -c copy start.mka");
  for (const file of ["whole.mp4", "end.mp4", "end.mka", "start.mka"]) {
    await folder.succeeds(`-f -o @out.flac @${file}`);
    assertSame(folder.pcm("out.flac"), ffmpeg(folder, `-i ${file} -f s16le -`), file);
  }
});

Deno.test("A stream that ffmpeg has looped is read in full", async () => {
  using folder = folderWith(10);
  // The last block is more than half of a whole one, and is given no time.
  ffmpeg(folder, "-i source.wav -af atrim=end_sample=11000 -frame_size 4096 once.flac");
  ffmpeg(folder, "-stream_loop 1 -i once.flac -c copy twice.mka");
  await folder.succeeds("@twice.mka");
  const once = folder.pcm("once.flac");
  assertSame(folder.pcm("twice.flac"), concat([once, once]));
});

Deno.test("A jump in the clock of fragmented PCM is an error only if a fragment is lost", async () => {
  using folder = folderWith(10);
  const flags = "-g 5 -c:a copy -movflags frag_keyframe+empty_moov+default_base_moof";
  ffmpeg(folder, `-f lavfi -i testsrc=s=32x32:r=10:d=2 -i source.wav ${flags} a.mov`);
  assert.match((await folder.succeeds("@a.mov")).stderr, /clock jumps by 0\.2/);
  assertSame(folder.pcm("a.flac"), folder.pcm("source.flac"));

  const file = folder.read("a.mov");
  const [, second, third] = [...fromLatin1(file).matchAll(/moof....mfhd/gs)];
  const holed = concat([file.subarray(0, second.index - 4), file.subarray(third.index - 4)]);
  Deno.writeFileSync(folder.file("b.mov"), holed);
  await folder.refuses("@b.mov", /The track lacks/);
});

Deno.test("A QuickTime track keeps its speakers, or is warned of", async () => {
  using folder = workspace({});
  const masks = { "2.1": "0x000B", "4.0": "0x0107", "5.1": undefined, "7.1": "0x0000" };
  for (const [layout, mask] of Object.entries(masks)) {
    const inputs = `-f lavfi -i testsrc=s=32x32 -f lavfi -i anullsrc=cl=${layout}`;
    ffmpeg(folder, `${inputs} -t 0.1 -c:a pcm_s16le a.mov`);
    const { stderr } = await folder.succeeds("-sf --lax @a.mov");
    const tags = getTags((await readMetadata(folder.read("a.flac"))).metadata);
    assert.equal(tags.WAVEFORMATEXTENSIBLE_CHANNEL_MASK?.[0], mask);
    assert.equal(/order of channels/.test(stderr), mask === "0x0000");
    assert.equal(tags.CHANNEL_ORDER?.[0].slice(0, 18), stderr ? "QuickTime 00800008" : undefined);
  }
});

Deno.test("A file that holds subtitles or chapters is not deleted", async () => {
  using folder = folderWith(10);
  Deno.writeTextFileSync(folder.file("words.srt"), "1\n00:00:00,000 --> 00:00:00,100\nLa\n");
  const chapter = ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=1\ntitle=One\n";
  Deno.writeTextFileSync(folder.file("chapters.txt"), chapter);
  const cases = {
    "a.mkv": "-i words.srt",
    "b.mp4": "-i words.srt -c:s mov_text",
    "c.mka": "-i chapters.txt",
    "d.mp4": "-i chapters.txt",
  };
  for (const [file, flags] of Object.entries(cases)) {
    ffmpeg(folder, `-i source.wav ${flags} -t 0.2 -c:a flac -strict -2 ${file}`);
    const { stderr } = await folder.succeeds(`--delete-input-file @${file}`);
    assert.match(stderr, /not deleted, since it holds more/, file);
    assert.ok(folder.names().includes(file));
  }
});

Deno.test("ffmpeg's tags and covers are kept, under FLAC's names", async () => {
  using folder = folderWith(10);
  ffmpeg(folder, "-f lavfi -i color=s=16x16 -frames:v 1 cover.png");
  const tags = "title=Tïtle album_artist=Band date=1999 track=3/12 composer=Who";
  const tagged = (flag: string) => tags.split(" ").map((tag) => `${flag} ${tag}`).join(" ");
  const cases = {
    "a.mp4": `-i cover.png -c:v copy -disposition:v attached_pic ${tagged("-metadata")}`,
    "keys.mp4": `-movflags use_metadata_tags ${tagged("-metadata")}`,
    "a.mka": `-attach cover.png -metadata:s:t mimetype=image/png ${tagged("-metadata")}`,
    "on_track.mka": tagged("-metadata:s:a"),
  };
  for (const [file, flags] of Object.entries(cases)) {
    ffmpeg(folder, `-i source.wav ${flags} -c:a flac -strict -2 ${file}`);
    await folder.succeeds(`-wf -o @out.flac @${file}`);
    const { metadata } = await readMetadata(folder.read("out.flac"));
    assert.deepEqual(getTags(metadata), {
      TITLE: ["Tïtle"],
      ALBUMARTIST: ["Band"],
      DATE: ["1999"],
      TRACKNUMBER: ["3"],
      TRACKTOTAL: ["12"],
      COMPOSER: ["Who"],
    }, file);
    const covers = metadata.flatMap((block) => block.type === "picture" ? [block.data] : []);
    assertSame(covers, flags.includes("cover") ? [folder.read("cover.png")] : []);
  }
});

Deno.test("Other codecs are named, and ffmpeg's CRCs guard a PCM track", async () => {
  using folder = folderWith(10);
  const codecs = {
    "ac3 a.mp4": /is AC-3,/,
    "wavpack a.mka": /is WavPack,/,
    "adpcm_ms b.mka": /ADPCM/,
  };
  for (const [line, name] of Object.entries(codecs)) {
    ffmpeg(folder, `-i source.wav -t 0.2 -c:a ${line}`);
    await folder.refuses(`@${line.split(" ")[1]}`, name);
  }
  ffmpeg(folder, "-i source.wav -c:a copy pcm.mka");
  const file = folder.read("pcm.mka");
  Deno.writeFileSync(folder.file("pcm.mka"), file.with(99999, file[99999] ^ 1));
  await folder.refuses("@pcm.mka", /fails its CRC/);
});

const LOSSY = {
  "a.mp3": "libmp3lame",
  "b.opus": "libopus",
  "c.webm": "libopus",
  "d.ogg": "libvorbis",
  "e.m4a": "aac",
  "f.aac": "aac",
};

Deno.test("The command reads lossy audio only on request, and never deletes or replaces it", async () => {
  using folder = folderWith(10);
  const outputs = Object.entries(LOSSY).map(([file, codec]) =>
    `-t 0.5 -c:a ${codec} -metadata title=T ${file}`
  );
  ffmpeg(folder, `-i source.wav ${outputs.join(" ")}`);
  for (const file of Object.keys(LOSSY)) {
    await folder.refuses(`@${file}`, /which is lossy.*--allow-lossy/);
    await folder.refuses(`--allow-lossy -f -o @${file} @${file}`, /Will not replace.*it is lossy/);
    const { stderr } = await folder.succeeds(
      `--allow-lossy --delete-input-file -f -o @out.flac @${file}`,
    );
    assert.match(stderr, /not deleted, since it is lossy/);
    const pcm = folder.pcm("out.flac"), theirs = ffmpeg(folder, `-i ${file} -f s16le -`);
    assert.ok(Math.abs(pcm.length - theirs.length) <= 4 * 1152, file);
    const { metadata, streamInfo } = await readMetadata(folder.read("out.flac"));
    assert.equal(streamInfo.bitsPerSample, 16);
    if (file !== "f.aac") assert.deepEqual(getTags(metadata).TITLE, ["T"], file);
    const raw = "--force-raw-format --endian=little --sign=signed";
    assertSame(
      (await folder.succeeds(`--allow-lossy -dc ${raw} -`, folder.read(file))).stdout,
      pcm,
    );
  }
});

Deno.test("The command reads ALAC exactly, with no flag, and may delete it", async () => {
  using folder = folderWith(28);
  ffmpeg(folder, "-i source.wav -c:a alac a.m4a -c:a alac b.mov -c:a alac c.mka");
  await folder.succeeds("-w --delete-input-file @a.m4a @b.mov @c.mka");
  assert.deepEqual(folder.names(), ["a.flac", "b.flac", "c.flac", "source.flac", "source.wav"]);
  for (const name of "abc") assertSame(folder.pcm(`${name}.flac`), folder.pcm("source.flac"));
});
