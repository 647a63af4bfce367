import { FlacError } from "../../format/error.ts";
import type { PcmFormat } from "../../pcm/pcm_format.ts";
import { fromLatin1, viewOf } from "../../streams/bytes.ts";
import { unreadable } from "../sniff.ts";
import type { Dialect } from "./dialect.ts";
import type { FormatChunk } from "./wav_format.ts";

/** What each uncompressed AIFF-C type, in lower case, changes from plain AIFF. */
const TYPES: Record<string, Partial<PcmFormat>> = {
  "none": {},
  "twos": {},
  "sowt": { endian: "little" },
  "raw ": { encoding: "unsigned" },
  "in24": { bytesPerSample: 3 },
  "in32": { bytesPerSample: 4 },
  "42ni": { bytesPerSample: 3, endian: "little" },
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
export function readAiffFormat(
  body: Uint8Array,
  { dialect, offset }: { dialect: Dialect; offset: number },
): FormatChunk {
  if (body.length < 18) {
    throw new FlacError("malformed", `The COMM chunk at byte ${offset} is too short`, { offset });
  }
  const typed = dialect.name === "AIFF-C" && body.length >= 22;
  const typeName = typed ? fromLatin1(body.subarray(18, 22)) : "none";
  const type = TYPES[typeName.toLowerCase()];
  if (!type) {
    const codec = typeName === "ima4" ? "IMA ADPCM" : "compressed audio";
    throw unreadable(`${codec} (${JSON.stringify(typeName)}) in an AIFF-C file`, offset);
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
