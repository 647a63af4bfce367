/** Every shape of input through every way in: each must give the same samples, speakers and tags. */
import assert from "node:assert/strict";
import * as flac from "../../mod.ts";
import { mediaReader, registerFlacCoders } from "../../src/mediabunny/mod.ts";
import { concat, fromLatin1, viewOf } from "../../src/streams/bytes.ts";
import { workspace } from "../cli/flac/workspace.ts";
import * as iff from "../support/containers.ts";
import { CONTAINERS, convert } from "../support/media.ts";
import { viaRanges } from "../support/ranges.ts";
import { music, pcmOf } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";

const { be, bytesOf, chunk, comm, fmt, fmtBody, form, ID3V2, le, riff, ssnd, wav } = iff;

/** An input, and all that it holds. */
interface Shape {
  file: Uint8Array;
  format: flac.AudioFormat;
  /** The samples: signed, little-endian and interleaved. */
  pcm: Uint8Array;
  /** The channel mask, which is 0 for an order of channels that no mask can state. */
  speakers: number;
  /** The tags, but for the mask's, and the pictures. */
  tags?: ReturnType<typeof flac.getTags>;
  pictures?: Uint8Array[];
  /** Whether those lie in chunks, which are read only with `tagsFromInput`. */
  tagsInChunks?: boolean;
  /** What some entries refuse it for. Raw samples name the option that describes them. */
  kind?: "flac" | "mp4" | "format" | "fallbackFormat";
}

function audio(channels: number, bitsPerSample: number, length = 5000) {
  const format = { sampleRate: 8000, channels, bitsPerSample };
  return { format, pcm: music(format, length), speakers: channels === 1 ? 0x4 : 0x3 };
}

const S8 = audio(1, 8), S16 = audio(2, 16), S24 = audio(2, 24), ONE = audio(2, 16, 1);
const QUAD = { ...audio(4, 16), speakers: 0x107 }, SIX = { ...audio(6, 16), speakers: 0 };
const STEREO = { channels: 2 }, DATA = chunk("data", S16.pcm), WAV = wav(S16.pcm, STEREO);
const swapped = (pcm: Uint8Array) => pcm.map((_, at) => pcm[at ^ 1]);
const bigChunk = (id: string, body: iff.Part) => chunk(id, body, { big: true });

const GIF = bytesOf("GIF89a", [2, 0, 3, 0, 0x80, 0, 0]);
const TAGGED = { tags: { TITLE: ["Song"], ARTIST: ["Band"] }, pictures: [GIF] };
const INFO = chunk("LIST", bytesOf("INFO", chunk("INAM", "Song\0")));
const id3Frame = (id: string, body: Uint8Array) => bytesOf(id, be(body.length), [0, 0], body);
const ID3_FRAMES = bytesOf(
  id3Frame("TPE1", bytesOf("\0Band")),
  id3Frame("APIC", bytesOf("\0image/gif\0\x03\0", GIF)),
);
const ID3 = bytesOf("ID3", [3, 0, 0], be(ID3_FRAMES.length), ID3_FRAMES);

const MASK_TAG = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
const IN_FLAC = { ...QUAD, ...TAGGED, kind: "flac" } as const;
const flacOf = (output: "flac" | "ogg") =>
  flac.encode(QUAD.pcm, {
    format: QUAD.format,
    output,
    tags: { ...TAGGED.tags, [MASK_TAG]: "0x0107" },
    metadata: [flac.createPicture(GIF)],
  });

registerFlacCoders();
async function inMp4(codec: "flac" | "pcm-s16"): Promise<Shape> {
  const images = [{ data: GIF, mimeType: "image/gif", kind: "coverFront" as const }];
  const tags = { title: "Song", artist: "Band", images };
  const file = await convert(WAV, CONTAINERS.mp4(), { audio: { codec }, tags });
  return { ...S16, ...TAGGED, kind: "mp4", file };
}

