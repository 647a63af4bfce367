import assert from "node:assert/strict";
import * as media from "mediabunny";
import { decode, encode, getTags, readMetadata } from "../../../../mod.ts";
import { registerFlacCoders } from "../../../../src/mediabunny/mod.ts";
import { concat } from "../../../../src/streams/bytes.ts";
import { rangeServer } from "../../../seek/range_server.ts";
import { CONTAINERS, convert, mux, packetsOf, remux } from "../../../support/media.ts";
import { CD, music } from "../../../support/signals.ts";
import { assertSame, cdWav, workspace } from "../workspace.ts";

registerFlacCoders();
const PCM = music(CD, 70000), WAV = cdWav(PCM), FLAC = encode(WAV);
const GIF = Uint8Array.from(
  atob("R0lGODlhAQABAIAAAP///wAAACwAAAAAAQABAAACAkQBADs="),
  (byte) => byte.charCodeAt(0),
);
const TAGS: media.MetadataTags = {
  title: "Sång",
  albumArtist: "Band",
  trackNumber: 3,
  tracksTotal: 12,
  images: [{ data: GIF, mimeType: "image/gif", kind: "coverFront" }],
};

Deno.test("FLAC and PCM tracks are encoded, decoded and tested, whatever the file's name", async () => {
  for (const container of Object.values(CONTAINERS)) {
    for (const codec of ["flac", "pcm-s16"] as const) {
      using folder = workspace({ "a.bin": await convert(WAV, container(), { audio: { codec } }) });
      await folder.succeeds("-w @a.bin");
      await folder.succeeds("-w -d @a.bin");
      await folder.succeeds("-w -t @a.bin");
      assertSame([folder.pcm("a.flac"), folder.read("a.wav")], [PCM, WAV]);
    }
  }
});

Deno.test("Tags and pictures are kept", async () => {
  for (const [container, codec] of [["mp4", "flac"], ["mkv", "pcm-s24"]] as const) {
    const file = await convert(WAV, CONTAINERS[container](), { audio: { codec }, tags: TAGS });
    using folder = workspace({ "a.m4a": file });
    await folder.succeeds("@a.m4a");
    const { metadata } = await readMetadata(folder.read("a.flac"));
    const expected = { ALBUMARTIST: ["Band"], TRACKNUMBER: ["3"], TRACKTOTAL: ["12"] };
    assert.deepEqual(getTags(metadata), { TITLE: ["Sång"], ...expected });
    const pictures = metadata.filter((block) => block.type === "picture");
    assert.deepEqual(pictures.map(({ pictureType, data }) => [pictureType, data]), [[3, GIF]]);
  }
});

Deno.test("A container may come from a pipe or a URL, and a part of it may be taken", async () => {
  const file = await convert(WAV, CONTAINERS.mov());
  await using server = rangeServer(file);
  using folder = workspace({ "a.mov": file });
  const part = cdWav(PCM.subarray(4 * 50000));
  for (const input of ["-", server.url, "@a.mov"]) {
    assertSame((await folder.succeeds(`-dc --skip=50000 ${input}`, file)).stdout, part);
  }
});

Deno.test("A cut-off or damaged container is refused, and -F saves what is left", async () => {
  for (const codec of ["flac", "pcm-s16"] as const) {
    for (const name of ["mp4", "fragmented.mp4", "mkv", "live.mkv"] as const) {
      const file = await convert(WAV, CONTAINERS[name](), { audio: { codec } });
      using folder = workspace({ "a.bin": file.subarray(0, 0.8 * file.length) });
      for (const flag of ["-5", "-d", "-t"]) {
        await folder.refuses(`${flag} @a.bin`, /truncated.*--decode-through-errors$/);
      }
      await folder.succeeds("-F @a.bin");
      const saved = folder.pcm("a.flac");
      assert.ok(saved.length > PCM.length / 4);
      assertSame(saved, PCM.subarray(0, saved.length));
    }
  }
  const file = await convert(WAV, CONTAINERS.mp4());
  using folder = workspace({
    "a.mp4": file.with(9000, file[9000] ^ 1),
    "b.mp4": file.slice(0, 30),
  });
  await folder.refuses("@a.mp4", /Cannot decode the frame/);
  await folder.refuses("-F @b.mp4", /truncated: it ends at byte 30/);
});

Deno.test("Frames that are missing from a whole container are an error", async () => {
  const { packets, decoderConfig } = await packetsOf(FLAC);
  const start = { packets: packets.slice(0, 5), decoderConfig };
  using folder = workspace({
    "holed.mkv": await remux(CONTAINERS.mkv(), { packets: packets.toSpliced(3, 4), decoderConfig }),
    "live.mkv": await remux(CONTAINERS["live.mkv"](), start),
    "part.mkv": await remux(CONTAINERS.mkv(), start),
  });
  await folder.refuses("@holed.mkv", /16384 samples are missing/);
  await folder.refuses("@live.mkv", /truncated: STREAMINFO states 70000 samples/);
  assert.match((await folder.succeeds("@part.mkv")).stderr, /Warning: STREAMINFO states 70000/);
  assertSame(folder.pcm("part.flac"), PCM.subarray(0, 4 * 5 * 4096));
});

