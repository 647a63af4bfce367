/** Input that is made to be slow, or to be held. Each is a head and then one unit over and over. */
import {
  FlacDecoderStream,
  FlacEncoderStream,
  FlacRetagStream,
  type Limits,
  writeMetadata,
} from "../mod.ts";
import { pageChecksum } from "../src/ogg/checksum.ts";
import { flacOf, frameHeader, UNSTATED } from "../tests/decode/fixtures.ts";
import { bytesOf, chunk, fmt, le, pipedWav, riff } from "../tests/support/containers.ts";
import { block, comments, picture, STREAMINFO } from "../tests/support/metadata.ts";
import { CD, music } from "../tests/support/signals.ts";
import { repairPage } from "../tools/fuzz/inputs/checksums.ts";

export interface WorstInput {
  name: string;
  /** The bytes at 1 times. */
  size: number;
  chunkSize?: number;
  /** The pieces of the input. They are cut off at the size, unless they end there by themselves. */
  pieces(size: number): Iterable<Uint8Array>;
  stream(): TransformStream<Uint8Array, Uint8Array>;
}

const KB = 1e3, MB = 1e6;
/** Where a limit would end the run early, it is lifted: the time must be linear without its help. */
const limits: Limits = { maxJunkBytes: Infinity, maxMetadataBlocks: Infinity };

const decoder = (): FlacDecoderStream => new FlacDecoderStream({ limits });
const recoverer = (): FlacDecoderStream => new FlacDecoderStream({ limits, recover: true });
const encoder = (): FlacEncoderStream => new FlacEncoderStream({ limits });

function repeating(head: Uint8Array | string, unit: Uint8Array | string): WorstInput["pieces"] {
  return function* (): Generator<Uint8Array> {
    const run = bytesOf(...Array(Math.ceil(4096 / unit.length)).fill(unit));
    for (yield bytesOf(head);;) yield run;
  };
}

const OPEN_METADATA = bytesOf("fLaC", STREAMINFO);
const { head: HEAD, blocks: [INFO] } = flacOf({ info: UNSTATED });
const LARGEST = { number: 0, format: { ...CD, channels: 8, bitsPerSample: 32 } };
/** The start of a frame of 2 MB of verbatim samples, whatever bytes follow. */
const FALSE_FRAME = bytesOf(frameHeader(65535, LARGEST), [2]);
/** The start of a frame whose first Rice code has a parameter of 0. */
const UNARY_FRAME = bytesOf(HEAD, frameHeader(4096, { number: 0 }), [0x10, 0, 0]);

function oggPage(flags: number, body: Uint8Array = bytesOf()): Uint8Array {
  const sizes = body.length > 0 ? [1, body.length] : [0];
  return repairPage(bytesOf("OggS\0", [flags], le(0, 8), le(1), le(0), le(0), sizes, body));
}

const OGG_START = oggPage(2, bytesOf("\x7fFLAC\x01\0\0\0", writeMetadata([INFO])));

function* emptyPages(): Generator<Uint8Array> {
  yield OGG_START;
  const page = oggPage(0), view = new DataView(page.buffer);
  for (let number = 1;;) {
    const run = new Uint8Array(1000 * page.length);
    for (let at = 0; at < run.length; at += page.length) {
      view.setUint32(18, number++, true);
      view.setUint32(22, pageChecksum(page), true);
      run.set(page, at);
    }
    yield run;
  }
}

/** Whole blocks that are made of as many small things as fit. */
function crowded(unit: () => Uint8Array): WorstInput["pieces"] {
  return (size) => {
    const made = unit();
    return [OPEN_METADATA, ...Array(Math.floor((size - 50) / made.length)).fill(made), block(0x81)];
  };
}

