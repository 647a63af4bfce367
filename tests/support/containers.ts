/** WAV, Wave64 and AIFF files built byte by byte, and a way to read them without the encoder. */
import type { AudioDescription, AudioInputOptions } from "../../src/formats/input_format.ts";
import { readStored } from "../../src/reader/audio_reader.ts";
import type { FlacWarning } from "../../src/format/warning.ts";
import type { ByteQueue, Parser } from "../../src/streams/byte_queue.ts";
import { concat, toLatin1 } from "../../src/streams/bytes.ts";
import { ParserCore } from "../../src/streams/core.ts";

export type Part = string | Uint8Array | number[];

/** Joins Latin-1 strings, lists of bytes and arrays. */
export function bytesOf(...parts: Part[]) {
  return concat(
    parts.map((part) => typeof part === "string" ? toLatin1(part) : new Uint8Array(part)),
  );
}

export function le(value: number | bigint, width = 4) {
  return Array.from({ length: width }, (_, i) => Number(BigInt(value) >> BigInt(8 * i) & 255n));
}

export function be(value: number | bigint, width = 4) {
  return le(value, width).reverse();
}

type ChunkOptions = { size?: number; pad?: Part; big?: boolean };

/** A chunk, by default with a true size and its pad byte. */
export function chunk(id: string, body: Part, options: ChunkOptions = {}) {
  const { size = body.length, pad = body.length % 2 ? [0] : [], big } = options;
  return bytesOf(id, (big ? be : le)(size), body, pad);
}

export function riff(chunks: Part[], size?: number) {
  return chunk("RIFF", bytesOf("WAVE", ...chunks), { size, pad: [] });
}

export type Fmt = {
  tag?: number;
  channels?: number;
  rate?: number;
  bits?: number;
  blockAlign?: number;
  byteRate?: number;
  /** With either of these, the chunk is extensible. */
  validBits?: number;
  mask?: number;
};

export function fmtBody(fmt: Fmt = {}, number = le) {
  const { tag = 1, channels = 1, rate = 8000, bits = 16, validBits, mask } = fmt;
  const { blockAlign = channels * Math.ceil(bits / 8), byteRate = rate * blockAlign } = fmt;
  const plain = validBits === undefined && mask === undefined;
  const guid = bytesOf(number(tag), "\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71");
  return bytesOf(
    number(plain ? tag : 0xfffe, 2),
    number(channels, 2),
    number(rate),
    number(byteRate),
    number(blockAlign, 2),
    number(bits, 2),
    plain ? [] : bytesOf(number(22, 2), number(validBits ?? bits, 2), number(mask ?? 0), guid),
  );
}

export function fmt(options: Fmt = {}) {
  return chunk("fmt ", fmtBody(options));
}

export function wav(audio: Part, options: Fmt = {}) {
  return riff([fmt(options), chunk("data", audio)]);
}

/** A WAV as it is written to a pipe, with `size` for both of its sizes. */
export function pipedWav(audio: Part, size: number, options: Fmt = {}) {
  return riff([fmt(options), chunk("data", audio, { size, pad: [] })], size);
}

const W64_SUFFIX = "\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a";

export function w64Chunk(id: string, body: Part, size = 24 + body.length) {
  return bytesOf(id, W64_SUFFIX, le(size, 8), body, new Uint8Array(-body.length & 7));
}

export function w64(chunks: Part[]) {
  const body = bytesOf("wave", W64_SUFFIX, ...chunks);
  const guid = "riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\x00\x00";
  return bytesOf(guid, le(24 + body.length, 8), body);
}

export function form(type: "AIFF" | "AIFC", chunks: Part[], size?: number) {
  return chunk("FORM", bytesOf(type, ...chunks), { big: true, size, pad: [] });
}

/** A COMM chunk for mono audio, by default at 8000 Hz. */
export function comm(
  samples: number,
  { channels = 1, bits = 16, type = "", rate = "\x40\x0b\xfa\0\0\0" } = {},
) {
  const body = bytesOf(
    be(channels, 2),
    be(samples),
    be(bits, 2),
    rate,
    be(0),
    type && `${type}\0\0`,
  );
  return chunk("COMM", body, { big: true });
}

export function ssnd(audio: Part, options: ChunkOptions & { gap?: number; block?: number } = {}) {
  const { gap = 0, block = 0 } = options;
  const body = bytesOf(be(gap), be(block), "x".repeat(gap), audio);
  return chunk("SSND", body, { ...options, big: true });
}

export function cafChunk(id: string, body: Part, size = body.length) {
  return bytesOf(id, be(size, 8), body);
}

export type Desc = {
  rate?: number;
  codec?: string;
  flags?: number;
  channels?: number;
  bits?: number;
  width?: number;
};

/** By default, 8 kHz little-endian mono of 16 bits. */
export function desc(
  { rate = 8000, codec = "lpcm", flags = 2, channels = 1, bits = 16, width = bits / 8 }: Desc = {},
) {
  const double = new Uint8Array(Float64Array.of(rate).buffer).reverse();
  const numbers = [flags, width * channels, 1, channels, bits].map((number) => be(number));
  return cafChunk("desc", bytesOf(double, codec, ...numbers));
}

export function cafData(audio: Part, size = 4 + audio.length) {
  return cafChunk("data", bytesOf(be(0), audio), size);
}

export function caf(...chunks: Part[]) {
  return bytesOf("caff", [0, 1, 0, 0], ...chunks);
}

type Au = { size?: number; encoding?: number; rate?: number; channels?: number; text?: Part };

/** By default, 8 kHz mono of 16 bits. */
export function au(
  audio: Part,
  { size = audio.length, encoding = 3, rate = 8000, channels = 1, text = "" }: Au = {},
) {
  const words = [24 + text.length, size, encoding, rate, channels].map((word) => be(word));
  return bytesOf(".snd", ...words, text, audio);
}

export const LIST = chunk("LIST", bytesOf("INFO", chunk("ISFT", "recorder\0")));
export const ID3V1 = bytesOf("TAG", "A title".padEnd(124, "\0"), [12]);
export const ID3V2 = bytesOf("ID3", [4, 0, 0, 0, 0, 1, 3], new Uint8Array(131));

/** Feeds `file` to a parser in pieces of `size`, through a buffer that is then overwritten. */
export function* parseInPieces<Event>(
  parse: (input: ByteQueue) => Parser<void, Event>,
  { file, size }: { file: Uint8Array; size: number },
) {
  const core = new ParserCore(parse);
  for (let at = 0; at < file.length; at += size) {
    const piece = file.slice(at, at + size);
    yield* core.push(piece);
    piece.fill(0xaa);
  }
  yield* core.finish();
}

/** What the readers make of `file`, fed in pieces of `size`. */
export function readAudio(file: Uint8Array, options: AudioInputOptions = {}, size = file.length) {
  const warnings: FlacWarning[] = [];
  const headers: AudioDescription[] = [];
  const pieces: Uint8Array[] = [];
  const parse = (input: ByteQueue) =>
    readStored(input, { ...options, onWarning: (warning) => warnings.push(warning) });
  for (const event of parseInPieces(parse, { file, size })) {
    if (!(event instanceof Uint8Array)) headers.push(event as AudioDescription);
    else if (event.length % (headers[0].stored.bytesPerSample * headers[0].stored.channels)) {
      throw new Error("A piece of audio is not whole samples");
    } else pieces.push(event.slice());
  }
  if (headers.length !== 1) throw new Error(`${headers.length} headers were yielded`);
  return { ...headers[0], layout: headers[0].stored, audio: concat(pieces), warnings };
}
