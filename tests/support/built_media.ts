/** MP4 and Matroska files that are put together by hand, in shapes that no muxer here writes. */
import { be, bytesOf, type Part } from "./containers.ts";

export function box(type: string, ...parts: Part[]) {
  const body = bytesOf(...parts);
  return bytesOf(be(8 + body.length), type, body);
}

const words = (...numbers: number[]) => bytesOf(...numbers.map((number) => be(number)));

export interface Mp4Shape {
  channels?: number;
  timescale?: number;
  /** The ticks that the track states. */
  ticks?: number;
  /** Boxes of the sample entry, of the track, and of the index. */
  inEntry?: Part[];
  inTrack?: Part[];
  inIndex?: Part[];
  /** Bytes of the media data after the last chunk. */
  spare?: Part;
  /** Whether the chunks lie in the file last to first. */
  isReversed?: boolean;
  /** The size that `stsz` gives to each sample. */
  sampleSize?: number;
}

/** 16-bit PCM at 8 kHz in two chunks, after its index. */
export function pcmMp4(pcm: Uint8Array, shape: Mp4Shape = {}) {
  const { channels = 1, timescale = 8000, inEntry = [], inTrack = [], inIndex = [] } = shape;
  const count = pcm.length / 2 / channels, { ticks = count, sampleSize = 2 * channels } = shape;
  const fields = bytesOf(words(0, 1, 0, 0), be(channels, 2), be(16, 2), words(0, 8000 << 16));
  const half = pcm.length / 2, order = shape.isReversed ? [1, 0] : [0, 1];
  const head = (start: number) => {
    const table = box(
      "stbl",
      box("stsd", words(0, 1), box("sowt", fields, ...inEntry)),
      box("stts", words(0, 1, count, 1)),
      box("stsc", words(0, 1, 1, count / 2, 1)),
      box("stsz", words(0, sampleSize, count)),
      box("stco", words(0, 2, ...order.map((place) => start + place * half))),
    );
    const mdhd = box("mdhd", words(0, 0, 0, timescale, ticks, 0));
    const mdia = box(
      "mdia",
      mdhd,
      box("hdlr", words(0, 0), "soun", words(0, 0, 0, 0)),
      box("minf", table),
    );
    const trak = box("trak", box("tkhd", words(1, 0, 0, 1), new Uint8Array(68)), ...inTrack, mdia);
    const mvhd = box("mvhd", words(0, 0, 0, 1000), new Uint8Array(84));
    return bytesOf(box("ftyp", "isom", words(0)), box("moov", mvhd, trak, ...inIndex));
  };
  const chunks = order.map((place) => pcm.subarray(place * half, (place + 1) * half));
  return bytesOf(head(head(0).length + 8), box("mdat", ...chunks, shape.spare ?? []));
}

/** An edit list of `[milliseconds, first tick]` pairs. */
export function editList(...edits: [number, number][]) {
  const rows = edits.map(([length, start]) => words(length, start, 1 << 16));
  return box("edts", box("elst", words(0, edits.length), ...rows));
}

export function element(id: number, ...parts: Part[]) {
  const body = bytesOf(...parts);
  return bytesOf(be(id, Math.ceil(id.toString(16).length / 2)), be(1 << 28 | body.length), body);
}

function float(value: number) {
  return new Uint8Array(Float64Array.of(value).buffer).reverse();
}

/** A SimpleBlock at a time in milliseconds. */
export function block(time: number, data: Part, { track = 1, flags = 0x80 } = {}) {
  return element(0xa3, [0x80 | track], be(time, 2), [flags], data);
}

export interface MatroskaShape {
  /** In milliseconds. */
  duration?: number;
  inTrack?: Part[];
  /** Sections that come before the cluster, and after it. */
  before?: Part[];
  after?: Part[];
}

/** One cluster of 16-bit mono PCM at 8 kHz, in a track whose UID is 77. */
export function pcmMatroska(blocks: Part[], shape: MatroskaShape = {}) {
  const { duration, inTrack = [], before = [], after = [] } = shape;
  const audio = element(
    0xe1,
    element(0xb5, float(8000)),
    element(0x9f, [1]),
    element(0x6264, [16]),
  );
  const ids = [element(0xd7, [1]), element(0x73c5, [77]), element(0x83, [2])];
  const entry = element(0xae, ...ids, element(0x86, "A_PCM/INT/LIT"), audio, ...inTrack);
  const times = [element(0x2ad7b1, be(1e6)), duration ? element(0x4489, float(duration)) : []];
  const cluster = element(0x1f43b675, element(0xe7, [0]), ...blocks);
  const sections = [element(0x1549a966, ...times), element(0x1654ae6b, entry), ...before, cluster];
  const header = element(0x1a45dfa3, element(0x4282, "matroska"));
  return bytesOf(header, element(0x18538067, ...sections, ...after));
}

/** A SimpleTag of a `NAME=value` text. */
export function simpleTag(text: string, ...nested: Part[]) {
  const [name, value] = text.split("=");
  return element(0x67c8, element(0x45a3, name), value ? element(0x4487, value) : [], ...nested);
}

/** A Tags section of one Tag. `targets` are elements of its Targets. */
export function tagSection(targets: Part[], ...tags: (string | Uint8Array)[]) {
  const simple = tags.map((tag) => typeof tag === "string" ? simpleTag(tag) : tag);
  return element(0x1254c367, element(0x7373, element(0x63c0, ...targets), ...simple));
}
