/** Reads the chunk that describes the audio: WAV's `fmt ` and AIFF's `COMM`. */
import { FlacError, unreadableCodec } from "../../format/error.ts";
import type { PcmFormat } from "../../pcm/pcm_format.ts";
import { fromLatin1, viewOf } from "../../streams/bytes.ts";
import { checkStatedFormat } from "../stated_audio.ts";
import type { Dialect } from "./dialect.ts";

/** What a format chunk says. */
export interface FormatChunk {
  format: PcmFormat;
  channelMask?: number;
  /** AIFF's own count of samples. */
  sampleCount?: number;
  /** What was wrong with the chunk, and how it was read instead. */
  repair?: string;
  /** Set where the header does not say which end of its bytes a sample fills. */
  alignmentUnsure?: boolean;
}

/** Whether samples in `format` may lie at either end of their bytes, as in ALSA's recordings. */
export function mayLieLow({ bytesPerSample, bitsPerSample }: PcmFormat): boolean {
  return bytesPerSample === 4 && bitsPerSample <= 24;
}

/** No dialect says anything that matters past this many bytes of its format chunk. */
export const FORMAT_CHUNK_LENGTH = 40;

/** Reads the format chunk of any dialect, and refuses audio that FLAC cannot hold. */
export function readFormatChunk(
  body: Uint8Array,
  place: { dialect: Dialect; offset: number },
): FormatChunk {
  const { dialect, offset } = place;
  const chunk = (dialect.formatId === "COMM" ? readAiffFormat : readWavFormat)(body, place);
  checkStatedFormat(chunk.format, { name: dialect.name, offset });
  return chunk;
}

export const WAVE_FORMAT_EXTENSIBLE = 0xfffe;

const ENCODINGS: Record<number, PcmFormat["encoding"]> = {
  1: "signed",
  3: "float",
  6: "alaw",
  7: "mulaw",
};

const CODECS: Record<number, string> = {
  0x02: "ADPCM",
  0x11: "IMA ADPCM",
  0x31: "GSM",
  0x45: "G.726 ADPCM",
  0x50: "MPEG audio",
  0x55: "MP3",
  0xff: "AAC",
  0x2000: "AC-3",
};

/**
 * Reads the body of a `fmt ` chunk, which is at `offset` in the input.
 *
 * | Byte | Field              | Byte | Field, if extensible             |
 * | ---- | ------------------ | ---- | -------------------------------- |
 * | 0    | format tag         | 16   | size of the extension            |
 * | 2    | channels           | 18   | valid bits                       |
 * | 4    | sample rate        | 20   | channel mask                     |
 * | 8    | bytes a second     | 24   | GUID that starts with format tag |
 * | 12   | block align        |      |                                  |
 * | 14   | bits a sample      |      |                                  |
 */
function readWavFormat(
  body: Uint8Array,
  { dialect, offset }: { dialect: Dialect; offset: number },
): FormatChunk {
  if (body.length < 14) {
    throw new FlacError("malformed", `The fmt chunk at byte ${offset} is too short`, { offset });
  }
  const view = viewOf(body);
  const { littleEndian } = dialect;
  const u16 = (at: number): number => at + 2 <= body.length ? view.getUint16(at, littleEndian) : 0;
  const u32 = (at: number): number => at + 4 <= body.length ? view.getUint32(at, littleEndian) : 0;

  const extensible = u16(0) === WAVE_FORMAT_EXTENSIBLE;
  // RIFX writers differ on which half of the GUID's first word holds the tag.
  const tag = extensible ? u16(24) || u16(26) || 1 : u16(0);
  const encoding = ENCODINGS[tag];
  if (!encoding) {
    const codec = CODECS[tag] ?? `compressed audio (format 0x${tag.toString(16)})`;
    throw unreadableCodec(`${codec} in a ${dialect.name} file`, offset);
  }

  const channels = u16(2);
  const sampleRate = u32(4);
  const blockAlign = u16(12);
  const integer = encoding === "signed";
  const storedBits = integer || encoding === "float" ? u16(14) || blockAlign / channels * 8 : 8;
  // A block align of four bytes for three is believed only if the byte rate bears it out.
  const widened = integer && storedBits > 16 && storedBits <= 24 && blockAlign === 4 * channels &&
    u32(8) === sampleRate * blockAlign;
  const bytesPerSample = widened ? 4 : Math.ceil(storedBits / 8);
  const validBits = integer && extensible && u16(18) || storedBits;

  let repair: string | undefined;
  if (blockAlign !== bytesPerSample * channels) {
    repair = `gives a block align of ${blockAlign}: using ${bytesPerSample * channels}`;
  } else if (validBits > 8 * bytesPerSample) {
    repair = `gives ${validBits} valid bits in ${storedBits}: using ${storedBits}`;
  } else if (u32(8) && u32(8) !== sampleRate * blockAlign) {
    // Nothing else can show that the sample rate is damaged.
    repair = `gives ${u32(8)} bytes a second at ${sampleRate} Hz: using that rate`;
  }
  return {
    format: {
      sampleRate,
      channels,
      bitsPerSample: Math.min(validBits, 8 * bytesPerSample),
      encoding: integer && bytesPerSample === 1 ? "unsigned" : encoding,
      endian: littleEndian ? "little" : "big",
      bytesPerSample,
      align: "high",
    },
    channelMask: extensible && body.length >= 24 ? u32(20) : undefined,
    repair,
    alignmentUnsure: widened,
  };
}

