/** Each codec in each container, held to ffmpeg's decoding. */
import assert from "node:assert/strict";
import { BitReader, BitWriter } from "../../src/bits/mod.ts";
import { concat, fromLatin1 } from "../../src/streams/bytes.ts";
import { assertClose, assertSame, byFfmpeg, byUs, ffmpeg, made } from "../support/codecs.ts";
import { be, bytesOf } from "../support/containers.ts";
import { random } from "../support/signals.ts";
import { run, tempDir } from "../support/tools.ts";

const AAC = "-c:a aac -aac_pns 0";
const FRAGMENTED = "-movflags frag_keyframe+empty_moov -frag_duration 100000";

/**
 * `exact` says that the file states where its audio ends, to the sample. ffmpeg misreads its own
 * files of fewer samples than `least`.
 */
const LOSSY = {
  "MP3": { how: "mp3", packet: 1152, exact: true },
  "MP3 of variable bit rate": { how: "-q:a 4 mp3", packet: 1152, exact: true },
  "MP3 with no LAME header": { how: "-write_xing 0 mp3", packet: 1152, least: 1500 },
  "MP3 in MP4": { how: "-c:a libmp3lame mp4", packet: 1152 },
  "MP3 in Matroska": { how: "-c:a libmp3lame mka", packet: 1152 },
  "Ogg Opus": { how: "opus", packet: 960, exact: true },
  "WebM Opus": { how: "-c:a libopus webm", packet: 960, exact: true, least: 1000 },
  "Live WebM Opus": {
    how: "-c:a libopus -frame_duration 60 -live 1 webm",
    packet: 2880,
    least: 3000,
  },
  "Opus in MP4": { how: "-c:a libopus -ar 48000 mp4", packet: 960, least: 1000 },
  "Ogg Vorbis": { how: "-c:a libvorbis -page_duration 100000 ogg", packet: 1024, exact: true },
  "WebM Vorbis": { how: "-c:a libvorbis webm", packet: 1024 },
  "AAC in M4A": { how: `${AAC} m4a`, packet: 1024, exact: true },
  "AAC in fragmented MP4": { how: `${AAC} ${FRAGMENTED} mp4`, packet: 1024 },
  "AAC in Matroska": { how: `${AAC} mka`, packet: 1024 },
  "AAC in ADTS": { how: `${AAC} aac`, packet: 1024 },
};

async function compare({ how, packet, exact = false }, shape = {}) {
  const file = made(how, shape), ours = await byUs(file), theirs = byFfmpeg(file);
  const { channels, sampleRate, bitsPerSample } = ours.format, isOpus = /opus/.test(how);
  const { rate = 48000, length = 30011 } = shape;
  assert.deepEqual([sampleRate, bitsPerSample], [isOpus ? 48000 : rate, 16]);
  assert.deepEqual(ours.warnings.filter(({ code }) => code !== "not_subset"), []);
  assertClose(ours.samples, theirs, isOpus ? -40 : -60);
  const count = ours.samples.length / channels;
  assert.ok(Math.abs(count - theirs.length / channels) <= packet, `${count} samples`);
  if (exact) assert.equal(count, length * sampleRate / rate);
  else assert.ok(count >= length * sampleRate / rate, `${count} samples`);
}

for (const [name, kind] of Object.entries(LOSSY)) {
  Deno.test(`${name} starts, ends and sounds as in ffmpeg: stereo, speech and tiny`, async () => {
    await compare(kind);
    await compare(kind, { rate: 16000, layout: "mono" });
    await compare(kind, { layout: "mono", length: kind.least ?? 100 });
  });
}

Deno.test("Opus that ffmpeg misreads in WebM and MP4 is as ffmpeg reads it in Ogg", async () => {
  for (const [container, shape] of [["webm", { length: 100 }], ["mp4", { rate: 16000 }]]) {
    const { samples } = await byUs(made(`-c:a libopus ${container}`, shape));
    const theirs = byFfmpeg(made("opus", shape));
    assert.ok(samples.length >= theirs.length);
    assertClose(samples, theirs, -40);
  }
});

Deno.test("MP2 and MPEG-2.5 are read too", async () => {
  await compare({ how: "mp2", packet: 1152 }, { rate: 44100 });
  await compare(LOSSY.MP3, { rate: 11025 });
});