const SHAPES: Record<string, Shape> = {
  "8-bit WAV": { ...S8, file: wav(S8.pcm.map((byte) => byte ^ 0x80), { bits: 8 }) },
  "16-bit WAV": { ...S16, file: WAV },
  "24-bit WAV": { ...S24, file: wav(S24.pcm, { ...STEREO, bits: 24 }) },
  "WAV with a mask": { ...QUAD, file: wav(QUAD.pcm, { channels: 4, mask: 0x107 }) },
  "RIFX": {
    ...S16,
    file: bigChunk(
      "RIFX",
      bytesOf("WAVE", bigChunk("fmt ", fmtBody(STEREO, be)), bigChunk("data", swapped(S16.pcm))),
    ),
  },
  "RF64": {
    ...S16,
    file: bytesOf(
      bytesOf("RF64", le(-1), "WAVE"),
      chunk("ds64", bytesOf(le(72 + 20000, 8), le(20000, 8), le(5000, 8), le(0))),
      fmt(STEREO),
      chunk("data", S16.pcm, { size: -1 }),
    ),
  },
  "Wave64": {
    ...S16,
    file: iff.w64([iff.w64Chunk("fmt ", fmtBody(STEREO)), iff.w64Chunk("data", S16.pcm)]),
  },
  "AIFF": { ...S16, file: form("AIFF", [comm(5000, STEREO), ssnd(swapped(S16.pcm))]) },
  "AIFF-C sowt": {
    ...S16,
    file: form("AIFC", [comm(5000, { ...STEREO, type: "sowt" }), ssnd(S16.pcm)]),
  },
  "6-channel AIFF": {
    ...SIX,
    tags: { CHANNEL_ORDER: ["AIFF"] },
    file: form("AIFF", [comm(5000, { channels: 6 }), ssnd(swapped(SIX.pcm))]),
  },
  "WAV with tags": {
    ...S16,
    ...TAGGED,
    tagsInChunks: true,
    file: riff([fmt(STEREO), INFO, chunk("id3 ", ID3), DATA]),
  },
  "AIFF with tags": {
    ...S16,
    ...TAGGED,
    tagsInChunks: true,
    file: form("AIFF", [
      comm(5000, STEREO),
      bigChunk("NAME", "Song"),
      bigChunk("ID3 ", ID3),
      ssnd(swapped(S16.pcm)),
    ]),
  },
  "CAF with text and a layout": {
    ...QUAD,
    tags: TAGGED.tags,
    file: iff.caf(
      iff.desc({ channels: 4 }),
      iff.cafChunk("chan", bytesOf(be(115 << 16 | 4), be(0, 8))),
      iff.cafChunk("info", bytesOf(be(2), "title\0Song\0artist\0Band\0")),
      iff.cafData(QUAD.pcm),
    ),
  },
  "CAF of unknown length": { ...S16, file: iff.caf(iff.desc(STEREO), iff.cafData(S16.pcm, -1)) },
  "AU with text": {
    ...S16,
    tags: TAGGED.tags,
    file: iff.au(swapped(S16.pcm), { ...STEREO, text: "Title=Song\nArtist=Band\0" }),
  },
  "WAV behind ID3v2": { ...S16, file: bytesOf(ID3V2, WAV) },
  "FLAC": { ...IN_FLAC, file: flacOf("flac") },
  "FLAC behind ID3v2": { ...IN_FLAC, file: bytesOf(ID3V2, flacOf("flac")) },
  "FLAC behind junk": { ...IN_FLAC, file: bytesOf("junk ".repeat(20), flacOf("flac")) },
  "Ogg FLAC": { ...IN_FLAC, file: flacOf("ogg") },
  "Raw PCM by format": { ...S16, kind: "format", file: S16.pcm },
  "Raw PCM by fallbackFormat": { ...S16, kind: "fallbackFormat", file: S16.pcm },
  "WAV of no samples": { ...audio(2, 16, 0), file: wav([], STEREO) },
  "WAV of one sample": { ...ONE, file: wav(ONE.pcm, STEREO) },
  "FLAC in MP4": await inMp4("flac"),
  "PCM in MP4": await inMp4("pcm-s16"),
};

/** What came out of an entry, in the terms of a shape. */
type Output = Required<Pick<Shape, "format" | "pcm" | "speakers" | "tags" | "pictures">>;

/** A way in, and what it leaves out by design. */
interface Entry {
  /** Gives each file that the entry makes. */
  run(shape: Shape): Promise<Output[]>;
  /** The kinds of input that it refuses, and with what words. */
  refuses: Partial<Record<NonNullable<Shape["kind"]>, RegExp>>;
  /** It has no `tagsFromInput`, or its output has no place for any tag. */
  lacks?: "tagsFromInput" | "tags";
  /** How many times it is given the input. */
  copies?: number;
  /** The most samples in one of its files. */
  partLength?: number;
}

function tagsOf(metadata: flac.MetadataBlock[]) {
  const { [MASK_TAG]: mask, ...tags } = flac.getTags(metadata);
  const pictures = metadata.flatMap((block) => block.type === "picture" ? [block.data] : []);
  return { mask, tags, pictures };
}