/** What each uncompressed AIFF-C type, in lower case, changes from plain AIFF. */
const AIFC_TYPES: Record<string, Partial<PcmFormat>> = {
  "none": {},
  "twos": {},
  "sowt": { endian: "little" },
  "raw ": { encoding: "unsigned" },
  "in24": { bytesPerSample: 3 },
  "in32": { bytesPerSample: 4 },
  "42ni": { bytesPerSample: 3, endian: "little" },
  "42n1": { bytesPerSample: 3, endian: "little" },
  "23ni": { bytesPerSample: 4, endian: "little" },
  "fl32": { bytesPerSample: 4, encoding: "float" },
  "fl64": { bytesPerSample: 8, encoding: "float" },
  "ulaw": { bytesPerSample: 1, encoding: "mulaw" },
  "alaw": { bytesPerSample: 1, encoding: "alaw" },
};

/**
 * Reads the body of a `COMM` chunk, which is at `offset` in the input.
 *
 * | Byte | Field                            |
 * | ---- | -------------------------------- |
 * | 0    | channels                         |
 * | 2    | samples                          |
 * | 6    | bits a sample                    |
 * | 8    | sample rate, as an 80-bit float  |
 * | 18   | compression type, in AIFF-C only |
 */
function readAiffFormat(
  body: Uint8Array,
  { dialect, offset }: { dialect: Dialect; offset: number },
): FormatChunk {
  if (body.length < 18) {
    throw new FlacError("malformed", `The COMM chunk at byte ${offset} is too short`, { offset });
  }
  const typed = dialect.name === "AIFF-C" && body.length >= 22;
  const typeName = typed ? fromLatin1(body.subarray(18, 22)) : "none";
  const type = AIFC_TYPES[typeName.toLowerCase()];
  if (!type) {
    const codec = typeName === "ima4" ? "IMA ADPCM" : "compressed audio";
    throw unreadableCodec(`${codec} (${JSON.stringify(typeName)}) in an AIFF-C file`, offset);
  }

  const view = viewOf(body);
  const exactRate = Number(view.getBigUint64(10)) * 2 ** (view.getUint16(8) - 16383 - 63);
  const sampleRate = Math.round(exactRate);
  // Where the type fixes the width, the depth is often left at 16 whatever the samples are.
  const bitsPerSample = type.bytesPerSample ? 8 * type.bytesPerSample : view.getUint16(6);
  return {
    format: {
      sampleRate,
      channels: view.getUint16(0),
      bitsPerSample,
      endian: "big",
      align: "high",
      ...type,
    },
    sampleCount: view.getUint32(2),
    repair: sampleRate === exactRate
      ? undefined
      : `gives a sample rate of ${exactRate} Hz, which FLAC cannot hold: using ${sampleRate}`,
  };
}

/** Blocks are disk sectors or pages, so more filling than this is audio that was not counted. */
const MAX_FILLING = 1 << 16;

/**
 * How many of the `excess` bytes in an `SSND` chunk, beyond the samples that `COMM` counts, only
 * fill up its last block or pad it to an even size.
 */
export function fillingOf(excess: number, blockSize: number): number {
  return excess > 0 && excess < Math.min(Math.max(2, blockSize), MAX_FILLING) ? excess : 0;
}