const LAYOUTS = {
  "Ogg Opus": ["3.0", "quad", "5.0", "5.1", "6.1", "7.1"],
  "Ogg Vorbis": ["3.0", "5.1", "7.1"],
  "AAC in M4A": ["3.0", "4.0", "5.0", "5.1", "7.1"],
};
for (const [name, layouts] of Object.entries(LAYOUTS)) {
  Deno.test(`${name} has each of many channels where ffmpeg has it`, async () => {
    for (const layout of layouts) await compare(LOSSY[name], { layout, length: 9000 });
  });
}

const tagsOf = ({ metadata }) => metadata.find(({ type }) => type === "vorbis-comment").comments;

Deno.test("Speakers that are not FLAC's own are named, and unknown ones are warned of", async () => {
  const named = await byUs(made(`${AAC} m4a`, { layout: "4.0" }));
  assert.deepEqual(tagsOf(named), ["WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0107"]);
  const unknown = await byUs(made("-mapping_family 255 opus", { layout: "3.0" }));
  assert.deepEqual(tagsOf(unknown), ["WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0000"]);
  assert.ok(unknown.codes().includes("channel_order"));
});

Deno.test("Lossy audio has another depth if one is asked for", async () => {
  const file = made("mp3");
  for (const options of [{ floatToBits: 24 }, { to: { bitsPerSample: 24 } }]) {
    const ours = await byUs(file, options);
    assert.equal(ours.format.bitsPerSample, 24);
    assertClose(ours.samples, byFfmpeg(file), -100);
  }
});

Deno.test("iTunSMPB trims AAC that has no edit list", async () => {
  using dir = tempDir();
  Deno.writeFileSync(dir.file("a.m4a"), made(`${AAC} -use_editlist 0 m4a`));
  const script = "import sys, mutagen.mp4 as m; f = m.MP4(sys.argv[1]);" +
    "f['----:com.apple.iTunes:iTunSMPB'] = b' 00000000 00000400 000002C5 000000000000753B'; f.save()";
  run("/usr/bin/python3", ["-c", script, dir.file("a.m4a")]);
  const file = Deno.readFileSync(dir.file("a.m4a")), { samples } = await byUs(file);
  assert.equal(samples.length, 2 * 0x753b);
  assertClose(samples, byFfmpeg(file), -60);
});

Deno.test("ADTS whose packets turn out to have SBR comes at twice its stated rate", async () => {
  const plain = made(`${AAC} aac`, { rate: 24000, layout: "mono" }), frames = [];
  for (let at = 0; at < plain.length;) {
    const frame = plain.subarray(
      at,
      at += new BitReader(plain.subarray(at + 3)).readUint(19) & 8191,
    );
    // A fill element of SBR with no header goes before the last three ones, which end the packet.
    const bits = new BitWriter(), last = frame.at(-1)!, reader = new BitReader(frame);
    bits.writeBits(reader.readBits(30));
    reader.skip(13);
    bits.writeUint(frame.length + 4, 13);
    bits.writeBits(reader.readBits(reader.remaining - 3 - Math.log2(last & -last)));
    for (const [value, width] of [[6, 3], [3, 4], [13, 4], [0, 20], [7, 3]]) {
      bits.writeUint(value, width);
    }
    frames.push(concat([bits.toBytes(), Uint8Array.of(0)]).subarray(0, frame.length + 4));
  }
  const file = concat(frames), ours = await byUs(file), theirs = byFfmpeg(file);
  assert.deepEqual([ours.format.sampleRate, ours.format.channels], [48000, 2]);
  assert.equal(ours.samples.length, theirs.length);
  assertClose(ours.samples, theirs, -40);
});

Deno.test("Ogg and MP3 bring their tags and cover", async () => {
  using dir = tempDir();
  const cover = ffmpeg("-f lavfi -i color=s=16x16 -frames 1 -c:v png -f image2pipe -");
  Deno.writeFileSync(dir.file("c.png"), cover);
  const fields = bytesOf(be(3), be(9), "image/png", be(0), be(16), be(16), be(24), be(0));
  const block = btoa(fromLatin1(bytesOf(fields, be(cover.length), cover)));
  const tags = "-metadata title=Été -metadata artist=A";
  const ways = [
    `-i ${dir.file("c.png")} -map 0 -map 1 -c:v copy ${tags} mp3`,
    `${tags} -metadata METADATA_BLOCK_PICTURE=${block} opus`,
    `${tags} -metadata METADATA_BLOCK_PICTURE=${block} -c:a libvorbis ogg`,
  ];
  for (const how of ways) {
    const ours = await byUs(made(how));
    const comments = tagsOf(ours).filter((tag) => !tag.startsWith("SOFTWARE="));
    assert.deepEqual([comments, ours.warnings], [["TITLE=Été", "ARTIST=A"], []]);
    assert.deepEqual(ours.metadata.find(({ type }) => type === "picture").data, cover);
  }
});

