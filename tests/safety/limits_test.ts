import assert from "node:assert/strict";
import {
  decode,
  encode,
  FlacError,
  type Limits,
  type MetadataBlock,
  openFlac,
  parseCueSheet,
  parseTags,
  readForeignMetadata,
  readMetadata,
} from "../../mod.ts";
import {
  addReplayGain,
  editFileMetadata,
  finalizeFile,
  openFlacFile,
  readFileMetadata,
} from "../../src/fs/mod.ts";
import { FrameDecoder } from "../../src/kernel/frame_decoder.ts";
import { flacOf, frameHeader, UNSTATED } from "../decode/fixtures.ts";
import { bytesOf, chunk, fmt, LIST, riff, wav } from "../support/containers.ts";
import { block, comments, metadata, STREAMINFO } from "../support/metadata.ts";
import { CD } from "../support/signals.ts";
import { watchedSource } from "../support/sinks.ts";
import { chunked, collect } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";
import { DECODERS, ENCODERS, FINALIZERS, RECOVERERS, TAGGERS } from "./entries.ts";

type Call = (input: Uint8Array, limits: Limits) => unknown;

function streaming(entries: typeof DECODERS) {
  return Object.fromEntries(
    Object.entries(entries).map((
      [name, entry],
    ): [string, Call] => [name, (input, limits) => entry(chunked(input), { limits })]),
  );
}

function onFile(call: (path: string, options: { limits: Limits }) => unknown): Call {
  return async (input, limits) => {
    using dir = tempDir();
    Deno.writeFileSync(dir.file("a.flac"), input);
    await call(dir.file("a.flac"), { limits });
  };
}

const decoders: Record<string, Call> = {
  ...streaming(DECODERS),
  decode: (input, limits) => decode(input, { limits }),
  openFlac: async (input, limits) => collect((await openFlac(input, { limits })).read()),
  openFlacFile: onFile(async (path, options) =>
    collect((await openFlacFile(path, options)).read())
  ),
};
const recoverers = streaming(RECOVERERS);
const encoders: Record<string, Call> = {
  ...streaming(ENCODERS),
  encode: (input, limits) => encode(input, { limits }),
};
const scanners = {
  ...streaming(FINALIZERS),
  finalizeFile: onFile(finalizeFile),
  addReplayGain: onFile((path, options) => addReplayGain([path], options)),
};
const taggers = {
  ...streaming(TAGGERS),
  readFileMetadata: onFile(readFileMetadata),
  editFileMetadata: onFile(editFileMetadata),
};
const oggReaders = { ...decoders, ...recoverers, ...encoders };
const everything = { ...oggReaders, ...scanners, ...taggers };

function pastLimit(name: keyof Limits, entry = "") {
  return (error: unknown) => {
    assert(error instanceof FlacError, `${entry}: ${error}`);
    assert.deepEqual([entry, error.code, error.option], [
      entry,
      "limit_exceeded",
      `limits.${name}`,
    ]);
    return error.message.includes(`limits.${name}`);
  };
}

const stream = flacOf({
  blocks: [{ type: "vorbis-comment", vendor: "", comments: ["A=1", "B=2"] }],
});
const ogg = bytesOf(...stream.pages());
const frameBytes = stream.frames[0].length, metadataBytes = stream.head.length - 4;
const silence = flacOf({ pcm: new Uint8Array(4000), info: UNSTATED }).flac;
const early = riff([chunk("data", new Uint8Array(100)), fmt()]);
const foreign = { foreign: ((input, limits) => readForeignMetadata(input, { limits })) as Call };
const listed = riff([fmt(), chunk("data", [0, 0]), LIST]);
const cue = bytesOf("TRACK 01 AUDIO\nINDEX 01 00:00:00");

/** Each input, the amount that it just needs, and the calls that must keep to it. */
const CASES: [keyof Limits, string, Uint8Array, number, Record<string, Call>][] = [
  ["maxMetadataBytes", "FLAC", stream.flac, metadataBytes, everything],
  ["maxMetadataBytes", "Ogg", ogg, metadataBytes, oggReaders],
  ["maxMetadataBytes", "audio before its format", early, 100, encoders],
  ["maxMetadataBytes", "foreign metadata", listed, listed.length - 2, foreign],
  ["maxMetadataBlocks", "FLAC", stream.flac, 2, everything],
  ["maxMetadataBlocks", "Ogg", ogg, 2, oggReaders],
  ["maxMetadataBlocks", "foreign metadata", listed, 4, foreign],
  ["maxTags", "FLAC", stream.flac, 2, everything],
  ["maxTags", "Ogg", ogg, 2, oggReaders],
  ["maxTags", "a tag file", bytesOf("A=1\nB=2"), 2, {
    parseTags: (input, limits) => parseTags(input, { limits }),
  }],
  ["maxJunkBytes", "FLAC", bytesOf(new Uint8Array(99), stream.flac), 99, {
    ...decoders,
    ...recoverers,
  }],
  ["maxJunkBytes", "Ogg", bytesOf(ogg, new Uint8Array(99), ...stream.pages(2)), 99, oggReaders],
  ["maxFrameBytes", "FLAC", stream.flac, frameBytes, { ...decoders, ...encoders, ...scanners }],
  ["maxFrameBytes", "Ogg", ogg, frameBytes, { ...decoders, ...encoders }],
  ["maxOggPacketBytes", "Ogg", ogg, frameBytes, oggReaders],
  ["maxCueSheetBytes", "a cue sheet", cue, cue.length, {
    parseCueSheet: (input, limits) =>
      parseCueSheet(input, { ...CD, totalSamples: 588 }, { limits }),
  }],
  ["maxDecodedBytes", "FLAC", silence, 4000, {
    decode: (input, limits) => decode(input, { limits, output: "raw" }),
    recovery: (input, limits) => decode(input, { limits, output: "raw", recover: true }),
    encode: encoders.encode,
    PcmChunker: encoders["the four stages"],
  }],
];

