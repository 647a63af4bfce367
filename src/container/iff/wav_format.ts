import { FlacError } from "../../format/error.ts";
import type { PcmFormat } from "../../pcm/pcm_format.ts";
import { viewOf } from "../../streams/bytes.ts";
import { unreadable } from "../sniff.ts";
import type { Dialect } from "./dialect.ts";

/** What a format chunk says. */
export interface FormatChunk {
  format: PcmFormat;
  channelMask?: number;
  /** AIFF's own count of samples. */
  sampleCount?: number;
  /** What was wrong with the chunk, and how it was read instead. */
  repair?: string;
  /** Set where writers disagree on which end of its bytes a sample fills. */
  alignmentUnsure?: boolean;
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
export function readWavFormat(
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
    throw unreadable(`${codec} in a ${dialect.name} file`, offset);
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
    channelMask: extensible && u32(20) || undefined,
    repair,
    alignmentUnsure: widened,
  };
}
