import { FlacError } from "../../format/error.ts";
import { layoutOf } from "../../pcm/pcm_format.ts";
import type { PcmLayout } from "../../pcm/pcm_layout.ts";
import { spells, viewOf } from "../../streams/bytes.ts";
import { fillingOf } from "../iff/aiff_format.ts";
import { paddingAfter, readChunkHeader, readSize64 } from "../iff/dialect.ts";
import { readFormatChunk } from "../iff/format_chunk.ts";
import type { StoredFile } from "./stored_file.ts";

/** The hole that the audio leaves in a stored file. */
interface StoredAudio {
  layout: PcmLayout;
  samples: number;
  /** The bytes of the samples. */
  size: number;
  /** The zeros between the samples and the next chunk. */
  padding: number;
}

/** Works out from a stored file's headers what its audio must be. */
export function storedAudio({ dialect, parts, audioAt, formatChunk }: StoredFile): StoredAudio {
  const { chunkHeaderLength } = dialect;
  const lengthOf = (some: Uint8Array[]): number => some.reduce((sum, part) => sum + part.length, 0);
  const offset = lengthOf(parts.slice(0, parts.indexOf(formatChunk))) + chunkHeaderLength;
  const body = formatChunk.subarray(chunkHeaderLength);
  const { format, sampleCount, alignmentUnsure } = readFormatChunk(body, { dialect, offset });
  if (![undefined, "signed", "unsigned"].includes(format.encoding) || alignmentUnsure) {
    const kind = alignmentUnsure ? "loosely described" : format.encoding;
    const message = `Foreign metadata cannot restore a file of ${kind} samples: do without it`;
    throw new FlacError("unsupported", message, { offset });
  }
  const layout = layoutOf(format);
  const stride = layout.bytesPerSample * layout.channels;

  let fileSize = readChunkHeader(parts[0], dialect)?.size ?? 0;
  let chunkSize = readChunkHeader(parts[audioAt], dialect)!.size;
  const ds64 = parts.find((part) => spells(part, "ds64") && part.length >= 24);
  if (ds64) fileSize = readSize64(ds64, 8);
  if (ds64 && chunkSize === 0xffffffff) chunkSize = readSize64(ds64, 16);
  const room = Math.max(0, chunkSize - (parts[audioAt].length - chunkHeaderLength));

  const blockSize = dialect.audioId === "SSND" ? viewOf(parts[audioAt]).getUint32(12) : 0;
  const excess = sampleCount ? room - sampleCount * stride : 0;
  const samples = Math.floor((room - fillingOf(excess, blockSize)) / stride);
  const size = samples * stride;

  // Some writers leave out the padding, and then the file's size says so.
  const unpadded = chunkHeaderLength + fileSize === lengthOf(parts) + room;
  const padding = room - size + (unpadded ? 0 : paddingAfter(chunkSize, dialect));
  return { layout, samples, size, padding };
}