/** Mono and stereo have these speakers where no others are stated. */
const PLAIN_SPEAKERS = [NaN, 0x4, 0x3];

async function readFlac(file: Uint8Array): Promise<Output> {
  const { streamInfo, metadata } = await flac.readMetadata(file);
  const { sampleRate, channels, bitsPerSample } = streamInfo, { mask, ...rest } = tagsOf(metadata);
  const speakers = mask ? Number(mask.join()) : PLAIN_SPEAKERS[channels];
  const pcm = flac.decode(file, { output: "raw" });
  return { format: { sampleRate, channels, bitsPerSample }, pcm, speakers, ...rest };
}

/** Reads a WAV that has just a format chunk and its audio, without the reader under test. */
function readWav(file: Uint8Array, metadata: flac.MetadataBlock[] = []): Output {
  const view = viewOf(file), dataAt = 20 + view.getUint32(16, true);
  const ids = [0, 8, 12, dataAt].map((at) => fromLatin1(file.subarray(at, at + 4)));
  assert.deepEqual(ids, ["RIFF", "WAVE", "fmt ", "data"]);
  const [tag, channels, bitsPerSample] = [20, 22, 34].map((at) => view.getUint16(at, true));
  const data = file.subarray(dataAt + 8).subarray(0, view.getUint32(dataAt + 4, true));
  return {
    format: { sampleRate: view.getUint32(24, true), channels, bitsPerSample },
    pcm: bitsPerSample === 8 ? data.map((byte) => byte ^ 0x80) : data,
    speakers: tag === 0xfffe ? view.getUint32(40, true) : PLAIN_SPEAKERS[channels],
    ...tagsOf(metadata),
  };
}

const rawOptions = ({ kind, format }: Shape) =>
  kind === "format" || kind === "fallbackFormat" ? { [kind]: format } : {};
const media = mediaReader();
const optionsOf = (shape: Shape) => ({ ...rawOptions(shape), tagsFromInput: true, media });
const streamOf = ({ file }: Shape) => chunked(file, 1021);

/** For the entries that have no `media` option. */
const NO_MP4 = { mp4: /MP4/ };
/** The handler and the command are told that an input is raw, and never fall back on that. */
const NO_FALLBACK = { fallbackFormat: /The input is not .*FLAC/ };

/** An entry of the library that makes one FLAC file. */
function encoder(encode: (shape: Shape) => Uint8Array | Promise<Uint8Array>): Entry {
  return { run: async (shape) => [await readFlac(await encode(shape))], refuses: {} };
}

async function encodeTo(source: flac.Source, shape: Shape) {
  const sink = new flac.MemorySink();
  await flac.encodeTo(source, sink, optionsOf(shape));
  return sink.bytes();
}

function handler(output: "flac" | "wav"): Entry {
  return {
    refuses: { ...NO_MP4, ...NO_FALLBACK },
    lacks: output === "flac" ? "tagsFromInput" : "tags",
    async run({ file, format, kind }) {
      const fields = Object.entries({ output, ...kind === "format" && format });
      const url = `http://localhost/?${fields.map((field) => field.join("=")).join("&")}`;
      const request = new Request(url, { method: "POST", body: file.slice() });
      const response = await flac.createFlacHandler()(request);
      if (!response.ok) throw new Error(await response.text());
      return [await (output === "flac" ? readFlac : readWav)(await response.bytes())];
    },
  };
}

const RAW_FLAGS = "--force-raw-format --endian=little --sign=signed --channels=2 --bps=16 " +
  "--sample-rate=8000 ";

/** The command, for which `@in` is the input. */
function command(line: string): Entry {
  return {
    refuses: NO_FALLBACK,
    async run({ file, kind }) {
      using folder = workspace({ in: file });
      await folder.succeeds(`${kind === "format" ? RAW_FLAGS : ""}--tags-from-input ${line}`, file);
      const names = folder.names().filter((name) => name !== "in");
      return await Promise.all(names.map((name) => readFlac(folder.read(name))));
    },
  };
}

