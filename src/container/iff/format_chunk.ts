import { FlacError } from "../../format/error.ts";
import { isPcmFormat } from "../../pcm/pcm_format.ts";
import { readAiffFormat } from "./aiff_format.ts";
import type { Dialect } from "./dialect.ts";
import { type FormatChunk, readWavFormat } from "./wav_format.ts";

/** No dialect says anything that matters past this many bytes of its format chunk. */
export const FORMAT_CHUNK_LENGTH = 40;

/** Reads the format chunk of any dialect, and refuses audio that FLAC cannot hold. */
export function readFormatChunk(
  body: Uint8Array,
  place: { dialect: Dialect; offset: number },
): FormatChunk {
  const { dialect, offset } = place;
  const chunk = (dialect.formatId === "COMM" ? readAiffFormat : readWavFormat)(body, place);
  try {
    isPcmFormat(chunk.format, "its format");
  } catch (error) {
    const { sampleRate, channels, bitsPerSample } = chunk.format;
    throw new FlacError(
      sampleRate && channels && bitsPerSample ? "unsupported" : "malformed",
      `FLAC cannot hold the ${dialect.name} audio described at byte ${offset}: ` +
        (error as Error).message.replace("format.", ""),
      { offset },
    );
  }
  return chunk;
}