Deno.test("A copied track is held to its MD5, and joined pieces are read in turn", async () => {
  const { packets, decoderConfig } = await packetsOf(FLAC);
  const again = packets.map((packet) =>
    packet.clone({ timestamp: packet.timestamp + 70000 / 44100 })
  );
  using folder = workspace({
    "bad.mp4": await remux(CONTAINERS.mp4(), await packetsOf(FLAC.with(30, FLAC[30] ^ 1))),
    "twice.mp4": await remux(CONTAINERS.mp4(), { packets: [...packets, ...again], decoderConfig }),
  });
  await folder.refuses("-t @bad.mp4", /MD5/);
  await folder.succeeds("-d @twice.mp4");
  assertSame(folder.read("twice.wav"), cdWav(concat([PCM, PCM])));
  await folder.refuses("-a @twice.mp4", /cannot be analyzed/);
});

Deno.test("A lossy track is named, and a file with more than one track is not deleted", async () => {
  const { packets, decoderConfig } = await packetsOf(FLAC);
  const aac = { codec: "mp4a.40.2", sampleRate: 44100, numberOfChannels: 2 };
  const addAac = (source: media.EncodedAudioPacketSource) =>
    source.add(new media.EncodedPacket(new Uint8Array(9), "key", 0, 1), {
      decoderConfig: { ...aac, description: Uint8Array.of(0x12, 0x10) },
    });
  const [alone, lossy, lossless] = (["aac", "aac", "flac"] as const)
    .map((codec) => new media.EncodedAudioPacketSource(codec));
  using folder = workspace({
    "aac.m4a": await mux(CONTAINERS.mp4(), [alone], () => addAac(alone)),
    "both.mp4": await mux(CONTAINERS.mp4(), [lossy, lossless], async () => {
      await addAac(lossy);
      for (const packet of packets) await lossless.add(packet, { decoderConfig });
    }),
    "one.mp4": await convert(WAV, CONTAINERS.mp4()),
  });
  await folder.refuses("@aac.m4a", /AAC, which is lossy.*--allow-lossy/);
  const { stderr } = await folder.succeeds("--delete-input-file @both.mp4 @one.mp4");
  assert.match(stderr, /Only audio track 2 of 2[^]*not deleted, since it holds more/);
  assert.deepEqual(folder.names(), ["aac.m4a", "both.flac", "both.mp4", "one.flac"]);
  assertSame(folder.pcm("both.flac"), PCM);
});

Deno.test("A file is not deleted if one of its tags is left out", async () => {
  const tags = { raw: { "NAÏVE": "yes" } };
  using folder = workspace({ "a.mka": await convert(WAV, CONTAINERS.mkv(), { tags }) });
  const { stderr } = await folder.succeeds("--delete-input-file @a.mka");
  assert.match(stderr, /no tag named "NAÏVE"[^]*not deleted/);
  assert.deepEqual(folder.names(), ["a.flac", "a.mka"]);
});

Deno.test("A track of floats is rounded only on request", async () => {
  using folder = workspace({
    "a.mov": await convert(WAV, CONTAINERS.mov(), { audio: { codec: "pcm-f32" } }),
  });
  await folder.refuses("@a.mov", /--float-to-bits/);
  await folder.refuses("-d @a.mov", /--float-to-bits/);
  await folder.succeeds("--float-to-bits=16 @a.mov");
  assertSame(folder.pcm("a.flac"), PCM);
});

Deno.test("--to-bps is enough for floats, whether they are encoded, decoded, joined or split", async () => {
  const options = { audio: { codec: "pcm-f32" } } as const;
  using folder = workspace({
    "a.mov": await convert(WAV, CONTAINERS.mov(), options),
    "b.wav": await convert(WAV, new media.WavOutputFormat(), options),
  });
  const { stderr } = await folder.succeeds("--to-bps=16 -d --delete-input-file @a.mov");
  assert.match(stderr, /not deleted, since its float samples are rounded/);
  assertSame(folder.read("a.wav"), WAV);
  await folder.succeeds("--to-bps=16 @a.mov @b.wav");
  await folder.succeeds("--to-bps=16 --join -o @both.flac @a.mov @b.wav");
  await folder.succeeds("--to-bps=16 --split-seconds=1 @a.mov @b.wav");
  const pcmOf = (...names: string[]) => concat(names.map((name) => folder.pcm(`${name}.flac`)));
  for (const names of [["a", "b"], ["both"], ["a-001", "a-002", "b-001", "b-002"]]) {
    assertSame(pcmOf(...names), concat([PCM, PCM]));
  }
});

Deno.test("The library refuses these containers, and points to the entry that reads them", async () => {
  for (const container of [CONTAINERS.mp4, CONTAINERS.mkv]) {
    const file = await convert(WAV, container());
    const refusal = { code: "unsupported", message: /@flacstream\/flacstream\/mediabunny$/ };
    for (const code of [encode, decode]) assert.throws(() => code(file), refusal);
  }
});