Deno.test("ALAC equals ffmpeg's decoding, at each depth and layout that it writes", async () => {
  const cases = [
    ...["m4a", "mka", "-compression_level 0 m4a", "-max_prediction_order 30 m4a"]
      .flatMap((how) => [[`-sample_fmt s16p ${how}`, 16], [how, 24]]),
    ["-sample_fmt s16p m4a", 16, { layout: "mono", length: 1 }],
    // So quiet that it has runs of zeros.
    ["-af volume=0.00006 -sample_fmt s16p m4a", 16],
    ...["3.0", "4.0", "5.0", "5.1", "6.1(back)", "7.1(wide)"]
      .map((layout) => ["m4a", 24, { layout, length: 5000 }]),
  ];
  for (const [how, depth, shape] of cases) {
    const file = made(`-c:a alac ${how}`, shape), ours = await byUs(file);
    assert.equal(ours.format.bitsPerSample, depth);
    assertSame(ours.samples, byFfmpeg(file), `${how} ${shape?.layout}`);
  }
});

/** A stereo packet of random predictors and residuals. Large residuals need only escape codes. */
function alacPacket({ depth, lowBits, isVerbatim, length, seed }) {
  const bits = new BitWriter(), next = random(seed), width = depth - lowBits + 1;
  const put = (...fields) => fields.forEach(([value, width]) => bits.writeUint(value, width));
  const any = (width) => [Math.floor(next() * 2 ** width), width];
  put([1, 3], [0, 16], [1, 1], [lowBits / 8, 2], [+isVerbatim, 1], [length, 32]);
  if (isVerbatim) { for (let i = 0; i < 2 * length; i++) put(any(depth)); }
  else {
    put([2, 8], [1, 8]);
    for (const [mode, order] of [[0, 8], [depth === 32 ? 15 : 0, 4]]) {
      put([mode, 4], [9, 4], [4, 3], [order, 5]);
      for (let i = 0; i < order; i++) put([any(6)[0], 16]);
    }
    for (let i = 0; lowBits && i < 2 * length; i++) put(any(lowBits));
    for (let i = 0; i < 2 * length; i++) put([511, 9], [100 + any(12)[0], width]);
  }
  put([7, 3]);
  return bits.toBytes();
}

Deno.test("ALAC of 20 and 32 bits, which ffmpeg only reads, equals its decoding too", async () => {
  using dir = tempDir();
  for (const [depth, lowBits] of [[20, 0], [32, 16], [32, 8]]) {
    const length = 500, chunk = (id, body) => bytesOf(id, be(body.length, 8), body);
    const packets = [false, true, false].map((isVerbatim, seed) =>
      alacPacket({ depth, lowBits, isVerbatim, length, seed })
    );
    const cookie = bytesOf(be(length), [0, depth, 40, 10, 14, 2, 0, 255], be(0, 8), be(48000));
    const sizes = packets.flatMap(({ length }) => [128 | length >> 7, length & 127]);
    const caf = bytesOf(
      "caff\0\x01\0\0",
      chunk("desc", bytesOf(be(0x40e77000), be(0), "alac", be(0, 8), be(length), be(2), be(0))),
      chunk("kuki", cookie),
      chunk("pakt", bytesOf(be(3, 8), be(3 * length, 8), be(0, 8), sizes)),
      chunk("data", bytesOf(be(0), ...packets)),
    );
    Deno.writeFileSync(dir.file("a.caf"), caf);
    ffmpeg(`-i ${dir.file("a.caf")} -c copy ${dir.file("a.m4a")}`);
    const ours = await byUs(Deno.readFileSync(dir.file("a.m4a")));
    assert.deepEqual([ours.format.bitsPerSample, ours.samples.length], [depth, 6 * length]);
    assertSame(ours.samples, byFfmpeg(caf));
  }
});