export const WORST_INPUTS: WorstInput[] = [
  { name: "All sync codes", size: 2 * MB, pieces: repeating("\0", "\xff\xf8"), stream: decoder },
  {
    name: "All sync codes, recovering",
    size: 2 * MB,
    pieces: repeating(HEAD, "\xff\xf8"),
    stream: recoverer,
  },
  {
    name: "False 2 MB frames, recovering",
    size: MB,
    pieces: repeating(HEAD, FALSE_FRAME),
    stream: recoverer,
  },
  {
    name: "Joined streams of false frames, recovering",
    size: 300 * KB,
    pieces: repeating("", bytesOf(HEAD, FALSE_FRAME)),
    stream: recoverer,
  },
  {
    name: "A vast unary run",
    size: 1.6 * MB,
    pieces: repeating(UNARY_FRAME, "\0"),
    stream: decoder,
  },
  {
    name: "A vast unary run, recovering",
    size: 20 * MB,
    pieces: repeating(UNARY_FRAME, "\0"),
    stream: recoverer,
  },
  {
    name: "A unary run in one-byte chunks",
    size: 20 * KB,
    chunkSize: 1,
    pieces: repeating(UNARY_FRAME, "\0"),
    stream: decoder,
  },
  {
    name: "FLAC in one-byte chunks",
    size: 20 * KB,
    chunkSize: 1,
    pieces: (size) => [flacOf({ length: size / 4 - 20, blockSizes: [65535] }).flac],
    stream: decoder,
  },
  {
    name: "WAV in one-byte chunks",
    size: 20 * KB,
    chunkSize: 1,
    pieces: repeating(pipedWav([], 0), music(CD, 4096)),
    stream: encoder,
  },
  {
    name: "Endless empty metadata blocks",
    size: 400 * KB,
    pieces: repeating(OPEN_METADATA, block(1)),
    stream: decoder,
  },
  {
    name: "Endless empty WAV chunks",
    size: MB,
    pieces: repeating(riff([fmt()], 0), chunk("JUNK", [])),
    stream: encoder,
  },
  { name: "Endless empty Ogg pages", size: 2 * MB, pieces: emptyPages, stream: decoder },
  {
    name: "Endless empty ID3 tags",
    size: 2 * MB,
    pieces: repeating("", "ID3\x04\0\0\0\0\0\0"),
    stream: decoder,
  },
  {
    name: "False Ogg pages, recovering",
    size: 3 * MB,
    pieces: repeating(OGG_START, "OggS\0\xff\xff\xff"),
    stream: recoverer,
  },
  {
    name: "Audio that is all chunk names",
    size: 200 * KB,
    pieces: repeating(pipedWav([], 0), "LIST"),
    stream: encoder,
  },
  {
    name: "Audio that is all 16 MB chunks",
    size: 20 * MB,
    pieces: repeating(pipedWav([], 0), bytesOf("LIST", le(16e6 + 8), new Uint8Array(1016))),
    stream: encoder,
  },
  {
    name: "Blocks of empty tags",
    size: 12 * MB,
    pieces: crowded(() => block(4, comments(""), new Uint8Array(4 * MB)).fill(0x0f, 8, 11)),
    stream: decoder,
  },
  {
    name: "Seek tables",
    size: 12 * MB,
    pieces: crowded(() => block(3, new Uint8Array(18e4).fill(1))),
    stream: decoder,
  },
  {
    name: "Cue sheets",
    size: 12 * MB,
    pieces: crowded(() => block(5, new Uint8Array(396 + 255 * (36 + 255 * 12)).fill(0xff))),
    stream: decoder,
  },
  {
    name: "Pictures",
    size: 12 * MB,
    pieces: crowded(() => picture(3, "", new Uint8Array(MB))),
    stream: decoder,
  },
  {
    name: "Pictures, retagged, 32 MiB limit",
    size: 3.3 * MB,
    pieces: crowded(() => picture(3, "", new Uint8Array(MB))),
    stream: () => new FlacRetagStream({ limits: { maxMetadataBytes: 32 << 20 } }),
  },
];