const ENTRIES: Record<string, Entry> = {
  "encode": {
    ...encoder((shape) => flac.encode(shape.file, { ...optionsOf(shape), media: undefined })),
    refuses: NO_MP4,
  },
  "encodeTo from bytes": encoder((shape) => encodeTo(shape.file, shape)),
  "encodeTo from a stream": encoder((shape) => encodeTo(streamOf(shape), shape)),
  "FlacEncoderStream": encoder((shape) =>
    collect(streamOf(shape).pipeThrough(new flac.FlacEncoderStream(optionsOf(shape))))
  ),
  "the four stages": encoder((shape) =>
    collect(
      streamOf(shape)
        .pipeThrough(new flac.PcmChunker(optionsOf(shape)))
        .pipeThrough(new flac.BlockAnalyzer(optionsOf(shape)))
        .pipeThrough(new flac.SubframeEncoder())
        .pipeThrough(new flac.FrameWriter(optionsOf(shape))),
    )
  ),
  // Its WAV has the samples and the speakers, and `ready` has the tags.
  "PcmTranscoder": {
    refuses: {},
    async run(shape) {
      const transcoder = new flac.PcmTranscoder(optionsOf(shape));
      const file = await collect(streamOf(shape).pipeThrough(transcoder));
      return [readWav(file, (await transcoder.ready).metadata)];
    },
  },
  "PcmTranscoder and then the encoder": {
    lacks: "tags",
    ...encoder((shape) => {
      const pcm = streamOf(shape).pipeThrough(new flac.PcmTranscoder(optionsOf(shape)));
      return collect(pcm.pipeThrough(new flac.FlacEncoderStream()));
    }),
  },
  "readSamples": {
    refuses: {},
    async run(shape) {
      const { format, samples, channelMask, metadata } = await flac.readSamples(
        shape.file,
        optionsOf(shape),
      );
      const pcm = pcmOf(format, samples[0].length, (i, channel) => samples[channel][i]);
      const speakers = channelMask ?? PLAIN_SPEAKERS[format.channels];
      return [{ format, pcm, speakers, ...tagsOf(metadata) }];
    },
  },
  "splitAudio": {
    refuses: {},
    partLength: 2000,
    run: (shape) =>
      Array.fromAsync(
        flac.splitAudio(shape.file, { ...optionsOf(shape), seconds: 0.25 }),
        ({ bytes }) => readFlac(bytes),
      ),
  },
  "ranges": {
    ...encoder((shape) => viaRanges(shape.file, { ...rawOptions(shape), rangeBytes: 1 })),
    refuses: { ...NO_MP4, flac: /cannot be encoded in ranges/ },
    lacks: "tagsFromInput",
  },
  "the handler to FLAC": handler("flac"),
  "the handler to WAV": handler("wav"),
  "the command": command("-o @out.flac @in"),
  "the command with -F": command("-F -o @out.flac @in"),
  "the command with --join": { ...command("--join -o @out.flac @in @in"), copies: 2 },
  "the command with --split-seconds": { ...command("--split-seconds=0.25 @in"), partLength: 2000 },
  "the command from standard input": command("-o @out.flac -"),
};

async function check(shape: Shape, entry: Entry) {
  const { refuses, lacks, copies = 1, partLength = Infinity } = entry;
  const refusal = shape.kind && refuses[shape.kind];
  if (refusal) return await assert.rejects(entry.run(shape), refusal);

  const isBare = lacks === "tags" || lacks === "tagsFromInput" && shape.tagsInChunks;
  const { format, speakers } = shape, { tags = {}, pictures = [] } = isBare ? {} : shape;
  const pcm = concat(Array(copies).fill(shape.pcm));
  const partBytes = partLength * format.channels * format.bitsPerSample / 8, parts = [];
  for (let at = 0; at === 0 || at < pcm.length; at += partBytes) {
    parts.push({ format, speakers, tags, pictures, pcm: pcm.subarray(at, at + partBytes) });
  }
  const brief = ({ format, speakers, tags, pictures, pcm }: Output) => {
    return { format, speakers, tags, pictures: pictures.map(md5), pcm: [pcm.length, md5(pcm)] };
  };
  const outputs = await entry.run(shape);
  if (copies > 1 && pcm.length > 0) {
    // A join adds a cue sheet of its inputs.
    const { CUESHEET, ...own } = outputs[0].tags;
    assert.equal(CUESHEET[0].match(/TRACK/g).length, copies);
    outputs[0].tags = own;
  }
  assert.deepEqual(outputs.map(brief), parts.map(brief));
}

for (const [name, shape] of Object.entries(SHAPES)) {
  Deno.test(`${name} gives the same samples, speakers and tags by every way in`, async (t) => {
    for (const [way, entry] of Object.entries(ENTRIES)) {
      await t.step(way, () => check(shape, entry));
    }
  });
}