for (const [name, kind, input, amount, calls] of CASES) {
  Deno.test(`${name} holds to the last unit at every entry that reads ${kind}`, async () => {
    for (const [entry, call] of Object.entries(calls)) {
      await call(input, { [name]: amount });
      await call(input, { [name]: Infinity });
      const refused = async () => await call(input, { [name]: amount - 1 });
      await assert.rejects(refused, pastLimit(name, entry), entry);
    }
  });
}

Deno.test("Input past a default limit is refused without waiting for more", async () => {
  const open = bytesOf("fLaC", STREAMINFO), zeros = new Uint8Array(17 << 20);
  const unary = bytesOf(stream.head, frameHeader(100, { number: 0 }), [0x10, 0, 0], zeros);
  const inputs: [keyof Limits, Uint8Array][] = [
    ["maxMetadataBlocks", bytesOf(open, ...Array(4096).fill(block(1)))],
    ["maxTags", bytesOf(open, block(4, comments(""), zeros.subarray(12 << 20)).fill(0x20, 8, 11))],
    // A second list counts for the memory that it would take, and its header is enough to tell.
    ["maxMetadataBytes", bytesOf(open, block(3), [3, 0x80, 0, 0])],
    ["maxJunkBytes", zeros],
    ["maxFrameBytes", unary],
  ];
  for (const [name, input] of inputs) {
    const source = watchedSource(input, { size: 1 << 16, endless: true });
    await assert.rejects(DECODERS.decodeTo(source.stream, {}), pastLimit(name));
    assert(source.isCancelled);
  }
});

Deno.test("A stated length past maxDecodedBytes is refused before the audio is decoded", () => {
  const { flac } = flacOf({ info: { totalSamples: 2 ** 29 } });
  assert.throws(() => decode(flac), pastLimit("maxDecodedBytes"));
  assert.throws(() => encode(flac), pastLimit("maxDecodedBytes"));
  assert.equal(decode(flac, { output: "raw", end: 500 }).length, 2000);
});

Deno.test("maxDecodedBytes leaves alone audio that was never compressed", () => {
  const file = wav(new Uint8Array(4000));
  assert.deepEqual(encode(file, { limits: { maxDecodedBytes: 0 } }), encode(file));
});

Deno.test("Recovery passes over a frame that is past maxFrameBytes", () => {
  const { flac, slice } = flacOf({ length: 250, blockSizes: [50, 150], numbering: "samples" });
  const pcm = decode(flac, { output: "raw", recover: true, limits: { maxFrameBytes: 300 } });
  assert.deepEqual(pcm, bytesOf(slice(0, 50), new Uint8Array(600), slice(200)));
});

Deno.test("A file with a 16 MiB block of every kind opens, in FLAC and in Ogg", async () => {
  const max = 2 ** 24 - 1, size = { width: 1, height: 1, depth: 8, colors: 0 };
  const data = (length: number) => new Uint8Array(length);
  const blocks: MetadataBlock[] = [
    { type: "seektable", points: [], placeholders: Math.floor(max / 18) },
    { type: "vorbis-comment", vendor: "", comments: ["A=".padEnd(max - 100, "a")] },
    {
      type: "picture",
      pictureType: 3,
      mediaType: "",
      description: "",
      ...size,
      data: data(max - 32),
    },
    { type: "application", id: "test", data: data(max - 4) },
    { type: "padding", length: max },
  ];
  const { flac, pcm, pages } = flacOf({ blocks });
  assert.equal((await readMetadata(flac)).metadata.length, 6);
  assert.deepEqual(await collect((await openFlac(flac)).read({ output: "raw" })), pcm);
  for (const file of [flac, bytesOf(...pages()), encode(flac)]) {
    assert.deepEqual(decode(file, { output: "raw" }), pcm);
  }
});

Deno.test("A second list of tags, as some taggers leave, is within the default limits", async () => {
  const tags = block(4, comments("", "A=".padEnd(1 << 20, "a")));
  assert.equal((await readMetadata(metadata(STREAMINFO, tags, tags))).metadata.length, 3);
});

Deno.test("Joined streams share one budget for refuting false frames", () => {
  // Each false header claims 2 MB of verbatim samples, so it reads on through all later streams.
  const format = { ...CD, channels: 8, bitsPerSample: 32 };
  const unit = bytesOf(flacOf({ info: UNSTATED }).head, frameHeader(65535, { number: 0, format }), [
    2,
  ]);
  const { reset } = FrameDecoder.prototype;
  let attempts = 0;
  FrameDecoder.prototype.reset = function () {
    attempts++;
    reset.call(this);
  };
  try {
    decode(bytesOf(...Array(500).fill(unit)), { recover: true });
  } finally {
    FrameDecoder.prototype.reset = reset;
  }
  assert(attempts > 0 && attempts < 100, `${attempts} attempts`);
});
